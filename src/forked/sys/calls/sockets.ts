// Sockets.

import C = require('../generated');

import { type Int, input, int, lengthOf, long, output, times, viewOf } from '../arguments';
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

export function socket(domain: Int, type: Int, protocol: Int): number {
  return call(C.SYS_socket, int(domain, 'domain'), int(type, 'type'), int(protocol, 'protocol'));
}

export function socketpair(domain: Int, type: Int, protocol: Int, sv: Word): number {
  return call(
    C.SYS_socketpair,
    int(domain, 'domain'),
    int(type, 'type'),
    int(protocol, 'protocol'),
    output(sv, 'sv', 8),
  );
}

export function bind(sockfd: Int, addr: Word, addrlen: Int = lengthOf(addr, 'addr')): number {
  return call(C.SYS_bind, int(sockfd, 'sockfd'), input(addr, 'addr'), int(addrlen, 'addrlen'));
}

export function connect(sockfd: Int, addr: Word, addrlen: Int = lengthOf(addr, 'addr')): number {
  return call(C.SYS_connect, int(sockfd, 'sockfd'), input(addr, 'addr'), int(addrlen, 'addrlen'));
}

export function listen(sockfd: Int, backlog: Int): number {
  return call(C.SYS_listen, int(sockfd, 'sockfd'), int(backlog, 'backlog'));
}

export function accept(sockfd: Int, addr: Word = null, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_accept,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

export function accept4(sockfd: Int, addr: Word, addrlen: Word, flags: Int): number {
  return call(
    C.SYS_accept4,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
    int(flags, 'flags'),
  );
}

export function shutdown(sockfd: Int, how: Int): number {
  return call(C.SYS_shutdown, int(sockfd, 'sockfd'), int(how, 'how'));
}

export function getsockname(sockfd: Int, addr: Word, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_getsockname,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

export function getpeername(sockfd: Int, addr: Word, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_getpeername,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

export function setsockopt(
  sockfd: Int,
  level: Int,
  optname: Int,
  optval: Pointer,
  optlen: Int = lengthOf(optval, 'optval'),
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
  sockfd: Int,
  level: Int,
  optname: Int,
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

export function send(sockfd: Int, buf: Pointer, size: Int, flags: Int): number {
  return sendto(sockfd, buf, size, flags, null, 0);
}

export function recv(sockfd: Int, buf: Word, size: Int, flags: Int): number {
  return recvfrom(sockfd, buf, size, flags, null, null);
}

export function sendto(
  sockfd: Int,
  buf: Pointer,
  size: Int,
  flags: Int,
  dest_addr: Word,
  addrlen: Int = lengthOf(dest_addr, 'dest_addr'),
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
  sockfd: Int,
  buf: Word,
  size: Int,
  flags: Int,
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

export function sendmsg(sockfd: Int, msg: Word, flags: Int): number {
  return call(C.SYS_sendmsg, int(sockfd, 'sockfd'), input(msg, 'msg', C.msghdr.size), int(flags, 'flags'));
}

export function recvmsg(sockfd: Int, msg: Word, flags: Int): number {
  return call(C.SYS_recvmsg, int(sockfd, 'sockfd'), output(msg, 'msg', C.msghdr.size), int(flags, 'flags'));
}

export function sendmmsg(sockfd: Int, msgvec: Word, n: Int, flags: Int): number {
  return call(
    C.SYS_sendmmsg,
    int(sockfd, 'sockfd'),
    output(msgvec, 'msgvec', times(n, 'n', C.mmsghdr.size)),
    int(n, 'n'),
    int(flags, 'flags'),
  );
}

export function recvmmsg(sockfd: Int, msgvec: Word, n: Int, flags: Int, timeout: Word): number {
  return call(
    C.SYS_recvmmsg,
    int(sockfd, 'sockfd'),
    output(msgvec, 'msgvec', times(n, 'n', C.mmsghdr.size)),
    int(n, 'n'),
    int(flags, 'flags'),
    output(timeout, 'timeout', C.timespec.size),
  );
}
