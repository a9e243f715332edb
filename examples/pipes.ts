// Pipes, as pipe(7) describes them.

import { ASSERT_EQ, ASSERT_GT, EXPECT_EQ, EXPECT_ERRNO, EXPECT_MEMEQ, fixture, testF } from 'ktest';
import { close, fcntl, ioctl, lseek, pipe2, poll, pollfd, read, signal, write } from 'ktest/sys';
import { EAGAIN, EPIPE, ESPIPE, F_GETPIPE_SZ, FIONREAD, O_NONBLOCK, POLLHUP } from 'ktest/sys';
import { POLLIN, SEEK_SET, SIG_IGN, SIGPIPE } from 'ktest/sys';

const pipe = fixture('pipe', {
  attributes: { feature: 'fs/pipe' },
  setup() {
    const fds = new Int32Array(2);
    ASSERT_EQ(0, pipe2(fds, O_NONBLOCK));
    return { reader: fds[0], writer: fds[1] };
  },
});

testF(pipe, 'keeps_order', { attributes: { description: 'Writes join into one stream of bytes.' } }, (self) => {
  ASSERT_EQ(3, write(self.writer, 'one'));
  ASSERT_EQ(3, write(self.writer, 'two'));

  const waiting = new Int32Array(1);
  ASSERT_EQ(0, ioctl(self.reader, FIONREAD, waiting));
  EXPECT_EQ(6, waiting[0]);

  const seen = Buffer.alloc(16);
  ASSERT_EQ(6, read(self.reader, seen));
  EXPECT_MEMEQ(Buffer.from('onetwo'), seen, 6);
});

testF(pipe, 'end_of_file', { attributes: { description: 'An empty pipe ends once it has no writer.' } }, (self) => {
  EXPECT_ERRNO(EAGAIN, read(self.reader, Buffer.alloc(1)));
  ASSERT_EQ(0, close(self.writer));

  const watched = new pollfd({ fd: self.reader, events: POLLIN });
  ASSERT_EQ(1, poll(watched, 1, 0));
  EXPECT_EQ(POLLHUP, watched.revents);
  EXPECT_EQ(0, read(self.reader, Buffer.alloc(1)));
});

testF(pipe, 'capacity', { attributes: { description: 'It holds as much as F_GETPIPE_SZ says.' } }, (self) => {
  const capacity = fcntl(self.writer, F_GETPIPE_SZ);
  ASSERT_GT(capacity, 0);
  EXPECT_EQ(capacity, write(self.writer, Buffer.alloc(capacity + 1)));
  EXPECT_ERRNO(EAGAIN, write(self.writer, 'x'));
});

testF(pipe, 'no_seek', { attributes: { description: 'It has no file position.' } }, (self) => {
  EXPECT_ERRNO(ESPIPE, lseek(self.reader, 0, SEEK_SET));
});

testF(
  pipe,
  'sigpipe',
  { signal: 'SIGPIPE', attributes: { description: 'A write with no reader raises SIGPIPE.' } },
  (self) => {
    ASSERT_EQ(0, close(self.reader));
    write(self.writer, 'x');
  },
);

testF(pipe, 'epipe', { attributes: { description: 'With SIGPIPE ignored, that write fails.' } }, (self) => {
  signal(SIGPIPE, SIG_IGN);
  ASSERT_EQ(0, close(self.reader));
  EXPECT_ERRNO(EPIPE, write(self.writer, 'x'));
});
