// The places a report can go: a stream that gets text as it comes, or a file that is replaced at the end.

import * as fs from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { systemErrorText } from '../../shared/util/text-file';
import { ClosedPipe, UserError } from '../../shared/util/user-error';
import { writeAll } from '../../shared/util/write-all';
import type { Sink } from './reporter';
import { Spool } from './spool';

export interface Destination extends Sink {
  /** Makes the report final. */
  commit(): void;
}

/** What a path leads to. Two paths with the same `id` are one place. */
export interface Place {
  id: string;
  /** As messages name it. */
  label: string;
  open(): Destination;
}

function stream(fd: number, commit = () => {}): Destination {
  return {
    write: (text) => writeAll(fd, text),
    get isTerminal() {
      return (require('node:tty') as typeof import('node:tty')).isatty(fd);
    },
    commit,
  };
}

/** A device or a FIFO, which must be written to and never replaced. */
function device(path: string): Destination {
  const fd = fs.openSync(path, 'a');
  return stream(fd, () => fs.closeSync(fd));
}

function withDraft(path: string, use: (fd: number, draft: string) => void): void {
  const draft = join(dirname(path), `.ktest-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const fd = fs.openSync(draft, 'wx');
  try {
    use(fd, draft);
  } finally {
    fs.closeSync(fd);
    fs.rmSync(draft, { force: true });
  }
}

/** The draft exists only during `commit`, so that a run that is killed leaves nothing behind. */
function replacedFile(path: string, old?: fs.Stats): Destination {
  if (old) fs.accessSync(path, fs.constants.W_OK);
  withDraft(path, () => {});
  const spool = new Spool();
  return {
    write: (text) => spool.write(text),
    isTerminal: false,
    commit: () =>
      withDraft(path, (fd, draft) => {
        if (old) fs.fchmodSync(fd, old.mode & 0o777);
        spool.drain((text) => writeAll(fd, text));
        fs.fsyncSync(fd);
        fs.renameSync(draft, path);
      }),
  };
}

/** Follows symbolic links, also to a file that is not there yet. It stops at a link that stands for a descriptor. */
function followLinks(path: string): string {
  const real = join(fs.realpathSync.native(dirname(path)), basename(path));
  if (descriptorOf(real) !== undefined) return real;
  if (!fs.lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink()) return real;
  const target = fs.readlinkSync(real);
  return followLinks(isAbsolute(target) ? target : `${dirname(real)}/${target}`);
}

function descriptorOf(realPath: string): number | undefined {
  const match = /^\/proc\/\d+\/fd\/(\d+)$/.exec(realPath);
  return match && dirname(realPath) === fs.realpathSync('/proc/self/fd') ? Number(match[1]) : undefined;
}

export function cannotWrite(label: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const isClosedPipe = label === standardOutput.label && (error as NodeJS.ErrnoException).code === 'EPIPE';
  return new (isClosedPipe ? ClosedPipe : UserError)(`cannot write ${label}: ${systemErrorText(error)}`);
}

function explained<T>(label: string, act: () => T): T {
  try {
    return act();
  } catch (error) {
    throw cannotWrite(label, error);
  }
}

function place(id: string, label: string, open: () => Destination): Place {
  return { id, label, open: () => explained(label, open) };
}

const descriptor = (fd: number, label: string) => place(`descriptor ${fd}`, label, () => stream(fd));

export const standardOutput = descriptor(1, 'to standard output');

function isStandardOutput(file: fs.Stats): boolean {
  const { dev, ino } = fs.fstatSync(1);
  return file.dev === dev && file.ino === ino;
}

/** No path, or `-`, is standard output. A path that cannot be written gives a `UserError` here or in `open`. */
export function locate(path = '-'): Place {
  if (path === '-') return standardOutput;
  return explained(path, () => {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    if (old?.isDirectory() || path.endsWith('/')) throw new Error('it is a folder');
    const real = followLinks(path);
    const fd = descriptorOf(real);
    if (old && fd !== undefined) return descriptor(fd, path);
    if (old && !old.isFile()) return place(real, path, () => device(real));
    return old && isStandardOutput(old) ? standardOutput : place(real, path, () => replacedFile(real, old));
  });
}

/** For a command with one text to write: checks the path now, and returns the function that writes it. */
export function openOutput(path?: string): (text: string) => void {
  const { label, open } = locate(path);
  const destination = open();
  return (text) =>
    explained(label, () => {
      destination.write(text);
      destination.commit();
    });
}
