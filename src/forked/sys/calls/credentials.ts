// User ids, group ids and capabilities. As in libc, ids change in every thread and capabilities in the caller.

import C = require('../generated');

import { type IntLike, input, int, long, output, times } from '../arguments';
import { call } from '../call';
import { fail } from '../errno';
import { callLibc } from '../libc';
import type { Word } from '../struct';

const UNCHANGED = -1;

const isUnchanged = (id: IntLike, name: string): boolean => (int(id, name) | 0) === UNCHANGED;

/**
 * `uid_t getuid(void)`
 * @see [getuid(2)](https://man7.org/linux/man-pages/man2/getuid.2.html)
 */
export function getuid(): number {
  return call(C.SYS_getuid);
}

/**
 * `uid_t geteuid(void)`
 * @see [geteuid(2)](https://man7.org/linux/man-pages/man2/geteuid.2.html)
 */
export function geteuid(): number {
  return call(C.SYS_geteuid);
}

/**
 * `gid_t getgid(void)`
 * @see [getgid(2)](https://man7.org/linux/man-pages/man2/getgid.2.html)
 */
export function getgid(): number {
  return call(C.SYS_getgid);
}

/**
 * `gid_t getegid(void)`
 * @see [getegid(2)](https://man7.org/linux/man-pages/man2/getegid.2.html)
 */
export function getegid(): number {
  return call(C.SYS_getegid);
}

/**
 * `int getresuid(uid_t *ruid, uid_t *euid, uid_t *suid)`
 * @see [getresuid(2)](https://man7.org/linux/man-pages/man2/getresuid.2.html)
 */
export function getresuid(ruid: Word, euid: Word, suid: Word): number {
  return call(C.SYS_getresuid, output(ruid, 'ruid', 4), output(euid, 'euid', 4), output(suid, 'suid', 4));
}

/**
 * `int getresgid(gid_t *rgid, gid_t *egid, gid_t *sgid)`
 * @see [getresgid(2)](https://man7.org/linux/man-pages/man2/getresgid.2.html)
 */
export function getresgid(rgid: Word, egid: Word, sgid: Word): number {
  return call(C.SYS_getresgid, output(rgid, 'rgid', 4), output(egid, 'egid', 4), output(sgid, 'sgid', 4));
}

/**
 * `int getgroups(int size, gid_t list[])`
 * @see [getgroups(2)](https://man7.org/linux/man-pages/man2/getgroups.2.html)
 */
export function getgroups(size: IntLike, list: Word): number {
  return call(C.SYS_getgroups, int(size, 'size'), output(list, 'list', times(size, 'size', 4)));
}

/**
 * `int setuid(uid_t uid)`
 * @see [setuid(2)](https://man7.org/linux/man-pages/man2/setuid.2.html)
 */
export function setuid(uid: IntLike): number {
  return callLibc(C.SYS_setuid, int(uid, 'uid'));
}

/**
 * `int setgid(gid_t gid)`
 * @see [setgid(2)](https://man7.org/linux/man-pages/man2/setgid.2.html)
 */
export function setgid(gid: IntLike): number {
  return callLibc(C.SYS_setgid, int(gid, 'gid'));
}

/**
 * `int seteuid(uid_t euid)`
 * @see [seteuid(2)](https://man7.org/linux/man-pages/man2/seteuid.2.html)
 */
export function seteuid(euid: IntLike): number {
  return isUnchanged(euid, 'euid') ? fail(C.EINVAL) : setresuid(UNCHANGED, euid, UNCHANGED);
}

/**
 * `int setegid(gid_t egid)`
 * @see [setegid(2)](https://man7.org/linux/man-pages/man2/setegid.2.html)
 */
export function setegid(egid: IntLike): number {
  return isUnchanged(egid, 'egid') ? fail(C.EINVAL) : setresgid(UNCHANGED, egid, UNCHANGED);
}

/**
 * `int setreuid(uid_t ruid, uid_t euid)`
 * @see [setreuid(2)](https://man7.org/linux/man-pages/man2/setreuid.2.html)
 */
export function setreuid(ruid: IntLike, euid: IntLike): number {
  return callLibc(C.SYS_setreuid, int(ruid, 'ruid'), int(euid, 'euid'));
}

/**
 * `int setregid(gid_t rgid, gid_t egid)`
 * @see [setregid(2)](https://man7.org/linux/man-pages/man2/setregid.2.html)
 */
export function setregid(rgid: IntLike, egid: IntLike): number {
  return callLibc(C.SYS_setregid, int(rgid, 'rgid'), int(egid, 'egid'));
}

/**
 * `int setresuid(uid_t ruid, uid_t euid, uid_t suid)`
 * @see [setresuid(2)](https://man7.org/linux/man-pages/man2/setresuid.2.html)
 */
export function setresuid(ruid: IntLike, euid: IntLike, suid: IntLike): number {
  return callLibc(C.SYS_setresuid, int(ruid, 'ruid'), int(euid, 'euid'), int(suid, 'suid'));
}

/**
 * `int setresgid(gid_t rgid, gid_t egid, gid_t sgid)`
 * @see [setresgid(2)](https://man7.org/linux/man-pages/man2/setresgid.2.html)
 */
export function setresgid(rgid: IntLike, egid: IntLike, sgid: IntLike): number {
  return callLibc(C.SYS_setresgid, int(rgid, 'rgid'), int(egid, 'egid'), int(sgid, 'sgid'));
}

/**
 * `int setgroups(size_t size, const gid_t *list)`
 * @see [setgroups(2)](https://man7.org/linux/man-pages/man2/setgroups.2.html)
 */
export function setgroups(size: IntLike, list: Word): number {
  return callLibc(C.SYS_setgroups, long(size, 'size'), input(list, 'list'));
}

/**
 * `int setfsuid(uid_t fsuid)`
 * @see [setfsuid(2)](https://man7.org/linux/man-pages/man2/setfsuid.2.html)
 */
export function setfsuid(fsuid: IntLike): number {
  return call(C.SYS_setfsuid, int(fsuid, 'fsuid'));
}

/**
 * `int setfsgid(gid_t fsgid)`
 * @see [setfsgid(2)](https://man7.org/linux/man-pages/man2/setfsgid.2.html)
 */
export function setfsgid(fsgid: IntLike): number {
  return call(C.SYS_setfsgid, int(fsgid, 'fsgid'));
}

/**
 * `int capget(cap_user_header_t hdrp, cap_user_data_t datap)`
 *
 * `datap` is an array of two `__user_cap_data_struct`, unless the header asks for version 1.
 * @see [capget(2)](https://man7.org/linux/man-pages/man2/capget.2.html)
 */
export function capget(hdrp: Word, datap: Word): number {
  const header = output(hdrp, 'hdrp', C.__user_cap_header_struct.size);
  const isNarrow =
    !ArrayBuffer.isView(header) ||
    C.__user_cap_header_struct.at(header).version === C._LINUX_CAPABILITY_VERSION_1;
  return call(
    C.SYS_capget,
    header,
    output(datap, 'datap', C.__user_cap_data_struct.size * (isNarrow ? 1 : 2)),
  );
}

/**
 * `int capset(cap_user_header_t hdrp, const cap_user_data_t datap)`
 * @see [capset(2)](https://man7.org/linux/man-pages/man2/capset.2.html)
 */
export function capset(hdrp: Word, datap: Word): number {
  return call(C.SYS_capset, output(hdrp, 'hdrp', C.__user_cap_header_struct.size), input(datap, 'datap'));
}
