// Sockets.

import C = require('../generated');

import { type IntLike, input, int, lengthOf, long, output, times, viewOf } from '../arguments';
import { call } from '../call';
import { bytesOf, type Pointer, type Word } from '../struct';

/** The default for a `socklen_t *`: the size of the buffer that it goes with. */
function lengthFor(buffer: Word, name: string): Word {
  return buffer === null ? null : Int32Array.of(lengthOf(buffer, name));
}

/** How much a `socklen_t *` lets the kernel write. */
function lengthIn(length: Word): number {
  const view = viewOf(length);
  return view && view.byteLength >= 4 ? Math.max(0, bytesOf(view).readInt32LE()) : 0;
}

export function socket(domain: IntLike, type: IntLike, protocol: IntLike): number {
  return call(C.SYS_socket, int(domain, 'domain'), int(type, 'type'), int(protocol, 'protocol'));
}

export function socketpair(domain: IntLike, type: IntLike, protocol: IntLike, sv: Word): number {
  return call(
    C.SYS_socketpair,
    int(domain, 'domain'),
    int(type, 'type'),
    int(protocol, 'protocol'),
    output(sv, 'sv', 8),
  );
}

export function bind(sockfd: IntLike, addr: Word, addrlen: IntLike = lengthOf(addr, 'addr')): number {
  return call(C.SYS_bind, int(sockfd, 'sockfd'), input(addr, 'addr'), int(addrlen, 'addrlen'));
}

export function connect(sockfd: IntLike, addr: Word, addrlen: IntLike = lengthOf(addr, 'addr')): number {
  return call(C.SYS_connect, int(sockfd, 'sockfd'), input(addr, 'addr'), int(addrlen, 'addrlen'));
}

export function listen(sockfd: IntLike, backlog: IntLike): number {
  return call(C.SYS_listen, int(sockfd, 'sockfd'), int(backlog, 'backlog'));
}

export function accept(sockfd: IntLike, addr: Word = null, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_accept,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

export function accept4(sockfd: IntLike, addr: Word, addrlen: Word, flags: IntLike): number {
  return call(
    C.SYS_accept4,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
    int(flags, 'flags'),
  );
}

export function shutdown(sockfd: IntLike, how: IntLike): number {
  return call(C.SYS_shutdown, int(sockfd, 'sockfd'), int(how, 'how'));
}

export function getsockname(sockfd: IntLike, addr: Word, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_getsockname,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

export function getpeername(sockfd: IntLike, addr: Word, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_getpeername,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

export function setsockopt(
  sockfd: IntLike,
  level: IntLike,
  optname: IntLike,
  optval: Pointer,
  optlen: IntLike = lengthOf(optval, 'optval'),
): number {
  return call(
    C.SYS_setsockopt,
    int(sockfd, 'sockfd'),
    int(level, 'level'),
    int(optname, 'optname'),
    input(optval, 'optval'),
    int(optlen, 'optlen'),
  );
}

export function getsockopt(
  sockfd: IntLike,
  level: IntLike,
  optname: IntLike,
  optval: Word,
  optlen: Word = lengthFor(optval, 'optval'),
): number {
  return call(
    C.SYS_getsockopt,
    int(sockfd, 'sockfd'),
    int(level, 'level'),
    int(optname, 'optname'),
    output(optval, 'optval', lengthIn(optlen)),
    output(optlen, 'optlen', 4),
  );
}

export function send(sockfd: IntLike, buf: Pointer, size: IntLike, flags: IntLike): number {
  return sendto(sockfd, buf, size, flags, null, 0);
}

export function recv(sockfd: IntLike, buf: Word, size: IntLike, flags: IntLike): number {
  return recvfrom(sockfd, buf, size, flags, null, null);
}

export function sendto(
  sockfd: IntLike,
  buf: Pointer,
  size: IntLike,
  flags: IntLike,
  dest_addr: Word,
  addrlen: IntLike = lengthOf(dest_addr, 'dest_addr'),
): number {
  return call(
    C.SYS_sendto,
    int(sockfd, 'sockfd'),
    input(buf, 'buf', size),
    long(size, 'size'),
    int(flags, 'flags'),
    input(dest_addr, 'dest_addr'),
    int(addrlen, 'addrlen'),
  );
}

export function recvfrom(
  sockfd: IntLike,
  buf: Word,
  size: IntLike,
  flags: IntLike,
  src_addr: Word,
  addrlen: Word = lengthFor(src_addr, 'src_addr'),
): number {
  return call(
    C.SYS_recvfrom,
    int(sockfd, 'sockfd'),
    output(buf, 'buf', size),
    long(size, 'size'),
    int(flags, 'flags'),
    output(src_addr, 'src_addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

export function sendmsg(sockfd: IntLike, msg: Word, flags: IntLike): number {
  return call(C.SYS_sendmsg, int(sockfd, 'sockfd'), input(msg, 'msg', C.msghdr.size), int(flags, 'flags'));
}

export function recvmsg(sockfd: IntLike, msg: Word, flags: IntLike): number {
  return call(C.SYS_recvmsg, int(sockfd, 'sockfd'), output(msg, 'msg', C.msghdr.size), int(flags, 'flags'));
}

export function sendmmsg(sockfd: IntLike, msgvec: Word, n: IntLike, flags: IntLike): number {
  return call(
    C.SYS_sendmmsg,
    int(sockfd, 'sockfd'),
    output(msgvec, 'msgvec', times(n, 'n', C.mmsghdr.size)),
    int(n, 'n'),
    int(flags, 'flags'),
  );
}

export function recvmmsg(sockfd: IntLike, msgvec: Word, n: IntLike, flags: IntLike, timeout: Word): number {
  return call(
    C.SYS_recvmmsg,
    int(sockfd, 'sockfd'),
    output(msgvec, 'msgvec', times(n, 'n', C.mmsghdr.size)),
    int(n, 'n'),
    int(flags, 'flags'),
    output(timeout, 'timeout', C.timespec.size),
  );
}
