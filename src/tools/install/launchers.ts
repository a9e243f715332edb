// The shell scripts of an installed folder. They use nothing but a POSIX shell's own commands.

import { shellWord } from '../../shared/util/shell-word';
import { RUNTIME, type Runtime } from './runtime';

export const RUN_ALL = 'run-tests';
export const START = `${RUNTIME}/start.sh`;

/** `executable` tells the target's entry point what to run. */
export const launcher = (executable: string, flags = ''): string => `#!/bin/sh
self=$0
[ -L "$self" ] && self=$(readlink -f "$self")
case $self in
  /*) here=\${self%/*} ;;
  */*) here=$PWD/\${self%/*} ;;
  *) here=$PWD ;;
esac
set -- ${executable} ${flags}"$@"
. "$here/${START}"
`;

/** The carried libraries are a last resort, since the programs that tests start would inherit them. */
export const startScript = ({
  arch,
  node,
  libraries,
  addon,
  entry,
}: Runtime): string => `unset NODE_OPTIONS NODE_PATH ESBUILD_BINARY_PATH
if ! "$here/${node}" -e 'require(process.argv[1])' "$here"/${shellWord(addon)} </dev/null >/dev/null 2>&1; then
  LD_LIBRARY_PATH=$here/${libraries}\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  export LD_LIBRARY_PATH
  if ! "$here/${node}" --version >/dev/null; then
    echo "ktest: $here/${node} cannot run here: it needs an ${arch} machine with glibc" >&2
    exit 1
  fi
fi
exec "$here/${node}" "$here"/${shellWord(entry)} "$here" "$@"
`;
