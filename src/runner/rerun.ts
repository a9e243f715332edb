import { escapeField } from '../shared/tap-text';
import { shellWord } from '../shared/util/shell-word';
import type { PlannedCase } from './plan/discover';

/** A command that runs just this case. */
export function rerunCommand({ id, declared }: PlannedCase, command = ['npx', 'ktest']): string {
  if (declared?.kunit) return [...command, `--kunit=${id.fullName}`].map(shellWord).join(' ');
  // A name such as `list` or `-x.ts` would be taken for a command or a flag.
  const file = /^[^-].*[./]|^\//.test(id.file) ? id.file : `./${id.file}`;
  const name = escapeField(id.name);
  const selection = !declared ? [] : name.startsWith('-') ? [`-r${name}`] : ['-r', name];
  return [...command, file, ...selection].map(shellWord).join(' ');
}
