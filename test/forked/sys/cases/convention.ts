// Arguments, results and errno.

import { deepEqual, throws } from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { ASSERT_EQ, EXPECT_EQ, EXPECT_ERRNO, EXPECT_STREQ, EXPECT_TRUE, test } from 'ktest';
import { addressOf, clone, clone_args, clone3, close, errno, errnoName, execv, execve, fstat, getpid } from 'ktest/sys';
import { getsockname, in_addr, lseek, memfd_create, memoryAt, mmap, open, pipe, read, setErrno } from 'ktest/sys';
import { memcpy, sigprocmask, sizeof, strerror, syscall, syscall64, unpackNetlink, write } from 'ktest/sys';
import { CLONE_ARGS_SIZE_VER0, CLONE_SETTLS, CLONE_VM, EAGAIN, EBADF, EDEADLK, EFAULT, EHWPOISON } from 'ktest/sys';
import { EINVAL, EKEYREVOKED, ENOEXEC, EOPNOTSUPP, MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE } from 'ktest/sys';
import { O_RDONLY, PROT_READ, SEEK_CUR, SEEK_SET, SIG_BLOCK, SIGCHLD, SYS_clone, SYS_clone3 } from 'ktest/sys';
import { SYS_close, SYS_getpid, SYS_lseek, SYS_memfd_create, SYS_read, SYS_rt_sigreturn, SYS_vfork } from 'ktest/sys';
import { SYS_write, WIFEXITED } from 'ktest/sys';
import { newPipe } from './support';

const HUGE = 2n ** 60n + 1n;

test('errno survives the runtime and successes', () => {
  EXPECT_EQ(-1, close(-1));
  existsSync('/nowhere');
  getpid();
  EXPECT_EQ(EBADF, errno());
  setErrno(0);
  EXPECT_EQ(0, errno());
});

test('error names and texts', () => {
  const names = [EAGAIN, EDEADLK, ENOEXEC, EOPNOTSUPP, EKEYREVOKED, EHWPOISON, 41, 4000].map(errnoName);
  deepEqual(names, 'EAGAIN,EDEADLK,ENOEXEC,EOPNOTSUPP,EKEYREVOKED,EHWPOISON,errno 41,errno 4000'.split(','));
  EXPECT_STREQ('Invalid argument', strerror(EINVAL));
});

test('every kind of argument', () => {
  const [reader, writer] = newPipe();
  const bytes = Buffer.from('0123456789');
  const view = new DataView(bytes.buffer, bytes.byteOffset + 4, 2);
  for (const source of ['é', bytes.subarray(2), view, new in_addr({ s_addr: 0x4241 }), addressOf(bytes)]) {
    ASSERT_EQ(2, syscall(SYS_write, BigInt(writer), source, 2));
  }
  const seen = Buffer.alloc(16);
  EXPECT_STREQ('é2345AB01', seen.toString('utf8', 0, syscall(SYS_read, reader, seen, 16)));
});

test('bad pointers reach the kernel', () => {
  const [reader, writer] = newPipe();
  EXPECT_ERRNO(EFAULT, write(writer, 8, 1));
  ASSERT_EQ(1, write(writer, 'x'));
  EXPECT_ERRNO(EFAULT, read(reader, null, 1));
  EXPECT_ERRNO(EFAULT, open(null, O_RDONLY));
  EXPECT_ERRNO(EFAULT, pipe(-1));
  EXPECT_ERRNO(EFAULT, fstat(reader, 2n ** 63n));
  EXPECT_ERRNO(EFAULT, clone3(8, CLONE_ARGS_SIZE_VER0));
  EXPECT_ERRNO(EFAULT, execve('/bin/true', 8, null));
  EXPECT_ERRNO(EFAULT, sigprocmask(SIG_BLOCK, 8));
});

