// Passing descriptors over a Unix socket, as unix(7) and cmsg(3) describe it.

import { fixture, testF, variant } from 'ktest';
import { ASSERT_EQ, ASSERT_GE, ASSERT_TRUE, EXPECT_EQ, EXPECT_ERRNO, EXPECT_TRUE } from 'ktest';
import { close, fcntl, iovec, lseek, memfd_create, msghdr, packControl } from 'ktest/sys';
import { recvmsg, sendmsg, sizeof, socketpair, write } from 'ktest/sys';
import { AF_UNIX, CMSG_DATA, CMSG_FIRSTHDR, CMSG_LEN, EBADF, F_GETFD, FD_CLOEXEC, MSG_CMSG_CLOEXEC } from 'ktest/sys';
import { MSG_CTRUNC, SCM_RIGHTS, SEEK_CUR, SOCK_DGRAM, SOCK_STREAM, SOL_SOCKET } from 'ktest/sys';
import { spawn, statusOf } from './lib/children';

/** A message of one byte, since a stream carries no control data without any. */
function messageWith(control: Buffer): msghdr {
  const msg_iov = new iovec({ iov_base: Buffer.alloc(1), iov_len: 1 });
  return new msghdr({ msg_iov, msg_iovlen: 1, msg_control: control, msg_controllen: control.length });
}

function sendRights(socket: number, ...fds: number[]): number {
  const control = packControl([{ level: SOL_SOCKET, type: SCM_RIGHTS, data: Int32Array.from(fds) }]);
  return sendmsg(socket, messageWith(control), 0);
}

function receiveRights(socket: number, room: number, flags = 0) {
  const msg = messageWith(Buffer.alloc(CMSG_LEN(room * sizeof('i32'))));
  ASSERT_EQ(1, recvmsg(socket, msg, flags));
  const cmsg = CMSG_FIRSTHDR(msg);
  ASSERT_TRUE(cmsg);
  EXPECT_EQ(SOL_SOCKET, cmsg.cmsg_level);
  EXPECT_EQ(SCM_RIGHTS, cmsg.cmsg_type);
  const fds = new Int32Array(Uint8Array.from(CMSG_DATA(cmsg)).buffer);
  return { fds, truncated: (msg.msg_flags & MSG_CTRUNC) !== 0 };
}

const rights = fixture('rights', {
  attributes: { feature: 'net/unix/scm_rights' },
  setup(v: { type: number }) {
    const pair = new Int32Array(2);
    ASSERT_EQ(0, socketpair(AF_UNIX, v.type, 0, pair));
    const file = memfd_create('passed', 0);
    ASSERT_GE(file, 0);
    return { tx: pair[0], rx: pair[1], file };
  },
});
variant(rights, 'stream', { type: SOCK_STREAM });
variant(rights, 'dgram', { type: SOCK_DGRAM });

testF(rights, 'same_file', { attributes: { description: 'The receiver shares the file position.' } }, (self) => {
  const receiver = spawn(() => {
    ASSERT_EQ(0, close(self.file));
    const { fds } = receiveRights(self.rx, 1);
    EXPECT_EQ(5, write(fds[0], 'hello'));
  });
  ASSERT_EQ(1, sendRights(self.tx, self.file));
  EXPECT_EQ(0, statusOf(receiver));
  EXPECT_EQ(5, lseek(self.file, 0, SEEK_CUR));
});

testF(rights, 'cloexec', { attributes: { description: 'MSG_CMSG_CLOEXEC marks what it receives.' } }, (self) => {
  for (const [flags, expected] of [
    [0, 0],
    [MSG_CMSG_CLOEXEC, FD_CLOEXEC],
  ]) {
    ASSERT_EQ(1, sendRights(self.tx, self.file));
    EXPECT_EQ(expected, fcntl(receiveRights(self.rx, 1, flags).fds[0], F_GETFD));
  }
});

testF(rights, 'truncated', { attributes: { description: 'Descriptors with no room are dropped.' } }, (self) => {
  ASSERT_EQ(1, sendRights(self.tx, self.file, self.file, self.file));
  const { fds, truncated } = receiveRights(self.rx, 2);
  EXPECT_EQ(2, fds.length);
  EXPECT_TRUE(truncated);
});

testF(rights, 'closed', { attributes: { description: 'A closed descriptor cannot be sent.' } }, (self) => {
  ASSERT_EQ(0, close(self.file));
  EXPECT_ERRNO(EBADF, sendRights(self.tx, self.file));
});
