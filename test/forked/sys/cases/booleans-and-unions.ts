// Booleans where integers go, and the two faces of an epoll_event's data. The type checker reads this too.

import { deepEqual, throws } from 'node:assert/strict';
import { ASSERT_EQ, EXPECT_EQ, EXPECT_TRUE, test } from 'ktest';
import { addressOf, epoll_create, epoll_ctl, epoll_event, epoll_wait, fcntl, iovec, linger, offsetof } from 'ktest/sys';
import { open_how, perf_event_attr, struct, syscall, timespec, write } from 'ktest/sys';
import { EPOLL_CTL_ADD, EPOLLIN, F_GETFD, F_SETFD, FD_CLOEXEC, SYS_fcntl } from 'ktest/sys';
import { newPipe } from './support';

test('arguments take booleans', () => {
  const [reader, writer] = newPipe();
  EXPECT_EQ(1, write(writer, 'text', true));
  ASSERT_EQ(0, syscall(SYS_fcntl, reader, F_SETFD, true));
  EXPECT_EQ(FD_CLOEXEC, fcntl(reader, F_GETFD));
  ASSERT_EQ(0, fcntl(reader, F_SETFD, false));
  EXPECT_EQ(0, fcntl(reader, F_GETFD));
});

test('fields take booleans, and pointers do not', () => {
  const own = new (struct({ flag: { type: 'u8', bits: 1 }, all: ['i64', 2] }))({ flag: true, all: [false, true] });
  const [option, time, how, attr] = [new linger(), new timespec(), new open_how(), new perf_event_attr()];
  option.l_onoff = true;
  time.tv_sec = true;
  how.flags = true;
  attr.disabled = true;
  deepEqual([option.l_onoff, time.tv_sec, how.flags, attr.disabled], [1, 1n, 1n, 1]);
  deepEqual([own.flag, ...own.all], [1, 0n, 1n]);
  throws(() => new iovec({ iov_base: true }), /iov_base takes a pointer, not true/);
});

test('epoll data is a bigint', () => {
  const target = Buffer.alloc(1);
  const event = new epoll_event({ data: 2n ** 63n });
  const data: bigint = event.data;
  EXPECT_TRUE(data === 2n ** 63n);
  event.data = 5;
  deepEqual(event.data, 5n);
  event.data = target;
  deepEqual(new epoll_event(event).data, addressOf(target));
  EXPECT_EQ(epoll_event.size - 8, offsetof(epoll_event, 'data'));
});

test('epoll data is a union', () => {
  const [reader, writer] = newPipe();
  const epfd = epoll_create(1);
  ASSERT_EQ(0, epoll_ctl(epfd, EPOLL_CTL_ADD, reader, new epoll_event({ events: EPOLLIN, data: { fd: reader } })));
  write(writer, 'x');
  const events = epoll_event.array(2);
  ASSERT_EQ(1, epoll_wait(epfd, events, 2, 0));
  EXPECT_EQ(reader, events[0].data.fd);

  events[1].data.u64 = 2n ** 40n;
  events[1].data.fd = -1;
  deepEqual([events[1].data.u32, events[1].data, events[0].data.fd], [2 ** 32 - 1, 2n ** 40n + 2n ** 32n - 1n, reader]);
  throws(() => new epoll_event({ data: { df: 1 } as never }), /epoll_data has no field df/);
});

test('a member of epoll data is never set in the wrong event', () => {
  const [first, second] = [new epoll_event(), new epoll_event()];
  const message = /cannot tell whose data.fd this sets: write event.data = \{ fd: value \}/;
  throws(() => {
    first.data.fd = second.data.fd + 1;
  }, message);
  throws(() => {
    first.data.fd = Number(second.data) + 1;
  }, message);
  deepEqual([first.data, second.data], [0n, 0n]);
});
