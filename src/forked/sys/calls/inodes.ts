// What a file has besides its content: status, permissions and times.

import C = require('../generated');

import { memoryAt } from '../address';
import { type IntLike, input, int, long, output, refuse } from '../arguments';
import { call } from '../call';
import { fail, lastCall, setErrno } from '../errno';
import { callLibc } from '../libc';
import { bitsOf } from '../native';
import { bytesOf, type Pointer, type Word } from '../struct';

/**
 * `int stat(const char *path, struct stat *statbuf)`
 * @see [stat(2)](https://man7.org/linux/man-pages/man2/stat.2.html)
 */
export function stat(path: Pointer, statbuf: Word): number {
  return fstatat(C.AT_FDCWD, path, statbuf, 0);
}

/**
 * `int lstat(const char *path, struct stat *statbuf)`
 * @see [lstat(2)](https://man7.org/linux/man-pages/man2/lstat.2.html)
 */
export function lstat(path: Pointer, statbuf: Word): number {
  return fstatat(C.AT_FDCWD, path, statbuf, C.AT_SYMLINK_NOFOLLOW);
}

/**
 * `int fstat(int fd, struct stat *statbuf)`
 * @see [fstat(2)](https://man7.org/linux/man-pages/man2/fstat.2.html)
 */
export function fstat(fd: IntLike, statbuf: Word): number {
  return call(C.SYS_fstat, int(fd, 'fd'), output(statbuf, 'statbuf', C.struct_stat.size));
}

/**
 * `int fstatat(int dirfd, const char *path, struct stat *statbuf, int flags)`
 * @see [fstatat(2)](https://man7.org/linux/man-pages/man2/fstatat.2.html)
 */
export function fstatat(dirfd: IntLike, path: Pointer, statbuf: Word, flags: IntLike): number {
  return call(
    C.SYS_newfstatat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    output(statbuf, 'statbuf', C.struct_stat.size),
    int(flags, 'flags'),
  );
}

/**
 * `int statx(int dirfd, const char *path, int flags, unsigned int mask, struct statx *statxbuf)`
 * @see [statx(2)](https://man7.org/linux/man-pages/man2/statx.2.html)
 */
export function statx(dirfd: IntLike, path: Pointer, flags: IntLike, mask: IntLike, statxbuf: Word): number {
  return call(
    C.SYS_statx,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    int(flags, 'flags'),
    int(mask, 'mask'),
    output(statxbuf, 'statxbuf', C.struct_statx.size),
  );
}

/**
 * `int statfs(const char *path, struct statfs *buf)`
 * @see [statfs(2)](https://man7.org/linux/man-pages/man2/statfs.2.html)
 */
export function statfs(path: Pointer, buf: Word): number {
  return call(C.SYS_statfs, input(path, 'path'), output(buf, 'buf', C.struct_statfs.size));
}

/**
 * `int fstatfs(int fd, struct statfs *buf)`
 * @see [fstatfs(2)](https://man7.org/linux/man-pages/man2/fstatfs.2.html)
 */
export function fstatfs(fd: IntLike, buf: Word): number {
  return call(C.SYS_fstatfs, int(fd, 'fd'), output(buf, 'buf', C.struct_statfs.size));
}

/** In `f_flags`, it says only that the kernel has filled the field. */
const ST_VALID = 0x20n;

function fillStatvfs(buf: Word, ask: (answer: C.struct_statfs) => number): number {
  const target = output(buf, 'buf', C.struct_statvfs.size);
  const answer = new C.struct_statfs();
  if (ask(answer) < 0) return -1;
  const { f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_fsid, f_flags, f_namelen } =
    answer;
  const result = new C.struct_statvfs({
    ...{ f_bsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree },
    f_frsize: f_frsize || f_bsize,
    f_favail: f_ffree,
    f_fsid: bytesOf(f_fsid).readBigUInt64LE(),
    f_flag: f_flags & ~ST_VALID,
    f_namemax: f_namelen,
  });
  bytesOf(result).copy(memoryAt(bitsOf(target), C.struct_statvfs.size));
  return 0;
}

/**
 * `int statvfs(const char *path, struct statvfs *buf)`
 * @see [statvfs(3)](https://man7.org/linux/man-pages/man3/statvfs.3.html)
 */
export function statvfs(path: Pointer, buf: Word): number {
  return fillStatvfs(buf, (answer) => statfs(path, answer));
}

