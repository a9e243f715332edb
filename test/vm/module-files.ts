// Makes files that look like kernel modules.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/cli';

/** An object file with these entries, such as `depends=a,b`, in its `.modinfo` section. */
export function moduleFile(...entries) {
  const path = join(scratch(), 'module.ko');
  const input = `.section .modinfo,"a"\n${entries.map((entry) => `.asciz "${entry}"\n`).join('')}`;
  execFileSync('as', ['-o', path], { input });
  return readFileSync(path);
}
