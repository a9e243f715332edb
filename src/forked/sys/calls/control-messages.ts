// The macros of cmsg(3). They give views of the control buffer, so keep its `msghdr` while they are in use.

import C = require('../generated');

import { addressOf, memoryAt } from '../address';
import { type IntLike, int, refuse } from '../arguments';
import { bytesOf, type Memory } from '../struct';

const ALIGNMENT = BigUint64Array.BYTES_PER_ELEMENT;

/**
 * `size_t CMSG_ALIGN(size_t length)`
 * @see [CMSG_ALIGN(3)](https://man7.org/linux/man-pages/man3/CMSG_ALIGN.3.html)
 */
export const CMSG_ALIGN = (length: IntLike): number =>
  Math.ceil(int(length, 'length') / ALIGNMENT) * ALIGNMENT;

/**
 * `size_t CMSG_LEN(size_t length)`
 * @see [cmsg(3)](https://man7.org/linux/man-pages/man3/cmsg.3.html)
 */
export const CMSG_LEN = (length: IntLike): number => C.cmsghdr.size + int(length, 'length');

/**
 * `size_t CMSG_SPACE(size_t length)`
 * @see [CMSG_SPACE(3)](https://man7.org/linux/man-pages/man3/CMSG_SPACE.3.html)
 */
export const CMSG_SPACE = (length: IntLike): number => C.cmsghdr.size + CMSG_ALIGN(length);

/** The header has the rest of the buffer as its flexible array. */
function headerAt(msg: C.msghdr, offset: bigint): C.cmsghdr | null {
  if (!(msg instanceof C.msghdr)) refuse(TypeError, 'msg', 'a msghdr', msg);
  const room = msg.msg_controllen - offset;
  return room < C.cmsghdr.size ? null : C.cmsghdr.at(memoryAt(msg.msg_control + offset, room));
}

/**
 * `struct cmsghdr *CMSG_FIRSTHDR(struct msghdr *msg)`
 * @see [CMSG_FIRSTHDR(3)](https://man7.org/linux/man-pages/man3/CMSG_FIRSTHDR.3.html)
 */
export function CMSG_FIRSTHDR(msg: C.msghdr): C.cmsghdr | null {
  return headerAt(msg, 0n);
}

/**
 * `struct cmsghdr *CMSG_NXTHDR(struct msghdr *msg, struct cmsghdr *cmsg)`
 * @see [CMSG_NXTHDR(3)](https://man7.org/linux/man-pages/man3/CMSG_NXTHDR.3.html)
 */
export function CMSG_NXTHDR(msg: C.msghdr, cmsg: C.cmsghdr): C.cmsghdr | null {
  if (cmsg.cmsg_len < C.cmsghdr.size) return null;
  return headerAt(msg, addressOf(cmsg) - msg.msg_control + BigInt(CMSG_ALIGN(cmsg.cmsg_len)));
}

/**
 * `unsigned char *CMSG_DATA(struct cmsghdr *cmsg)`
 *
 * The data, as long as `cmsg_len` says. While that is still 0, all the rest of the buffer.
 * @see [CMSG_DATA(3)](https://man7.org/linux/man-pages/man3/CMSG_DATA.3.html)
 */
export function CMSG_DATA(cmsg: C.cmsghdr): Buffer {
  return bytesOf(cmsg).subarray(C.cmsghdr.size, Number(cmsg.cmsg_len) || undefined);
}

export interface ControlMessage {
  level: number;
  type: number;
  data: Buffer;
}

/**
 * A buffer for `msg_control` that holds these messages.
 *
 * @example
 * packControl([{ level: SOL_SOCKET, type: SCM_RIGHTS, data: Int32Array.of(fd) }]);
 */
export function packControl(messages: readonly { level: IntLike; type: IntLike; data: Memory }[]): Buffer {
  const parts = messages.map(({ level, type, data }) => {
    const length = bytesOf(data).length;
    const fields = { cmsg_len: CMSG_LEN(length), cmsg_level: level, cmsg_type: type, __cmsg_data: data };
    return bytesOf(new C.cmsghdr(fields, CMSG_ALIGN(length)));
  });
  return Buffer.concat(parts);
}

/** Copies of the control messages that `recvmsg` left in `msg`. */
export function unpackControl(msg: C.msghdr): ControlMessage[] {
  const messages: ControlMessage[] = [];
  for (let cmsg = CMSG_FIRSTHDR(msg); cmsg; cmsg = CMSG_NXTHDR(msg, cmsg)) {
    messages.push({ level: cmsg.cmsg_level, type: cmsg.cmsg_type, data: Buffer.from(CMSG_DATA(cmsg)) });
  }
  return messages;
}
