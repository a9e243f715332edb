// Process ids, process descriptors, running programs and exiting.

import C = require('../generated');

import { addressOf } from '../address';
import { type Argument, type IntLike, input, int, isNull, long, refuse, word } from '../arguments';
import { call } from '../call';
import { runAtEnd } from '../concurrency/hooks';
import { fail } from '../errno';
import { native, type Register } from '../native';
import type { Pointer, Word } from '../struct';

/**
 * `pid_t getpid(void)`
 * @see [getpid(2)](https://man7.org/linux/man-pages/man2/getpid.2.html)
 */
export function getpid(): number {
  return call(C.SYS_getpid);
}

/**
 * `pid_t getppid(void)`
 * @see [getppid(2)](https://man7.org/linux/man-pages/man2/getppid.2.html)
 */
export function getppid(): number {
  return call(C.SYS_getppid);
}

/**
 * `pid_t gettid(void)`
 * @see [gettid(2)](https://man7.org/linux/man-pages/man2/gettid.2.html)
 */
export function gettid(): number {
  return call(C.SYS_gettid);
}

/**
 * `pid_t getpgid(pid_t pid)`
 * @see [getpgid(2)](https://man7.org/linux/man-pages/man2/getpgid.2.html)
 */
export function getpgid(pid: IntLike): number {
  return call(C.SYS_getpgid, int(pid, 'pid'));
}

/**
 * `pid_t getpgrp(void)`
 * @see [getpgrp(2)](https://man7.org/linux/man-pages/man2/getpgrp.2.html)
 */
export function getpgrp(): number {
  return getpgid(0);
}

/**
 * `int setpgid(pid_t pid, pid_t pgid)`
 * @see [setpgid(2)](https://man7.org/linux/man-pages/man2/setpgid.2.html)
 */
export function setpgid(pid: IntLike, pgid: IntLike): number {
  return call(C.SYS_setpgid, int(pid, 'pid'), int(pgid, 'pgid'));
}

/**
 * `pid_t getsid(pid_t pid)`
 * @see [getsid(2)](https://man7.org/linux/man-pages/man2/getsid.2.html)
 */
export function getsid(pid: IntLike): number {
  return call(C.SYS_getsid, int(pid, 'pid'));
}

/**
 * `pid_t setsid(void)`
 * @see [setsid(2)](https://man7.org/linux/man-pages/man2/setsid.2.html)
 */
export function setsid(): number {
  return call(C.SYS_setsid);
}

/**
 * `int pidfd_open(pid_t pid, unsigned int flags)`
 * @see [pidfd_open(2)](https://man7.org/linux/man-pages/man2/pidfd_open.2.html)
 */
export function pidfd_open(pid: IntLike, flags: IntLike): number {
  return call(C.SYS_pidfd_open, int(pid, 'pid'), int(flags, 'flags'));
}

/**
 * `int pidfd_getfd(int pidfd, int targetfd, unsigned int flags)`
 * @see [pidfd_getfd(2)](https://man7.org/linux/man-pages/man2/pidfd_getfd.2.html)
 */
export function pidfd_getfd(pidfd: IntLike, targetfd: IntLike, flags: IntLike): number {
  return call(C.SYS_pidfd_getfd, int(pidfd, 'pidfd'), int(targetfd, 'targetfd'), int(flags, 'flags'));
}

/**
 * `int kcmp(pid_t pid1, pid_t pid2, int type, unsigned long idx1, unsigned long idx2)`
 * @see [kcmp(2)](https://man7.org/linux/man-pages/man2/kcmp.2.html)
 */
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

/**
 * `int acct(const char *path)`
 * @see [acct(2)](https://man7.org/linux/man-pages/man2/acct.2.html)
 */
export function acct(path: Pointer): number {
  return call(C.SYS_acct, input(path, 'path'));
}

/**
 * `void _exit(int status)`
 *
 * Ends the process with no cleanups and no teardown. It waits only for threads that are neither joined nor detached.
 * @see [_exit(2)](https://man7.org/linux/man-pages/man2/_exit.2.html)
 */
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

/**
 * `int execve(const char *path, char *const argv[], char *const envp[])`
 * @see [execve(2)](https://man7.org/linux/man-pages/man2/execve.2.html)
 */
export function execve(path: Pointer, argv: Strings, envp: Strings): number {
  return call(C.SYS_execve, input(path, 'path'), stringArray(argv, 'argv'), stringArray(envp, 'envp'));
}

/**
 * `int execv(const char *path, char *const argv[])`
 * @see [execv(3)](https://man7.org/linux/man-pages/man3/execv.3.html)
 */
export function execv(path: Pointer, argv: Strings): number {
  const environment = Object.entries(process.env).map(([name, value]) => `${name}=${value}`);
  return execve(path, argv, environment);
}

/**
 * `int execveat(int dirfd, const char *path, char *const argv[], char *const envp[], int flags)`
 * @see [execveat(2)](https://man7.org/linux/man-pages/man2/execveat.2.html)
 */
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

/**
 * `int fexecve(int fd, char *const argv[], char *const envp[])`
 * @see [fexecve(3)](https://man7.org/linux/man-pages/man3/fexecve.3.html)
 */
export function fexecve(fd: IntLike, argv: Strings, envp: Strings): number {
  if ((int(fd, 'fd') | 0) < 0 || isNull(argv) || isNull(envp)) return fail(C.EINVAL);
  return execveat(fd, '', argv, envp, C.AT_EMPTY_PATH);
}