test('impossible arguments are named', () => {
  const refused: [() => unknown, string, RegExp][] = [
    [() => close('3' as never), 'TypeError', /^close: fd must be an integer, not '3'$/],
    [() => close(undefined as never), 'TypeError', /^close: fd .* not undefined$/],
    [() => close(1.5), 'TypeError', /^close: fd/],
    [() => close(Number.NaN), 'TypeError', /^close: fd/],
    [() => close(2 ** 32), 'RangeError', /^close: fd must be within 32 bits/],
    [() => open({} as never, 0), 'TypeError', /^open: path/],
    [() => pipe([0, 0] as never), 'TypeError', /^pipe: pipefd/],
    [() => pipe(new Int32Array(1)), 'RangeError', /^pipe: pipefd must be 8 bytes long/],
    [() => read(0, 'text' as never, 1), 'TypeError', /^read: buf/],
    [() => read(0, Buffer.alloc(4), 5), 'RangeError', /^read: buf must be 5 bytes long/],
    [() => memcpy(Buffer.alloc(4), 'x', -1), 'RangeError', /^memcpy: n must be 0 or more/],
    [() => unpackNetlink(Buffer.alloc(32), -1), 'RangeError', /^unpackNetlink: length must be 0 or more/],
    [() => pipe(true as never), 'TypeError', /^pipe: pipefd/],
    [() => read(0, Buffer.alloc(4), 'x' as never), 'TypeError', /^read: count/],
    [() => write(1, 4096), 'TypeError', /^write: buf/],
    [() => getsockname(0, Buffer.alloc(4), Int32Array.of(16)), 'RangeError', /^getsockname: addr/],
    [() => lseek(0, 2 ** 53, 0), 'TypeError', /^lseek: offset must be a bigint/],
    [() => execv('/x', ['x', 1 as never]), 'TypeError', /^execv: argv/],
    [() => WIFEXITED(undefined as never), 'TypeError', /^WIFEXITED: status/],
    [() => syscall(SYS_getpid, 0, {} as never), 'TypeError', /^syscall: argument 2/],
    [() => syscall(SYS_getpid, undefined as never), 'TypeError', /^syscall: argument 1/],
    [() => syscall(SYS_getpid, 2n ** 64n), 'RangeError', /^syscall: argument 1 must be within 64 bits/],
    [() => syscall(SYS_getpid, 1, 2, 3, 4, 5, 6, 7), 'TypeError', /six at most/],
    [() => syscall(undefined as never), 'TypeError', /^syscall: number/],
    [() => memoryAt(MAP_FAILED, 1), 'RangeError', /MAP_FAILED/],
  ];
  for (const [call, name, message] of refused) throws(call, { name, message });
});

test('wide results are exact or refused', () => {
  const fd = memfd_create('wide', 0);
  EXPECT_EQ(HUGE, lseek(fd, HUGE, SEEK_SET));
  EXPECT_EQ(HUGE, syscall(SYS_lseek, fd, 0n, SEEK_CUR));
  EXPECT_EQ(HUGE, syscall64(SYS_lseek, fd, 0, SEEK_CUR));
  throws(() => syscall(SYS_lseek, fd, 0, SEEK_CUR), /1152921504606846977, which a number would round/);
  throws(() => lseek(fd, 0, SEEK_CUR), RangeError);
  deepEqual(lseek(fd, Number.MAX_SAFE_INTEGER, SEEK_SET), Number.MAX_SAFE_INTEGER);
  deepEqual(syscall64(SYS_close, -1), -1n);
});

test('result types', () => {
  const fd: number = syscall(SYS_memfd_create, 'typed', 0);
  // @ts-expect-error: with a bigint among the arguments, the result may be one
  const position: number = syscall(SYS_lseek, fd, 1n, SEEK_SET);
  EXPECT_EQ(1, position);
});

test('a failed mmap is MAP_FAILED', () => {
  const result = mmap(null, 0, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT_TRUE(result === MAP_FAILED);
  EXPECT_ERRNO(EINVAL, result);
});

test('calls that would corrupt the runtime', () => {
  const message = /would corrupt the runtime: .*sequence\(/;
  const shared = new clone_args({ flags: CLONE_VM });
  if (SYS_vfork !== undefined) throws(() => syscall(SYS_vfork as number), message);
  throws(() => syscall(SYS_clone, CLONE_VM | SIGCHLD, 0), message);
  throws(() => syscall64(SYS_clone, SIGCHLD, Buffer.alloc(64)), message);
  throws(() => clone(CLONE_SETTLS), message);
  throws(() => clone3(shared), message);
  throws(() => syscall(SYS_clone3, addressOf(shared), sizeof(shared)), message);
  throws(() => syscall(SYS_rt_sigreturn), /sigaction/);
});
