import { escapeField } from '../shared/tap-text';
import type { PlannedCase } from './plan/discover';

export function shellWord(word: string): string {
  return /^[\w./:=,@%+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A command that runs just this case. */
export function rerunCommand({ id, declared }: PlannedCase, flags: string[] = []): string {
  // A name such as `list` or `-x.ts` would be taken for a command or a flag.
  const file = /^[^-].*[./]|^\//.test(id.file) ? id.file : `./${id.file}`;
  const name = escapeField(id.name);
  const selection = !declared ? [] : name.startsWith('-') ? [`-r${name}`] : ['-r', name];
  return ['npx', 'ktest', ...flags, file, ...selection].map(shellWord).join(' ');
}
