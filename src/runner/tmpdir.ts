// A case's temporary directory.

import { chmodSync, lstatSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { native } from '../shared/addon';
import { systemErrorText } from '../shared/util/text-file';

export function makeTmpdir(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), 'ktest-')));
}

function mountsUnder(folder: string): string[] {
  const unescaped = (text: string) =>
    text.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)));
  return readFileSync('/proc/self/mountinfo', 'utf8')
    .split('\n')
    .map((line) => unescaped(line.split(' ')[4] ?? ''))
    .filter((point) => `${point}/`.startsWith(`${folder}/`));
}

function unlock(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  chmodSync(path, 0o700);
  for (const name of readdirSync(path)) unlock(join(path, name));
}

/** Says what went wrong, if anything. */
export function removeTmpdir(folder: string): string[] {
  try {
    // Removing through a bind mount would delete files that are not the case's.
    for (const point of mountsUnder(folder).reverse()) native.detachMount(point);
    const [mounted] = mountsUnder(folder);
    if (mounted) return [`Cannot remove ${folder}: ${mounted} is still mounted`];
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      unlock(folder);
      rmSync(folder, { recursive: true, force: true });
    }
    return [];
  } catch (error) {
    return [`Cannot remove ${folder}: ${systemErrorText(error)}`];
  }
}
