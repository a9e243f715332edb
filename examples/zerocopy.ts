// MSG_ZEROCOPY and its notifications, as send(2) and ip(7) describe them, over TCP and MPTCP on loopback.

import { ASSERT_EQ, ASSERT_GE, EXPECT_EQ, EXPECT_MEMEQ, fixture, skip, testF, variant } from 'ktest';
import { accept, bind, connect, errno, getsockname, htonl, listen, msghdr, poll } from 'ktest/sys';
import { pollfd, recv, recvmsg, send, setsockopt, sizeof, sock_extended_err } from 'ktest/sys';
import { sockaddr_in, socket, unpackControl } from 'ktest/sys';
import { AF_INET, CMSG_SPACE, ENOPROTOOPT, EOPNOTSUPP, INADDR_LOOPBACK, IP_RECVERR, IPPROTO_MPTCP } from 'ktest/sys';
import { IPPROTO_TCP, MSG_ERRQUEUE, MSG_WAITALL, MSG_ZEROCOPY, SO_EE_CODE_ZEROCOPY_COPIED } from 'ktest/sys';
import { SO_EE_ORIGIN_ZEROCOPY, SO_ZEROCOPY, SOCK_STREAM, SOL_IP, SOL_SOCKET } from 'ktest/sys';

const PAYLOAD = Buffer.alloc(4096, 'zerocopy');

function connectedPair(protocol: number) {
  const listener = socket(AF_INET, SOCK_STREAM, protocol);
  ASSERT_GE(listener, 0, () => {
    if (errno() === ENOPROTOOPT) skip('the protocol is switched off');
  });
  const address = new sockaddr_in({ sin_family: AF_INET, sin_addr: { s_addr: htonl(INADDR_LOOPBACK) } });
  ASSERT_EQ(0, bind(listener, address));
  ASSERT_EQ(0, getsockname(listener, address));
  ASSERT_EQ(0, listen(listener, 1));

  const tx = socket(AF_INET, SOCK_STREAM, protocol);
  ASSERT_EQ(0, connect(tx, address));
  const rx = accept(listener);
  ASSERT_GE(rx, 0);
  return { tx, rx };
}

function transfer({ tx, rx }: { tx: number; rx: number }): void {
  const seen = Buffer.alloc(PAYLOAD.length);
  ASSERT_EQ(PAYLOAD.length, send(tx, PAYLOAD, PAYLOAD.length, MSG_ZEROCOPY));
  ASSERT_EQ(seen.length, recv(rx, seen, seen.length, MSG_WAITALL));
  EXPECT_MEMEQ(PAYLOAD, seen);
}

function nextNotification(fd: number): sock_extended_err {
  // POLLERR needs no asking for.
  ASSERT_EQ(1, poll(new pollfd({ fd }), 1, -1));
  const msg_control = Buffer.alloc(CMSG_SPACE(sizeof(sock_extended_err) + sizeof(sockaddr_in)));
  const msg = new msghdr({ msg_control, msg_controllen: msg_control.length });
  ASSERT_EQ(0, recvmsg(fd, msg, MSG_ERRQUEUE));
  const [{ level, type, data }] = unpackControl(msg);
  ASSERT_EQ(SOL_IP, level);
  ASSERT_EQ(IP_RECVERR, type);
  return sock_extended_err.at(data);
}

const stream = fixture('stream', {
  attributes: { feature: 'net/zerocopy' },
  requires: { kernel: '>=4.14' },
  namespaces: ['net'],
  setup: (v: { protocol: number }) => connectedPair(v.protocol),
});
variant(stream, 'tcp', { protocol: IPPROTO_TCP });
variant(stream, 'mptcp', { protocol: IPPROTO_MPTCP }, { requires: { kconfig: ['CONFIG_MPTCP'] } });

testF(stream, 'not_enabled', { attributes: { description: 'Without SO_ZEROCOPY the flag is ignored.' } }, (self) => {
  transfer(self);
  EXPECT_EQ(0, poll(new pollfd({ fd: self.tx }), 1, 0));
});

testF(stream, 'notifies', { attributes: { description: 'Each send is reported, by its number.' } }, (self, v) => {
  ASSERT_EQ(0, setsockopt(self.tx, SOL_SOCKET, SO_ZEROCOPY, Int32Array.of(1)), () => {
    if (v.protocol === IPPROTO_MPTCP && errno() === EOPNOTSUPP) skip("this kernel's MPTCP has no SO_ZEROCOPY");
  });
  for (const number of [0, 1, 2]) {
    transfer(self);
    const notification = nextNotification(self.tx);
    EXPECT_EQ(SO_EE_ORIGIN_ZEROCOPY, notification.ee_origin);
    EXPECT_EQ(0, notification.ee_errno);
    // The range of sends that are done, both ends included.
    EXPECT_EQ(number, notification.ee_info);
    EXPECT_EQ(number, notification.ee_data);
    // Loopback hands the pages to a reader, so it has to copy them after all.
    EXPECT_EQ(SO_EE_CODE_ZEROCOPY_COPIED, notification.ee_code);
  }
});