/**
 * `int fstatvfs(int fd, struct statvfs *buf)`
 * @see [fstatvfs(3)](https://man7.org/linux/man-pages/man3/fstatvfs.3.html)
 */
export function fstatvfs(fd: IntLike, buf: Word): number {
  return fillStatvfs(buf, (answer) => fstatfs(fd, answer));
}

/** Only the `newer` call takes flags. Where the kernel lacks it, libc knows how to get their effect. */
function withFlags(
  older: number,
  newer: number,
  dirfd: IntLike,
  path: Pointer,
  mode: IntLike,
  flags: IntLike,
): number {
  const args = [int(dirfd, 'dirfd'), input(path, 'path'), int(mode, 'mode'), int(flags, 'flags')];
  if (args[3] === 0) return call(older, ...args);
  const before = lastCall.errno;
  const result = call(newer, ...args);
  if (result === 0 || lastCall.errno !== C.ENOSYS) return result;
  setErrno(before);
  return callLibc(older, ...args);
}

/**
 * `int access(const char *path, int mode)`
 * @see [access(2)](https://man7.org/linux/man-pages/man2/access.2.html)
 */
export function access(path: Pointer, mode: IntLike): number {
  return faccessat(C.AT_FDCWD, path, mode, 0);
}

/**
 * `int faccessat(int dirfd, const char *path, int mode, int flags)`
 * @see [faccessat(2)](https://man7.org/linux/man-pages/man2/faccessat.2.html)
 */
export function faccessat(dirfd: IntLike, path: Pointer, mode: IntLike, flags: IntLike): number {
  return withFlags(C.SYS_faccessat, C.SYS_faccessat2, dirfd, path, mode, flags);
}

/**
 * `int chmod(const char *path, mode_t mode)`
 * @see [chmod(2)](https://man7.org/linux/man-pages/man2/chmod.2.html)
 */
export function chmod(path: Pointer, mode: IntLike): number {
  return fchmodat(C.AT_FDCWD, path, mode, 0);
}

/**
 * `int fchmod(int fd, mode_t mode)`
 * @see [fchmod(2)](https://man7.org/linux/man-pages/man2/fchmod.2.html)
 */
export function fchmod(fd: IntLike, mode: IntLike): number {
  return call(C.SYS_fchmod, int(fd, 'fd'), int(mode, 'mode'));
}

/**
 * `int fchmodat(int dirfd, const char *path, mode_t mode, int flags)`
 * @see [fchmodat(2)](https://man7.org/linux/man-pages/man2/fchmodat.2.html)
 */
export function fchmodat(dirfd: IntLike, path: Pointer, mode: IntLike, flags: IntLike): number {
  return withFlags(C.SYS_fchmodat, C.SYS_fchmodat2, dirfd, path, mode, flags);
}

/**
 * `int chown(const char *path, uid_t owner, gid_t group)`
 * @see [chown(2)](https://man7.org/linux/man-pages/man2/chown.2.html)
 */
export function chown(path: Pointer, owner: IntLike, group: IntLike): number {
  return fchownat(C.AT_FDCWD, path, owner, group, 0);
}

/**
 * `int fchown(int fd, uid_t owner, gid_t group)`
 * @see [fchown(2)](https://man7.org/linux/man-pages/man2/fchown.2.html)
 */
export function fchown(fd: IntLike, owner: IntLike, group: IntLike): number {
  return call(C.SYS_fchown, int(fd, 'fd'), int(owner, 'owner'), int(group, 'group'));
}

/**
 * `int fchownat(int dirfd, const char *path, uid_t owner, gid_t group, int flags)`
 * @see [fchownat(2)](https://man7.org/linux/man-pages/man2/fchownat.2.html)
 */
export function fchownat(
  dirfd: IntLike,
  path: Pointer,
  owner: IntLike,
  group: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_fchownat,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    int(owner, 'owner'),
    int(group, 'group'),
    int(flags, 'flags'),
  );
}

/**
 * `mode_t umask(mode_t mask)`
 * @see [umask(2)](https://man7.org/linux/man-pages/man2/umask.2.html)
 */
export function umask(mask: IntLike): number {
  return call(C.SYS_umask, int(mask, 'mask'));
}

/**
 * `int utimensat(int dirfd, const char *path, const struct timespec times[2], int flags)`
 * @see [utimensat(2)](https://man7.org/linux/man-pages/man2/utimensat.2.html)
 */
