// The three types of Unix socket, as unix(7) describes them. Every test runs once for each variant.

import { ASSERT_EQ, EXPECT_EQ, EXPECT_ERRNO, EXPECT_MEMEQ, fixture, testF, variant } from 'ktest';
import { close, getpid, getsockopt, read, recv, send, shutdown, socketpair, ucred, write } from 'ktest/sys';
import { AF_UNIX, EAGAIN, EPIPE, MSG_DONTWAIT, MSG_NOSIGNAL, MSG_PEEK, SHUT_WR, SO_PEERCRED } from 'ktest/sys';
import { SOCK_DGRAM, SOCK_SEQPACKET, SOCK_STREAM, SOL_SOCKET } from 'ktest/sys';

const pair = fixture('pair', {
  attributes: { feature: 'net/unix' },
  setup(v: { type: number; keepsBoundaries: boolean }) {
    const fds = new Int32Array(2);
    ASSERT_EQ(0, socketpair(AF_UNIX, v.type, 0, fds));
    return { tx: fds[0], rx: fds[1] };
  },
  teardown(self) {
    close(self.tx);
    close(self.rx);
  },
});
variant(pair, 'stream', { type: SOCK_STREAM, keepsBoundaries: false });
variant(pair, 'dgram', { type: SOCK_DGRAM, keepsBoundaries: true });
variant(pair, 'seqpacket', { type: SOCK_SEQPACKET, keepsBoundaries: true });

testF(pair, 'echo', { attributes: { description: 'What one end writes, the other reads.' } }, (self) => {
  const sent = Buffer.from('ping');
  const seen = Buffer.alloc(4);
  ASSERT_EQ(4, write(self.tx, sent, 4));
  ASSERT_EQ(4, read(self.rx, seen, 4));
  EXPECT_MEMEQ(sent, seen);
});

testF(pair, 'boundaries', { attributes: { description: 'Only a stream joins messages.' } }, (self, v) => {
  ASSERT_EQ(3, write(self.tx, 'one'));
  ASSERT_EQ(3, write(self.tx, 'two'));
  EXPECT_EQ(v.keepsBoundaries ? 3 : 6, read(self.rx, Buffer.alloc(16)));
});

testF(pair, 'peek', { attributes: { description: 'MSG_PEEK leaves the data in the queue.' } }, (self) => {
  const seen = Buffer.alloc(4);
  ASSERT_EQ(4, write(self.tx, 'ping'));
  EXPECT_EQ(4, recv(self.rx, seen, 4, MSG_PEEK));
  EXPECT_EQ(4, recv(self.rx, seen, 4, MSG_DONTWAIT));
  EXPECT_ERRNO(EAGAIN, recv(self.rx, seen, 4, MSG_DONTWAIT));
});

testF(pair, 'shutdown', { attributes: { description: 'SHUT_WR stops one direction only.' } }, (self) => {
  ASSERT_EQ(0, shutdown(self.tx, SHUT_WR));
  EXPECT_ERRNO(EPIPE, send(self.tx, 'x', 1, MSG_NOSIGNAL));
  EXPECT_EQ(1, send(self.rx, 'x', 1, MSG_NOSIGNAL));
});

testF(pair, 'peer', { attributes: { description: 'SO_PEERCRED names who made the pair.' } }, (self) => {
  const peer = new ucred();
  ASSERT_EQ(0, getsockopt(self.rx, SOL_SOCKET, SO_PEERCRED, peer));
  EXPECT_EQ(getpid(), peer.pid);
});
