// Extended attributes.

import C = require('../generated');

import { type IntLike, input, int, lengthOf, long, output } from '../arguments';
import { call } from '../call';
import type { Pointer, Word } from '../struct';

/**
 * `int setxattr(const char *path, const char *name, const void *value, size_t size, int flags)`
 * @see [setxattr(2)](https://man7.org/linux/man-pages/man2/setxattr.2.html)
 */
export function setxattr(
  path: Pointer,
  name: Pointer,
  value: Pointer,
  size: IntLike,
  flags: IntLike,
): number {
  return call(
    C.SYS_setxattr,
    input(path, 'path'),
    input(name, 'name'),
    input(value, 'value', size),
    long(size, 'size'),
    int(flags, 'flags'),
  );
}

/**
 * `int fsetxattr(int fd, const char *name, const void *value, size_t size, int flags)`
 * @see [fsetxattr(2)](https://man7.org/linux/man-pages/man2/fsetxattr.2.html)
 */
export function fsetxattr(fd: IntLike, name: Pointer, value: Pointer, size: IntLike, flags: IntLike): number {
  return call(
    C.SYS_fsetxattr,
    int(fd, 'fd'),
    input(name, 'name'),
    input(value, 'value', size),
    long(size, 'size'),
    int(flags, 'flags'),
  );
}

/**
 * `ssize_t getxattr(const char *path, const char *name, void *value, size_t size)`
 * @see [getxattr(2)](https://man7.org/linux/man-pages/man2/getxattr.2.html)
 */
export function getxattr(
  path: Pointer,
  name: Pointer,
  value: Word,
  size: IntLike = lengthOf(value, 'value'),
): number {
  return call(
    C.SYS_getxattr,
    input(path, 'path'),
    input(name, 'name'),
    output(value, 'value', size),
    long(size, 'size'),
  );
}

/**
 * `ssize_t fgetxattr(int fd, const char *name, void *value, size_t size)`
 * @see [fgetxattr(2)](https://man7.org/linux/man-pages/man2/fgetxattr.2.html)
 */
export function fgetxattr(
  fd: IntLike,
  name: Pointer,
  value: Word,
  size: IntLike = lengthOf(value, 'value'),
): number {
  return call(
    C.SYS_fgetxattr,
    int(fd, 'fd'),
    input(name, 'name'),
    output(value, 'value', size),
    long(size, 'size'),
  );
}

/**
 * `ssize_t listxattr(const char *path, char *list, size_t size)`
 * @see [listxattr(2)](https://man7.org/linux/man-pages/man2/listxattr.2.html)
 */
export function listxattr(path: Pointer, list: Word, size: IntLike = lengthOf(list, 'list')): number {
  return call(C.SYS_listxattr, input(path, 'path'), output(list, 'list', size), long(size, 'size'));
}

/**
 * `int removexattr(const char *path, const char *name)`
 * @see [removexattr(2)](https://man7.org/linux/man-pages/man2/removexattr.2.html)
 */
export function removexattr(path: Pointer, name: Pointer): number {
  return call(C.SYS_removexattr, input(path, 'path'), input(name, 'name'));
}
