// The places a report can go.

import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { systemErrorText } from '../util/text-file';
import { UserError } from '../util/user-error';
import type { Sink } from './reporter';

export const standardOutput: Sink = {
  write: (text) => void process.stdout.write(text),
  get isTerminal() {
    return process.stdout.isTTY === true;
  },
};

/** A file that replaces `path` on `commit`, and leaves it alone otherwise. */
export function fileSink(path: string): Sink & { commit(): void } {
  const draft = `${path}.${process.pid}.tmp`;
  let fd: number;
  try {
    fd = openSync(draft, 'wx');
  } catch (error) {
    throw new UserError(`cannot write ${path}: ${systemErrorText(error)}`);
  }
  process.once('exit', () => rmSync(draft, { force: true }));
  return {
    write: (text) => writeFileSync(fd, text),
    isTerminal: false,
    commit() {
      closeSync(fd);
      renameSync(draft, path);
    },
  };
}
