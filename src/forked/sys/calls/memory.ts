// Mappings, and copies that may fault.

import C = require('../generated');

import { bits, type Int, type IntLike, input, int, long, natural, output, refuse } from '../arguments';
import { call, callWide, type Result } from '../call';
import { native } from '../native';
import { bytesOf, type Pointer, type Word } from '../struct';

/** What `mmap` returns on failure, like every other call. */
export const MAP_FAILED = -1;

/**
 * `int getpagesize(void)`
 * @see [getpagesize(2)](https://man7.org/linux/man-pages/man2/getpagesize.2.html)
 */
export function getpagesize(): number {
  return native.pageSize;
}

/**
 * `void *mmap(void *addr, size_t length, int prot, int flags, int fd, off_t offset)`
 *
 * Returns the address. `memoryAt` gives a view of it.
 * @see [mmap(2)](https://man7.org/linux/man-pages/man2/mmap.2.html)
 */
export function mmap<Address extends Word>(
  addr: Address,
  length: IntLike,
  prot: IntLike,
  flags: IntLike,
  fd: IntLike,
  offset: IntLike,
): Result<Address> {
  const where = [output(addr, 'addr'), long(length, 'length')];
  const how = [bits(prot, 'prot'), bits(flags, 'flags'), int(fd, 'fd'), long(offset, 'offset')];
  return addressFrom(addr, callWide(C.SYS_mmap, ...where, ...how));
}

/**
 * `void *mremap(void *old_address, size_t old_size, size_t new_size, int flags, void *new_address)`
 * @see [mremap(2)](https://man7.org/linux/man-pages/man2/mremap.2.html)
 */
export function mremap<Address extends Word, Target extends Word = null>(
  old_address: Address,
  old_size: IntLike,
  new_size: IntLike,
  flags: IntLike,
  new_address?: Target,
): Result<Address | Target> {
  const old = [output(old_address, 'old_address'), long(old_size, 'old_size')];
  const wanted = [
    long(new_size, 'new_size'),
    bits(flags, 'flags'),
    output(new_address ?? null, 'new_address'),
  ];
  const hint = typeof new_address === 'bigint' ? new_address : old_address;
  return addressFrom(hint, callWide(C.SYS_mremap, ...old, ...wanted));
}

/** The kernel goes that high only when it is given such an address. */
function addressFrom<Address>(hint: unknown, result: Int): Result<Address> {
  if (typeof result === 'bigint' && typeof hint !== 'bigint') {
    refuse(RangeError, 'the address', `a bigint, for a mapping at ${result}`, hint);
  }
  return result as Result<Address>;
}

/**
 * `int munmap(void *addr, size_t length)`
 * @see [munmap(2)](https://man7.org/linux/man-pages/man2/munmap.2.html)
 */
export function munmap(addr: Word, length: IntLike): number {
  return call(C.SYS_munmap, output(addr, 'addr'), long(length, 'length'));
}

/**
 * `int mprotect(void *addr, size_t length, int prot)`
 * @see [mprotect(2)](https://man7.org/linux/man-pages/man2/mprotect.2.html)
 */
export function mprotect(addr: Word, length: IntLike, prot: IntLike): number {
  return call(C.SYS_mprotect, output(addr, 'addr'), long(length, 'length'), bits(prot, 'prot'));
}

/**
 * `int madvise(void *addr, size_t length, int advice)`
 * @see [madvise(2)](https://man7.org/linux/man-pages/man2/madvise.2.html)
 */
export function madvise(addr: Word, length: IntLike, advice: IntLike): number {
  return call(C.SYS_madvise, output(addr, 'addr'), long(length, 'length'), int(advice, 'advice'));
}

/**
 * `int msync(void *addr, size_t length, int flags)`
 * @see [msync(2)](https://man7.org/linux/man-pages/man2/msync.2.html)
 */
export function msync(addr: Word, length: IntLike, flags: IntLike): number {
  return call(C.SYS_msync, output(addr, 'addr'), long(length, 'length'), int(flags, 'flags'));
}

/**
 * `int mincore(void *addr, size_t length, unsigned char *vec)`
 * @see [mincore(2)](https://man7.org/linux/man-pages/man2/mincore.2.html)
 */
export function mincore(addr: Word, length: IntLike, vec: Word): number {
  const size = BigInt.asIntN(64, BigInt(long(length, 'length')));
  const pages = Math.ceil(Number(size) / native.pageSize);
  return call(C.SYS_mincore, output(addr, 'addr'), size, output(vec, 'vec', pages));
}

/**
 * `int mlock(const void *addr, size_t length)`
 * @see [mlock(2)](https://man7.org/linux/man-pages/man2/mlock.2.html)
 */
export function mlock(addr: Word, length: IntLike): number {
  return call(C.SYS_mlock, output(addr, 'addr'), long(length, 'length'));
}

