// Process ids, process descriptors, running programs and exiting.

import C = require('../generated');

import { addressOf } from '../address';
import { type Argument, type IntLike, input, int, long, refuse, word } from '../arguments';
import { call } from '../call';
import { runAtEnd } from '../concurrency/hooks';
import { native, type Register } from '../native';
import type { Pointer, Word } from '../struct';

export function getpid(): number {
  return call(C.SYS_getpid);
}

export function getppid(): number {
  return call(C.SYS_getppid);
}

export function gettid(): number {
  return call(C.SYS_gettid);
}

export function getpgid(pid: IntLike): number {
  return call(C.SYS_getpgid, int(pid, 'pid'));
}

export function setpgid(pid: IntLike, pgid: IntLike): number {
  return call(C.SYS_setpgid, int(pid, 'pid'), int(pgid, 'pgid'));
}

export function getsid(pid: IntLike): number {
  return call(C.SYS_getsid, int(pid, 'pid'));
}

export function setsid(): number {
  return call(C.SYS_setsid);
}

export function pidfd_open(pid: IntLike, flags: IntLike): number {
  return call(C.SYS_pidfd_open, int(pid, 'pid'), int(flags, 'flags'));
}

export function pidfd_getfd(pidfd: IntLike, targetfd: IntLike, flags: IntLike): number {
  return call(C.SYS_pidfd_getfd, int(pidfd, 'pidfd'), int(targetfd, 'targetfd'), int(flags, 'flags'));
}

export function kcmp(pid1: IntLike, pid2: IntLike, type: IntLike, idx1: IntLike, idx2: Argument): number {
  return call(
    C.SYS_kcmp,
    int(pid1, 'pid1'),
    int(pid2, 'pid2'),
    int(type, 'type'),
    long(idx1, 'idx1'),
    word(idx2, 'idx2'),
  );
}

export function acct(path: Pointer): number {
  return call(C.SYS_acct, input(path, 'path'));
}

/** Ends the process with no cleanups and no teardown. It waits only for threads that are neither joined nor detached. */
export function _exit(status: IntLike): never {
  const code = int(status, 'status');
  runAtEnd();
  return native.exit(code);
}

/** A list of strings, without C's closing null, or a pointer to such an array. */
type Strings = readonly string[] | Word;

/** The pointers, and behind them the strings that they point to. */
function stringArray(strings: Strings, name: string): Register {
  if (!Array.isArray(strings)) return input(strings as Word, name);
  if (strings.some((each) => typeof each !== 'string')) refuse(TypeError, name, 'a list of strings', strings);
  const texts = strings.map((text) => Buffer.from(`${text}\0`));
  const pointers = Buffer.alloc((texts.length + 1) * 8);
  const block = Buffer.concat([pointers, ...texts]);
  let next = addressOf(block) + BigInt(pointers.length);
  for (const [index, text] of texts.entries()) {
    block.writeBigUInt64LE(next, index * 8);
    next += BigInt(text.length);
  }
  return block;
}

export function execve(path: Pointer, argv: Strings, envp: Strings): number {
  return call(C.SYS_execve, input(path, 'path'), stringArray(argv, 'argv'), stringArray(envp, 'envp'));
}

export function execv(path: Pointer, argv: Strings): number {
  const environment = Object.entries(process.env).map(([name, value]) => `${name}=${value}`);
  return execve(path, argv, environment);
}

export function execveat(
  dirfd: IntLike,
  path: Pointer,
  argv: Strings,
  envp: Strings,
  flags: IntLike,
): number {
  const lists = [stringArray(argv, 'argv'), stringArray(envp, 'envp')];
  return call(C.SYS_execveat, int(dirfd, 'dirfd'), input(path, 'path'), ...lists, int(flags, 'flags'));
}
