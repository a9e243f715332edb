// Names that kselftest's list and its shell scripts can hold: they split at spaces and colons, and expand the rest.

import { basename } from 'node:path';
import { isScript } from '../../runner/programs/recognize';

export const listable = (name: string): string => name.replace(/[^\w.-]|^[.-]/gu, '_').slice(0, 200);

/** A file's own name where no other has it, and otherwise its path, with a number if need be. */
export function executableNames(files: string[], reserved: string[]): string[] {
  const stems = files.map((file) => (isScript(file) ? file.replace(/\.\w+$/, '') : file));
  const short = stems.map((stem) => listable(basename(stem)) || '_');
  const taken = new Set(reserved);
  return stems.map((stem, index) => {
    const isShared = short.indexOf(short[index]) !== short.lastIndexOf(short[index]);
    const wanted = isShared ? listable(stem.replaceAll('/', '-')) || '_' : short[index];
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`;
    taken.add(name);
    return name;
  });
}