/**
 * `int mlock2(const void *addr, size_t length, unsigned int flags)`
 * @see [mlock2(2)](https://man7.org/linux/man-pages/man2/mlock2.2.html)
 */
export function mlock2(addr: Word, length: IntLike, flags: IntLike): number {
  return call(C.SYS_mlock2, output(addr, 'addr'), long(length, 'length'), int(flags, 'flags'));
}

/**
 * `int munlock(const void *addr, size_t length)`
 * @see [munlock(2)](https://man7.org/linux/man-pages/man2/munlock.2.html)
 */
export function munlock(addr: Word, length: IntLike): number {
  return call(C.SYS_munlock, output(addr, 'addr'), long(length, 'length'));
}

/**
 * `int mlockall(int flags)`
 * @see [mlockall(2)](https://man7.org/linux/man-pages/man2/mlockall.2.html)
 */
export function mlockall(flags: IntLike): number {
  return call(C.SYS_mlockall, int(flags, 'flags'));
}

/**
 * `int munlockall(void)`
 * @see [munlockall(2)](https://man7.org/linux/man-pages/man2/munlockall.2.html)
 */
export function munlockall(): number {
  return call(C.SYS_munlockall);
}

/**
 * `int mseal(void *addr, size_t length, unsigned long flags)`
 * @see [mseal(2)](https://man7.org/linux/man-pages/man2/mseal.2.html)
 */
export function mseal(addr: Word, length: IntLike, flags: IntLike): number {
  return call(C.SYS_mseal, output(addr, 'addr'), long(length, 'length'), bits(flags, 'flags'));
}

/**
 * `int memfd_create(const char *name, unsigned int flags)`
 * @see [memfd_create(2)](https://man7.org/linux/man-pages/man2/memfd_create.2.html)
 */
export function memfd_create(name: Pointer, flags: IntLike): number {
  return call(C.SYS_memfd_create, input(name, 'name'), int(flags, 'flags'));
}

/**
 * `int userfaultfd(int flags)`
 * @see [userfaultfd(2)](https://man7.org/linux/man-pages/man2/userfaultfd.2.html)
 */
export function userfaultfd(flags: IntLike): number {
  return call(C.SYS_userfaultfd, int(flags, 'flags'));
}

/**
 * `ssize_t process_vm_readv(pid_t pid, const struct iovec *local_iov, unsigned long liovcnt,
 * const struct iovec *remote_iov, unsigned long riovcnt, unsigned long flags)`
 * @see [process_vm_readv(2)](https://man7.org/linux/man-pages/man2/process_vm_readv.2.html)
 */
export function process_vm_readv(
  pid: IntLike,
  local_iov: Word,
  liovcnt: IntLike,
  remote_iov: Word,
  riovcnt: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_process_vm_readv,
    int(pid, 'pid'),
    input(local_iov, 'local_iov'),
    long(liovcnt, 'liovcnt'),
    input(remote_iov, 'remote_iov'),
    long(riovcnt, 'riovcnt'),
    bits(flags, 'flags'),
  );
}

/**
 * `ssize_t process_vm_writev(pid_t pid, const struct iovec *local_iov, unsigned long liovcnt,
 * const struct iovec *remote_iov, unsigned long riovcnt, unsigned long flags)`
 * @see [process_vm_writev(2)](https://man7.org/linux/man-pages/man2/process_vm_writev.2.html)
 */
export function process_vm_writev(
  pid: IntLike,
  local_iov: Word,
  liovcnt: IntLike,
  remote_iov: Word,
  riovcnt: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_process_vm_writev,
    int(pid, 'pid'),
    input(local_iov, 'local_iov'),
    long(liovcnt, 'liovcnt'),
    input(remote_iov, 'remote_iov'),
    long(riovcnt, 'riovcnt'),
    bits(flags, 'flags'),
  );
}

/**
 * `void *memcpy(void *dest, const void *src, size_t n)`
 *
 * Copies upwards, byte by byte. A fault runs its `sigaction` handler, which may mend the mapping and return.
 * @see [memcpy(3)](https://man7.org/linux/man-pages/man3/memcpy.3.html)
 */
export function memcpy(dest: Word, src: Pointer, n: IntLike): void {
  native.copy(output(dest, 'dest', n), input(src, 'src', n), natural(n, 'n'));
}

/**
 * Copies, and returns the siginfo of the SIGSEGV or SIGBUS that stopped it, or null. It stands in for `sigsetjmp`.
 *
 * @example
 * EXPECT_EQ(SEGV_ACCERR, tryMemcpy(readOnlyPage, 'x', 1)?.si_code);
 */
export function tryMemcpy(dest: Word, src: Pointer, n: IntLike): C.siginfo_t | null {
  const fault = new C.siginfo_t();
  native.tryCopy(output(dest, 'dest', n), input(src, 'src', n), natural(n, 'n'), bytesOf(fault));
  return fault.si_signo ? fault : null;
}
