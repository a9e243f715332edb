// Byte order, and addresses and interfaces from and to text.

import C = require('../generated');

import { type IntLike, input, int, output, refuse } from '../arguments';
import { decodeResult, fail, lastCall } from '../errno';
import { libc } from '../libc';
import { cString, type Memory } from '../struct';
import { close } from './files';
import { ioctl } from './ioctl';
import { socket } from './sockets';

/**
 * `uint16_t htons(uint16_t value)`
 * @see [htons(3)](https://man7.org/linux/man-pages/man3/htons.3.html)
 */
export function htons(value: IntLike): number {
  const short = int(value, 'value');
  if (short < -0x8000 || short > 0xffff) refuse(RangeError, 'value', 'within 16 bits', value);
  return ((short & 0xff) << 8) | ((short >> 8) & 0xff);
}

/**
 * `uint32_t htonl(uint32_t value)`
 * @see [htonl(3)](https://man7.org/linux/man-pages/man3/htonl.3.html)
 */
export function htonl(value: IntLike): number {
  const long = int(value, 'value');
  return ((htons(long & 0xffff) << 16) | htons(long >>> 16)) >>> 0;
}

/**
 * `uint16_t ntohs(uint16_t netshort)`
 * @see [ntohs(3)](https://man7.org/linux/man-pages/man3/ntohs.3.html)
 */
export const ntohs = htons;

/**
 * `uint32_t ntohl(uint32_t netlong)`
 * @see [ntohl(3)](https://man7.org/linux/man-pages/man3/ntohl.3.html)
 */
export const ntohl = htonl;

const addressSize = (af: IntLike): number => (int(af, 'af') === C.AF_INET6 ? C.in6_addr : C.in_addr).size;

/**
 * `int inet_pton(int af, const char *src, void *dst)`
 *
 * 1 on success, 0 if `src` is no address of that family, -1 for an unknown family.
 * @see [inet_pton(3)](https://man7.org/linux/man-pages/man3/inet_pton.3.html)
 */
export function inet_pton(af: IntLike, src: string, dst: Memory): number {
  if (typeof src !== 'string') refuse(TypeError, 'src', 'a string', src);
  return decodeResult(libc.parseAddress(int(af, 'af'), src, output(dst, 'dst', addressSize(af))));
}

/**
 * `const char *inet_ntop(int af, const void *src, char *dst, socklen_t size)`
 *
 * Returns the text, or null for an unknown family.
 * @see [inet_ntop(3)](https://man7.org/linux/man-pages/man3/inet_ntop.3.html)
 */
export function inet_ntop(af: IntLike, src: Memory): string | null {
  const text = libc.formatAddress(int(af, 'af'), input(src, 'src', addressSize(af)));
  if (text === null) fail(C.EAFNOSUPPORT);
  return text;
}

/**
 * `in_addr_t inet_addr(const char *cp)`
 *
 * Returns the address in network byte order, or `INADDR_NONE`.
 * @see [inet_addr(3)](https://man7.org/linux/man-pages/man3/inet_addr.3.html)
 */
export function inet_addr(cp: string): number {
  if (typeof cp !== 'string') refuse(TypeError, 'cp', 'a string', cp);
  return libc.parseLooseAddress(cp);
}

/**
 * `unsigned int if_nametoindex(const char *ifname)`
 *
 * Returns 0, and sets `errno()`, if there is no such interface.
 * @see [if_nametoindex(3)](https://man7.org/linux/man-pages/man3/if_nametoindex.3.html)
 */
export function if_nametoindex(ifname: Memory | string): number {
  const name = typeof ifname === 'string' ? ifname : cString(input(ifname, 'ifname') as Memory);
  if (Buffer.byteLength(name) >= C.IFNAMSIZ) {
    fail(C.ENODEV);
    return 0;
  }
  const fd = socket(C.AF_UNIX, C.SOCK_DGRAM | C.SOCK_CLOEXEC, 0);
  if (fd < 0) return 0;
  const request = new C.ifreq({ ifr_name: name });
  const isFound = ioctl(fd, C.SIOCGIFINDEX, request) === 0;
  const outcome = { ...lastCall };
  close(fd);
  Object.assign(lastCall, outcome);
  return isFound ? request.ifr_ifindex : 0;
}
