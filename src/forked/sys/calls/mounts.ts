// Mounts, by the old interface and the new.

import C = require('../generated');

import { bits, type IntLike, input, int, lengthOf, long } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import type { Pointer, Word } from '../struct';

export function mount(
  source: Pointer,
  target: Pointer,
  filesystemtype: Pointer,
  mountflags: IntLike,
  data: Pointer,
): number {
  return call(
    C.SYS_mount,
    input(source, 'source'),
    input(target, 'target'),
    input(filesystemtype, 'filesystemtype'),
    bits(mountflags, 'mountflags'),
    input(data, 'data'),
  );
}

export function umount(target: Pointer): number {
  return umount2(target, 0);
}

export function umount2(target: Pointer, flags: IntLike): number {
  return call(C.SYS_umount2, input(target, 'target'), int(flags, 'flags'));
}

export function pivot_root(new_root: Pointer, put_old: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_pivot_root, input(new_root, 'new_root'), input(put_old, 'put_old'));
}

export function open_tree(dirfd: IntLike, path: Pointer, flags: IntLike): number {
  return call(C.SYS_open_tree, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

export function move_mount(
  from_dirfd: IntLike,
  from_path: Pointer,
  to_dirfd: IntLike,
  to_path: Pointer,
  flags: IntLike,
): number {
  return call(
    C.SYS_move_mount,
    int(from_dirfd, 'from_dirfd'),
    input(from_path, 'from_path'),
    int(to_dirfd, 'to_dirfd'),
    input(to_path, 'to_path'),
    int(flags, 'flags'),
  );
}

export function mount_setattr(
  dirfd: IntLike,
  path: Pointer,
  flags: IntLike,
  attr: Word,
  size: IntLike = lengthOf(attr, 'attr'),
): number {
  return call(
    C.SYS_mount_setattr,
    int(dirfd, 'dirfd'),
    input(path, 'path'),
    int(flags, 'flags'),
    input(attr, 'attr'),
    long(size, 'size'),
  );
}

export function fsopen(fsname: Pointer, flags: IntLike): number {
  return call(C.SYS_fsopen, input(fsname, 'fsname'), int(flags, 'flags'));
}

export function fspick(dirfd: IntLike, path: Pointer, flags: IntLike): number {
  return call(C.SYS_fspick, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

export function fsconfig(fd: IntLike, cmd: IntLike, key: Pointer, value: Pointer, aux: IntLike): number {
  return call(
    C.SYS_fsconfig,
    int(fd, 'fd'),
    int(cmd, 'cmd'),
    input(key, 'key'),
    input(value, 'value'),
    int(aux, 'aux'),
  );
}

export function fsmount(fsfd: IntLike, flags: IntLike, attr_flags: IntLike): number {
  return call(C.SYS_fsmount, int(fsfd, 'fsfd'), int(flags, 'flags'), int(attr_flags, 'attr_flags'));
}
