// Mounts, by the old interface and the new.

import C = require('../generated');

import { bits, type Int, input, int, lengthOf, long } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import type { Pointer, Word } from '../struct';

export function mount(
  source: Pointer,
  target: Pointer,
  filesystemtype: Pointer,
  mountflags: Int,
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

export function umount2(target: Pointer, flags: Int): number {
  return call(C.SYS_umount2, input(target, 'target'), int(flags, 'flags'));
}

export function pivot_root(new_root: Pointer, put_old: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_pivot_root, input(new_root, 'new_root'), input(put_old, 'put_old'));
}

export function open_tree(dirfd: Int, path: Pointer, flags: Int): number {
  return call(C.SYS_open_tree, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

export function move_mount(
  from_dirfd: Int,
  from_path: Pointer,
  to_dirfd: Int,
  to_path: Pointer,
  flags: Int,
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
  dirfd: Int,
  path: Pointer,
  flags: Int,
  attr: Word,
  size: Int = lengthOf(attr, 'attr'),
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

export function fsopen(fsname: Pointer, flags: Int): number {
  return call(C.SYS_fsopen, input(fsname, 'fsname'), int(flags, 'flags'));
}

export function fspick(dirfd: Int, path: Pointer, flags: Int): number {
  return call(C.SYS_fspick, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

export function fsconfig(fd: Int, cmd: Int, key: Pointer, value: Pointer, aux: Int): number {
  return call(
    C.SYS_fsconfig,
    int(fd, 'fd'),
    int(cmd, 'cmd'),
    input(key, 'key'),
    input(value, 'value'),
    int(aux, 'aux'),
  );
}

export function fsmount(fsfd: Int, flags: Int, attr_flags: Int): number {
  return call(C.SYS_fsmount, int(fsfd, 'fsfd'), int(flags, 'flags'), int(attr_flags, 'attr_flags'));
}
