// What a guest that is booted for KUnit does in the agent's place: it loads modules, and marks each step in the
// kernel's log, so that the console has them in order with KUnit's own lines.

import { shellWord } from '../../shared/util/shell-word';
import { GUEST_FOLDER } from '../protocol';

export interface Mark {
  word: 'loading' | 'refused' | 'done';
  text: string;
}

const PREFIX = 'ktest-kunit: ';

export function readMark(line: string): Mark | undefined {
  if (!line.startsWith(PREFIX)) return undefined;
  const [word, ...rest] = line.slice(PREFIX.length).split(' ');
  return { word: word as Mark['word'], text: rest.join(' ') };
}

/** Each of `modules` is a name, perhaps with parameters. */
export const loadingScript = (modules: string[]): string => `mark() { echo "<6>${PREFIX}$*" >/dev/kmsg; }
load() { mark loading "$1"; said=$(${GUEST_FOLDER}/bin/modprobe -- "$@" 2>&1) || mark refused $said; }
${modules.map((each) => `load ${each.trim().split(/\s+/).map(shellWord).join(' ')}\n`).join('')}mark done
while :; do ${GUEST_FOLDER}/busybox sleep 3600; done
`;