export function utimensat(dirfd: IntLike, path: Pointer, times: Word, flags: IntLike): number {
  const pair = input(times, 'times', 2 * C.timespec.size);
  return call(C.SYS_utimensat, int(dirfd, 'dirfd'), input(path, 'path'), pair, int(flags, 'flags'));
}

/**
 * `int futimens(int fd, const struct timespec times[2])`
 * @see [futimens(3)](https://man7.org/linux/man-pages/man3/futimens.3.html)
 */
export function futimens(fd: IntLike, times: Word): number {
  const pair = input(times, 'times', 2 * C.timespec.size);
  return (int(fd, 'fd') | 0) < 0 ? fail(C.EBADF) : call(C.SYS_utimensat, int(fd, 'fd'), 0, pair, 0);
}

const typeOf = (mode: IntLike): number => int(mode, 'mode') & C.S_IFMT;

/**
 * `int S_ISREG(mode_t mode)`
 * @see [inode(7)](https://man7.org/linux/man-pages/man7/inode.7.html)
 */
export const S_ISREG = (mode: IntLike): boolean => typeOf(mode) === C.S_IFREG;

/**
 * `int S_ISDIR(mode_t mode)`
 * @see [inode(7)](https://man7.org/linux/man-pages/man7/inode.7.html)
 */
export const S_ISDIR = (mode: IntLike): boolean => typeOf(mode) === C.S_IFDIR;

/**
 * `int S_ISLNK(mode_t mode)`
 * @see [inode(7)](https://man7.org/linux/man-pages/man7/inode.7.html)
 */
export const S_ISLNK = (mode: IntLike): boolean => typeOf(mode) === C.S_IFLNK;

/**
 * `int S_ISCHR(mode_t mode)`
 * @see [inode(7)](https://man7.org/linux/man-pages/man7/inode.7.html)
 */
export const S_ISCHR = (mode: IntLike): boolean => typeOf(mode) === C.S_IFCHR;

/**
 * `int S_ISBLK(mode_t mode)`
 * @see [inode(7)](https://man7.org/linux/man-pages/man7/inode.7.html)
 */
export const S_ISBLK = (mode: IntLike): boolean => typeOf(mode) === C.S_IFBLK;

/**
 * `int S_ISFIFO(mode_t mode)`
 * @see [inode(7)](https://man7.org/linux/man-pages/man7/inode.7.html)
 */
export const S_ISFIFO = (mode: IntLike): boolean => typeOf(mode) === C.S_IFIFO;

/**
 * `int S_ISSOCK(mode_t mode)`
 * @see [inode(7)](https://man7.org/linux/man-pages/man7/inode.7.html)
 */
export const S_ISSOCK = (mode: IntLike): boolean => typeOf(mode) === C.S_IFSOCK;

const unsigned = (dev: IntLike): bigint => BigInt.asUintN(64, BigInt(long(dev, 'dev')));

/**
 * `dev_t makedev(unsigned int major, unsigned int minor)`
 *
 * From the top, a `dev_t` has 20 bits of major, 24 of minor, 12 of major and 8 of minor.
 * @see [makedev(3)](https://man7.org/linux/man-pages/man3/makedev.3.html)
 */
export function makedev(major: IntLike, minor: IntLike): number {
  const [high, low] = [int(major, 'major') >>> 0, int(minor, 'minor') >>> 0];
  if (high >= 2 ** 21) refuse(RangeError, 'major', 'within 21 for the result to be exact', major);
  return (high >>> 12) * 2 ** 44 + (low >>> 8) * 2 ** 20 + (high & 0xfff) * 2 ** 8 + (low & 0xff);
}

/**
 * `unsigned int major(dev_t dev)`
 * @see [major(3)](https://man7.org/linux/man-pages/man3/major.3.html)
 */
export function major(dev: IntLike): number {
  return Number(((unsigned(dev) >> 44n) << 12n) | ((unsigned(dev) >> 8n) & 0xfffn));
}

/**
 * `unsigned int minor(dev_t dev)`
 * @see [minor(3)](https://man7.org/linux/man-pages/man3/minor.3.html)
 */
export function minor(dev: IntLike): number {
  return Number(((unsigned(dev) >> 12n) & 0xffffff00n) | (unsigned(dev) & 0xffn));
}
