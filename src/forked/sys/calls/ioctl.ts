// ioctl, and the macros that make its request numbers and take them apart.

import C = require('../generated');

import { type Argument, bits, type IntLike, int, refuse, word } from '../arguments';
import { call } from '../call';
import { sizeof } from '../struct';
import type { FieldType } from '../struct/types';

/**
 * `int ioctl(int fd, unsigned long op, ...)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export function ioctl(fd: IntLike, op: IntLike, arg: Argument = 0): number {
  return call(C.SYS_ioctl, int(fd, 'fd'), bits(op, 'op'), word(arg, 'arg'));
}

/** A number, or a character such as `'T'`. */
type Letter = IntLike | string;
/** A struct type, a scalar such as `'u32'`, or a size in bytes. */
type Sized = FieldType | number;

function field(value: IntLike, name: string, mask: number, shift: number): number {
  if (int(value, name) & ~mask) refuse(RangeError, name, `0 to ${mask}`, value);
  return Number(value) << shift;
}

/**
 * `unsigned int _IOC(dir, type, nr, size)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export function _IOC(dir: IntLike, type: Letter, nr: IntLike, size: Sized): number {
  const letter = typeof type === 'string' && type.length === 1 ? type.charCodeAt(0) : (type as IntLike);
  const request =
    field(dir, 'dir', C._IOC_DIRMASK, C._IOC_DIRSHIFT) |
    field(letter, 'type', C._IOC_TYPEMASK, C._IOC_TYPESHIFT) |
    field(nr, 'nr', C._IOC_NRMASK, C._IOC_NRSHIFT) |
    field(typeof size === 'number' ? size : sizeof(size), 'size', C._IOC_SIZEMASK, C._IOC_SIZESHIFT);
  return request >>> 0;
}

/**
 * `unsigned int _IO(type, nr)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IO = (type: Letter, nr: IntLike): number => _IOC(C._IOC_NONE, type, nr, 0);

/**
 * `unsigned int _IOR(type, nr, size)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IOR = (type: Letter, nr: IntLike, size: Sized): number => _IOC(C._IOC_READ, type, nr, size);

/**
 * `unsigned int _IOW(type, nr, size)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IOW = (type: Letter, nr: IntLike, size: Sized): number => _IOC(C._IOC_WRITE, type, nr, size);

/**
 * `unsigned int _IOWR(type, nr, size)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IOWR = (type: Letter, nr: IntLike, size: Sized): number =>
  _IOC(C._IOC_READ | C._IOC_WRITE, type, nr, size);

/**
 * `unsigned int _IOC_DIR(unsigned int op)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IOC_DIR = (op: IntLike): number => (int(op, 'op') >>> C._IOC_DIRSHIFT) & C._IOC_DIRMASK;

/**
 * `unsigned int _IOC_TYPE(unsigned int op)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IOC_TYPE = (op: IntLike): number => (int(op, 'op') >>> C._IOC_TYPESHIFT) & C._IOC_TYPEMASK;

/**
 * `unsigned int _IOC_NR(unsigned int op)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IOC_NR = (op: IntLike): number => (int(op, 'op') >>> C._IOC_NRSHIFT) & C._IOC_NRMASK;

/**
 * `unsigned int _IOC_SIZE(unsigned int op)`
 * @see [ioctl(2)](https://man7.org/linux/man-pages/man2/ioctl.2.html)
 */
export const _IOC_SIZE = (op: IntLike): number => (int(op, 'op') >>> C._IOC_SIZESHIFT) & C._IOC_SIZEMASK;
