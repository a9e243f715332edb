// User ids, group ids and capabilities. As in libc, ids change in every thread and capabilities in the caller.

import C = require('../generated');

import { type IntLike, input, int, long, output, times } from '../arguments';
import { call } from '../call';
import { decodeResult, fail } from '../errno';
import { native, type Register } from '../native';
import type { Word } from '../struct';

const UNCHANGED = -1;

const isUnchanged = (id: IntLike, name: string): boolean => (int(id, name) | 0) === UNCHANGED;
const setIds = (number: number, ...args: Register[]): number => decodeResult(native.setIds(number, ...args));

export function getuid(): number {
  return call(C.SYS_getuid);
}

export function geteuid(): number {
  return call(C.SYS_geteuid);
}

export function getgid(): number {
  return call(C.SYS_getgid);
}

export function getegid(): number {
  return call(C.SYS_getegid);
}

export function getresuid(ruid: Word, euid: Word, suid: Word): number {
  return call(C.SYS_getresuid, output(ruid, 'ruid', 4), output(euid, 'euid', 4), output(suid, 'suid', 4));
}

export function getresgid(rgid: Word, egid: Word, sgid: Word): number {
  return call(C.SYS_getresgid, output(rgid, 'rgid', 4), output(egid, 'egid', 4), output(sgid, 'sgid', 4));
}

export function getgroups(size: IntLike, list: Word): number {
  return call(C.SYS_getgroups, int(size, 'size'), output(list, 'list', times(size, 'size', 4)));
}

export function setuid(uid: IntLike): number {
  return setIds(C.SYS_setuid, int(uid, 'uid'));
}

export function setgid(gid: IntLike): number {
  return setIds(C.SYS_setgid, int(gid, 'gid'));
}

export function seteuid(euid: IntLike): number {
  return isUnchanged(euid, 'euid') ? fail(C.EINVAL) : setresuid(UNCHANGED, euid, UNCHANGED);
}

export function setegid(egid: IntLike): number {
  return isUnchanged(egid, 'egid') ? fail(C.EINVAL) : setresgid(UNCHANGED, egid, UNCHANGED);
}

export function setreuid(ruid: IntLike, euid: IntLike): number {
  return setIds(C.SYS_setreuid, int(ruid, 'ruid'), int(euid, 'euid'));
}

export function setregid(rgid: IntLike, egid: IntLike): number {
  return setIds(C.SYS_setregid, int(rgid, 'rgid'), int(egid, 'egid'));
}

export function setresuid(ruid: IntLike, euid: IntLike, suid: IntLike): number {
  return setIds(C.SYS_setresuid, int(ruid, 'ruid'), int(euid, 'euid'), int(suid, 'suid'));
}

export function setresgid(rgid: IntLike, egid: IntLike, sgid: IntLike): number {
  return setIds(C.SYS_setresgid, int(rgid, 'rgid'), int(egid, 'egid'), int(sgid, 'sgid'));
}

export function setgroups(size: IntLike, list: Word): number {
  return setIds(C.SYS_setgroups, long(size, 'size'), input(list, 'list'));
}

export function setfsuid(fsuid: IntLike): number {
  return call(C.SYS_setfsuid, int(fsuid, 'fsuid'));
}

export function setfsgid(fsgid: IntLike): number {
  return call(C.SYS_setfsgid, int(fsgid, 'fsgid'));
}

/** `datap` is an array of two `__user_cap_data_struct`, unless the header asks for version 1. */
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

export function capset(hdrp: Word, datap: Word): number {
  return call(C.SYS_capset, output(hdrp, 'hdrp', C.__user_cap_header_struct.size), input(datap, 'datap'));
}
