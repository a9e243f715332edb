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

/**
 * `int socket(int domain, int type, int protocol)`
 * @see [socket(2)](https://man7.org/linux/man-pages/man2/socket.2.html)
 */
export function socket(domain: IntLike, type: IntLike, protocol: IntLike): number {
  return call(C.SYS_socket, int(domain, 'domain'), int(type, 'type'), int(protocol, 'protocol'));
}

/**
 * `int socketpair(int domain, int type, int protocol, int sv[2])`
 * @see [socketpair(2)](https://man7.org/linux/man-pages/man2/socketpair.2.html)
 */
export function socketpair(domain: IntLike, type: IntLike, protocol: IntLike, sv: Word): number {
  return call(
    C.SYS_socketpair,
    int(domain, 'domain'),
    int(type, 'type'),
    int(protocol, 'protocol'),
    output(sv, 'sv', 8),
  );
}

/**
 * `int bind(int sockfd, const struct sockaddr *addr, socklen_t addrlen)`
 * @see [bind(2)](https://man7.org/linux/man-pages/man2/bind.2.html)
 */
export function bind(sockfd: IntLike, addr: Word, addrlen: IntLike = lengthOf(addr, 'addr')): number {
  return call(C.SYS_bind, int(sockfd, 'sockfd'), input(addr, 'addr'), int(addrlen, 'addrlen'));
}

/**
 * `int connect(int sockfd, const struct sockaddr *addr, socklen_t addrlen)`
 * @see [connect(2)](https://man7.org/linux/man-pages/man2/connect.2.html)
 */
export function connect(sockfd: IntLike, addr: Word, addrlen: IntLike = lengthOf(addr, 'addr')): number {
  return call(C.SYS_connect, int(sockfd, 'sockfd'), input(addr, 'addr'), int(addrlen, 'addrlen'));
}

/**
 * `int listen(int sockfd, int backlog)`
 * @see [listen(2)](https://man7.org/linux/man-pages/man2/listen.2.html)
 */
export function listen(sockfd: IntLike, backlog: IntLike): number {
  return call(C.SYS_listen, int(sockfd, 'sockfd'), int(backlog, 'backlog'));
}

/**
 * `int accept(int sockfd, struct sockaddr *addr, socklen_t *addrlen)`
 * @see [accept(2)](https://man7.org/linux/man-pages/man2/accept.2.html)
 */
export function accept(sockfd: IntLike, addr: Word = null, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_accept,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

/**
 * `int accept4(int sockfd, struct sockaddr *addr, socklen_t *addrlen, int flags)`
 * @see [accept4(2)](https://man7.org/linux/man-pages/man2/accept4.2.html)
 */
export function accept4(sockfd: IntLike, addr: Word, addrlen: Word, flags: IntLike): number {
  return call(
    C.SYS_accept4,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
    int(flags, 'flags'),
  );
}

/**
 * `int shutdown(int sockfd, int how)`
 * @see [shutdown(2)](https://man7.org/linux/man-pages/man2/shutdown.2.html)
 */
export function shutdown(sockfd: IntLike, how: IntLike): number {
  return call(C.SYS_shutdown, int(sockfd, 'sockfd'), int(how, 'how'));
}

/**
 * `int getsockname(int sockfd, struct sockaddr *addr, socklen_t *addrlen)`
 * @see [getsockname(2)](https://man7.org/linux/man-pages/man2/getsockname.2.html)
 */
export function getsockname(sockfd: IntLike, addr: Word, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_getsockname,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

/**
 * `int getpeername(int sockfd, struct sockaddr *addr, socklen_t *addrlen)`
 * @see [getpeername(2)](https://man7.org/linux/man-pages/man2/getpeername.2.html)
 */
export function getpeername(sockfd: IntLike, addr: Word, addrlen: Word = lengthFor(addr, 'addr')): number {
  return call(
    C.SYS_getpeername,
    int(sockfd, 'sockfd'),
    output(addr, 'addr', lengthIn(addrlen)),
    output(addrlen, 'addrlen', 4),
  );
}

/**
 * `int setsockopt(int sockfd, int level, int optname, const void *optval, socklen_t optlen)`
 * @see [setsockopt(2)](https://man7.org/linux/man-pages/man2/setsockopt.2.html)
 */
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

/**
 * `int getsockopt(int sockfd, int level, int optname, void *optval, socklen_t *optlen)`
 * @see [getsockopt(2)](https://man7.org/linux/man-pages/man2/getsockopt.2.html)
 */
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

/**
 * `ssize_t send(int sockfd, const void *buf, size_t size, int flags)`
 * @see [send(2)](https://man7.org/linux/man-pages/man2/send.2.html)
 */
export function send(sockfd: IntLike, buf: Pointer, size: IntLike, flags: IntLike): number {
  return sendto(sockfd, buf, size, flags, null, 0);
}

/**
 * `ssize_t recv(int sockfd, void *buf, size_t size, int flags)`
 * @see [recv(2)](https://man7.org/linux/man-pages/man2/recv.2.html)
 */
export function recv(sockfd: IntLike, buf: Word, size: IntLike, flags: IntLike): number {
  return recvfrom(sockfd, buf, size, flags, null, null);
}

/**
 * `ssize_t sendto(int sockfd, const void *buf, size_t size, int flags, const struct sockaddr *dest_addr,
 * socklen_t addrlen)`
 * @see [sendto(2)](https://man7.org/linux/man-pages/man2/sendto.2.html)
 */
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

/**
 * `ssize_t recvfrom(int sockfd, void *buf, size_t size, int flags, struct sockaddr *src_addr,
 * socklen_t *addrlen)`
 * @see [recvfrom(2)](https://man7.org/linux/man-pages/man2/recvfrom.2.html)
 */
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

/**
 * `ssize_t sendmsg(int sockfd, const struct msghdr *msg, int flags)`
 * @see [sendmsg(2)](https://man7.org/linux/man-pages/man2/sendmsg.2.html)
 */
export function sendmsg(sockfd: IntLike, msg: Word, flags: IntLike): number {
  return call(C.SYS_sendmsg, int(sockfd, 'sockfd'), input(msg, 'msg', C.msghdr.size), int(flags, 'flags'));
}

/**
 * `ssize_t recvmsg(int sockfd, struct msghdr *msg, int flags)`
 * @see [recvmsg(2)](https://man7.org/linux/man-pages/man2/recvmsg.2.html)
 */
export function recvmsg(sockfd: IntLike, msg: Word, flags: IntLike): number {
  return call(C.SYS_recvmsg, int(sockfd, 'sockfd'), output(msg, 'msg', C.msghdr.size), int(flags, 'flags'));
}

/**
 * `int sendmmsg(int sockfd, struct mmsghdr *msgvec, unsigned int n, int flags)`
 * @see [sendmmsg(2)](https://man7.org/linux/man-pages/man2/sendmmsg.2.html)
 */
export function sendmmsg(sockfd: IntLike, msgvec: Word, n: IntLike, flags: IntLike): number {
  return call(
    C.SYS_sendmmsg,
    int(sockfd, 'sockfd'),
    output(msgvec, 'msgvec', times(n, 'n', C.mmsghdr.size)),
    int(n, 'n'),
    int(flags, 'flags'),
  );
}

/**
 * `int recvmmsg(int sockfd, struct mmsghdr *msgvec, unsigned int n, int flags, struct timespec *timeout)`
 * @see [recvmmsg(2)](https://man7.org/linux/man-pages/man2/recvmmsg.2.html)
 */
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
