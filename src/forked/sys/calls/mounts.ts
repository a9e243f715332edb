// Mounts, by the old interface and the new.

import C = require('../generated');

import { bits, type IntLike, input, int, lengthOf, long } from '../arguments';
import { call } from '../call';
import { stopCachingCwd } from '../cwd';
import type { Pointer, Word } from '../struct';

/**
 * `int mount(const char *source, const char *target, const char *filesystemtype, unsigned long mountflags,
 * const void *data)`
 * @see [mount(2)](https://man7.org/linux/man-pages/man2/mount.2.html)
 */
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

/**
 * `int umount(const char *target)`
 * @see [umount(2)](https://man7.org/linux/man-pages/man2/umount.2.html)
 */
export function umount(target: Pointer): number {
  return umount2(target, 0);
}

/**
 * `int umount2(const char *target, int flags)`
 * @see [umount2(2)](https://man7.org/linux/man-pages/man2/umount2.2.html)
 */
export function umount2(target: Pointer, flags: IntLike): number {
  return call(C.SYS_umount2, input(target, 'target'), int(flags, 'flags'));
}

/**
 * `int pivot_root(const char *new_root, const char *put_old)`
 * @see [pivot_root(2)](https://man7.org/linux/man-pages/man2/pivot_root.2.html)
 */
export function pivot_root(new_root: Pointer, put_old: Pointer): number {
  stopCachingCwd();
  return call(C.SYS_pivot_root, input(new_root, 'new_root'), input(put_old, 'put_old'));
}

/**
 * `int open_tree(int dirfd, const char *path, unsigned int flags)`
 * @see [open_tree(2)](https://man7.org/linux/man-pages/man2/open_tree.2.html)
 */
export function open_tree(dirfd: IntLike, path: Pointer, flags: IntLike): number {
  return call(C.SYS_open_tree, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

/**
 * `int move_mount(int from_dirfd, const char *from_path, int to_dirfd, const char *to_path,
 * unsigned int flags)`
 * @see [move_mount(2)](https://man7.org/linux/man-pages/man2/move_mount.2.html)
 */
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

/**
 * `int mount_setattr(int dirfd, const char *path, unsigned int flags, struct mount_attr *attr,
 * size_t size)`
 * @see [mount_setattr(2)](https://man7.org/linux/man-pages/man2/mount_setattr.2.html)
 */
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

/**
 * `int fsopen(const char *fsname, unsigned int flags)`
 * @see [fsopen(2)](https://man7.org/linux/man-pages/man2/fsopen.2.html)
 */
export function fsopen(fsname: Pointer, flags: IntLike): number {
  return call(C.SYS_fsopen, input(fsname, 'fsname'), int(flags, 'flags'));
}

/**
 * `int fspick(int dirfd, const char *path, unsigned int flags)`
 * @see [fspick(2)](https://man7.org/linux/man-pages/man2/fspick.2.html)
 */
export function fspick(dirfd: IntLike, path: Pointer, flags: IntLike): number {
  return call(C.SYS_fspick, int(dirfd, 'dirfd'), input(path, 'path'), int(flags, 'flags'));
}

/**
 * `int fsconfig(int fd, unsigned int cmd, const char *key, const void *value, int aux)`
 * @see [fsconfig(2)](https://man7.org/linux/man-pages/man2/fsconfig.2.html)
 */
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

/**
 * `int fsmount(int fsfd, unsigned int flags, unsigned int attr_flags)`
 * @see [fsmount(2)](https://man7.org/linux/man-pages/man2/fsmount.2.html)
 */
export function fsmount(fsfd: IntLike, flags: IntLike, attr_flags: IntLike): number {
  return call(C.SYS_fsmount, int(fsfd, 'fsfd'), int(flags, 'flags'), int(attr_flags, 'attr_flags'));
}
