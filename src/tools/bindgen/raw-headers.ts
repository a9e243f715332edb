// Tells a kernel tree's own headers from those that `make headers` has made fit for user space.

import { realpathSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { statIfPossible } from '../../shared/util/files';
import { shellWord } from '../../shared/util/shell-word';

const IN_UAPI = /^(.*?)(?:\/arch\/[^/]+|\/tools)?\/include\/(?:generated\/)?uapi(?:\/|$)/;

/** The kernel tree whose `include/uapi` holds `path`, or is held by it. */
function treeOf(path: string): string | undefined {
  const found = [join(path, 'uapi'), path].find((each) => statIfPossible(each));
  return found && IN_UAPI.exec(realpathSync(found))?.[1];
}

/** What to do instead, if any of these is raw. The compiler would only complain of `__user` or a missing file. */
export function adviceOnRawHeaders(folders: string[], headers: string[]): string | undefined {
  for (const path of [...folders, ...headers.filter(isAbsolute)]) {
    const tree = treeOf(path);
    if (tree === undefined) continue;
    const installed = shellWord(`${tree}/usr/include`);
    return `${path} is raw kernel source: run \`make headers\` in ${tree || '/'}, and pass -I ${installed}`;
  }
  return undefined;
}
