// Wrappers that do more than pass their arguments on.

import { deepEqual, throws } from 'node:assert/strict';
import { promises } from 'node:fs';
import { skip, test } from 'ktest';
import { ASSERT_EQ, ASSERT_TRUE, EXPECT_EQ, EXPECT_ERRNO, EXPECT_FALSE, EXPECT_GT, EXPECT_LE } from 'ktest';
import { EXPECT_MEMEQ, EXPECT_NULL, EXPECT_STREQ, EXPECT_TRUE } from 'ktest';
import { _exit, addressOf, alarm, bind, bytesOf, chdir, chroot, clock_gettime, clone, clone_args } from 'ktest/sys';
import { clone3, cpu_set_t, dup2, epoll_create1, epoll_ctl, epoll_event, epoll_wait, errno, execv } from 'ktest/sys';
import { fchdir, file_clone_range, fork, getauxval, getpagesize, getpid, getrlimit, getsockname } from 'ktest/sys';
import { htonl, ifinfomsg, in_addr, in6_addr, inet_ntop, inet_pton, kill, major, makedev, memoryAt } from 'ktest/sys';
import { minor, msghdr, open, packAttribute, packControl, packNetlink, pause, poll, pollfd, ppoll } from 'ktest/sys';
import { ptrace, raise, read, recvfrom, rlimit, sched_getaffinity, seccomp_notif, sendto, setrlimit } from 'ktest/sys';
import { sizeof, sockaddr_in, socket, stat, struct_stat, syscall, sysconf, timespec, tryMemcpy } from 'ktest/sys';
import { unpackAttributes, unpackNetlink, usleep, waitpid, write } from 'ktest/sys';
import { _IO, _IOC_DIR, _IOC_NR, _IOC_READ, _IOC_SIZE, _IOC_TYPE, _IOR, _IOW, _IOWR, _SC_PAGESIZE } from 'ktest/sys';
import { AF_INET, AF_INET6, AF_NETLINK, AT_PAGESZ, CLOCK_MONOTONIC, CMSG_DATA, CMSG_FIRSTHDR } from 'ktest/sys';
import { CMSG_LEN, CMSG_NXTHDR, CMSG_SPACE, CPU_COUNT, CPU_ISSET, CPU_SET, CPU_SETSIZE, EBADF } from 'ktest/sys';
import { EINVAL, EIO, ENOENT, EPOLL_CTL_ADD, EPOLLET, EPOLLIN, FICLONERANGE, FS_IOC_GETFLAGS } from 'ktest/sys';
import { IFF_LOOPBACK, IFLA_IFNAME, INADDR_LOOPBACK, NETLINK_ROUTE, NLM_F_REQUEST, NS_GET_USERNS } from 'ktest/sys';
import { NSIO, O_RDONLY, POLLIN, PROT_READ, PROT_WRITE, PTRACE_PEEKDATA, PTRACE_TRACEME } from 'ktest/sys';
import { RLIMIT_FSIZE, RTM_GETLINK, RTM_NEWLINK, S_ISCHR, S_ISREG, SECCOMP_IOCTL_NOTIF_RECV } from 'ktest/sys';
import { SEGV_MAPERR, SIGCHLD, SIGCONT, SIGKILL, SIGSTOP, SOCK_DGRAM, SOCK_RAW, SYS_chdir } from 'ktest/sys';
import { WCONTINUED, WEXITSTATUS, WIFCONTINUED, WIFEXITED, WIFSIGNALED, WIFSTOPPED, WTERMSIG } from 'ktest/sys';
import { WUNTRACED } from 'ktest/sys';
import { mapPage, newPipe, statusOf } from './support';

test('the working folder stays true', () => {
  process.cwd();
  ASSERT_EQ(0, chdir('/usr'));
  EXPECT_STREQ('/usr', process.cwd());
  ASSERT_EQ(0, fchdir(open('/proc', O_RDONLY)));
  EXPECT_STREQ('/proc', process.cwd());
});

test('the working folder stays true after a raw call', () => {
  process.cwd();
  ASSERT_EQ(0, syscall(SYS_chdir, '/usr'));
  EXPECT_STREQ('/usr', process.cwd());
});

test('the working folder stays true after chroot', () => {
  process.chdir('/usr/bin');
  process.cwd();
  if (chroot('/usr') < 0) skip('needs CAP_SYS_CHROOT');
  EXPECT_STREQ('/bin', process.cwd());
});

test('dup2 onto itself', () => {
  EXPECT_EQ(1, dup2(1, 1));
  EXPECT_ERRNO(EBADF, dup2(999, 999));
  EXPECT_EQ(999, dup2(1, 999));
});

test('stat and device numbers', () => {
  const status = new struct_stat();
  ASSERT_EQ(0, stat('/dev/null', status));
  EXPECT_TRUE(S_ISCHR(status.st_mode) && !S_ISREG(status.st_mode));
  EXPECT_EQ(makedev(1, 3), status.st_rdev);
  deepEqual([major(makedev(4095, 0xfedcb)), minor(makedev(4095, 0xfedcb))], [4095, 0xfedcb]);
});

test('wait statuses', () => {
  const pid = fork();
  if (pid === 0) for (;;) pause();
  const status = new Int32Array(1);
  const kinds = () => [WIFEXITED, WIFSIGNALED, WIFSTOPPED, WIFCONTINUED].filter((is) => is(status));
  for (const [sent, kind] of [
    [SIGSTOP, WIFSTOPPED],
    [SIGCONT, WIFCONTINUED],
    [SIGKILL, WIFSIGNALED],
  ] as const) {
    kill(pid, sent);
    ASSERT_EQ(pid, waitpid(pid, status, WUNTRACED | WCONTINUED));
    deepEqual(kinds(), [kind]);
  }
  EXPECT_EQ(SIGKILL, WTERMSIG(status[0]));
});

test('exec', () => {
  process.env.CODE = '7';
  const pid = fork();
  if (pid === 0) execv('/bin/sh', ['sh', '-c', 'test "$0" = é && exit $CODE', 'é']);
  EXPECT_EQ(7, WEXITSTATUS(statusOf(pid)));
});

test('ioctl numbers', () => {
  EXPECT_EQ(FS_IOC_GETFLAGS, _IOR('f', 1, 'i64'));
  EXPECT_EQ(FICLONERANGE, _IOW(0x94, 13, file_clone_range));
  EXPECT_EQ(SECCOMP_IOCTL_NOTIF_RECV, _IOWR('!', 0, sizeof(seccomp_notif)));
  EXPECT_EQ(NS_GET_USERNS, _IO(NSIO, 1));
  const parts = [_IOC_DIR, _IOC_TYPE, _IOC_NR, _IOC_SIZE].map((part) => part(FS_IOC_GETFLAGS));
  deepEqual(parts, [_IOC_READ, 0x66, 1, 8]);
  throws(() => _IO('f', 256), /nr must be 0 to 255/);
});

test('poll and epoll', () => {
  const [reader, writer] = newPipe();
  const watched = pollfd.array([{ fd: reader, events: POLLIN }]);
  const limit = new timespec({ tv_nsec: 1000 });
  EXPECT_EQ(0, poll(watched, 1, 1));
  EXPECT_EQ(0, ppoll(watched, 1, limit, null));
  EXPECT_EQ(1000, limit.tv_nsec);
  const epfd = epoll_create1(0);
  ASSERT_EQ(0, epoll_ctl(epfd, EPOLL_CTL_ADD, reader, new epoll_event({ events: EPOLLIN | EPOLLET, data: 2n ** 63n })));
  write(writer, 'x');
  EXPECT_EQ(1, poll(watched, 1, -1));
  const events = epoll_event.array(2);
  EXPECT_EQ(1, epoll_wait(epfd, events, 2, -1));
  EXPECT_EQ(2n ** 63n, events[0].data);
});

test('clocks', () => {
  const now = new timespec();
  const before = process.hrtime.bigint();
  ASSERT_EQ(0, usleep(1000));
  ASSERT_EQ(0, clock_gettime(CLOCK_MONOTONIC, now));
  EXPECT_LE(before + 1_000_000n, now.tv_sec * 1_000_000_000n + now.tv_nsec);
  EXPECT_EQ(0, alarm(1000));
  EXPECT_GT(alarm(0), 900);
});

test('limits and affinity', () => {
  const limit = new rlimit();
  ASSERT_EQ(0, setrlimit(RLIMIT_FSIZE, new rlimit({ rlim_cur: 5, rlim_max: 6 })));
  ASSERT_EQ(0, getrlimit(RLIMIT_FSIZE, limit));
  deepEqual([limit.rlim_cur, limit.rlim_max], [5n, 6n]);
  const set = new cpu_set_t();
  bytesOf(set).fill(0xff);
  ASSERT_EQ(0, sched_getaffinity(0, sizeof(set), set));
  EXPECT_FALSE(CPU_ISSET(CPU_SETSIZE - 1, set));
  const count = CPU_COUNT(set);
  CPU_SET(CPU_SETSIZE - 1, set);
  EXPECT_EQ(count + 1, CPU_COUNT(set));
});

test('what libc knows', () => {
  EXPECT_EQ(getpagesize(), sysconf(_SC_PAGESIZE));
  EXPECT_EQ(getpagesize(), getauxval(AT_PAGESZ));
  EXPECT_ERRNO(EINVAL, sysconf(-5));
  deepEqual([getauxval(9999), errno()], [0n, ENOENT]);
});

test('internet addresses', () => {
  const address = new sockaddr_in({ sin_family: AF_INET });
  ASSERT_EQ(1, inet_pton(AF_INET, '127.0.0.1', address.sin_addr));
  EXPECT_EQ(htonl(INADDR_LOOPBACK), address.sin_addr.s_addr);
  EXPECT_EQ(0, inet_pton(AF_INET, '127.0.0', new in_addr()));
  EXPECT_STREQ('::', inet_ntop(AF_INET6, new in6_addr()) as string);
  const fd = socket(AF_INET, SOCK_DGRAM, 0);
  ASSERT_EQ(0, bind(fd, address));
  ASSERT_EQ(0, getsockname(fd, address));
  ASSERT_EQ(2, sendto(fd, 'hi', 2, 0, address));
  const sender = new sockaddr_in();
  EXPECT_EQ(2, recvfrom(fd, Buffer.alloc(2), 2, 0, sender));
  EXPECT_MEMEQ(address, sender);
});

test('the cmsg macros build what packControl does', () => {
  const msg_control = Buffer.alloc(CMSG_SPACE(4) + CMSG_SPACE(9));
  const msg = new msghdr({ msg_control, msg_controllen: msg_control.length });
  const messages = [Buffer.alloc(4, 1), Buffer.alloc(9, 2)].map((data, type) => ({ level: 5, type, data }));
  let cmsg = CMSG_FIRSTHDR(msg);
  for (const { level, type, data } of messages) {
    ASSERT_TRUE(cmsg);
    Object.assign(cmsg, { cmsg_level: level, cmsg_type: type, cmsg_len: CMSG_LEN(data.length) });
    CMSG_DATA(cmsg).set(data);
    cmsg = CMSG_NXTHDR(msg, cmsg);
  }
  EXPECT_NULL(cmsg);
  EXPECT_MEMEQ(packControl(messages), msg_control);
});

test('netlink', () => {
  const fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
  const header = { nlmsg_type: RTM_GETLINK, nlmsg_flags: NLM_F_REQUEST };
  const request = packNetlink(header, new ifinfomsg(), packAttribute(IFLA_IFNAME, 'lo'));
  ASSERT_EQ(request.length, write(fd, request));
  const buffer = Buffer.alloc(16384);
  const [reply] = unpackNetlink(buffer, read(fd, buffer));
  ASSERT_EQ(RTM_NEWLINK, reply.header.nlmsg_type);
  EXPECT_TRUE(ifinfomsg.at(reply.data).ifi_flags & IFF_LOOPBACK);
  const name = unpackAttributes(reply.data.subarray(sizeof(ifinfomsg))).find(({ type }) => type === IFLA_IFNAME);
  EXPECT_STREQ('lo\0', String(name?.data));
  throws(() => unpackNetlink(buffer, -1), RangeError);
});

test('ptrace peeks whole words', () => {
  const words = BigInt64Array.of(-1n, 2n ** 62n + 1n);
  const address = addressOf(words);
  const pid = fork();
  if (pid === 0) {
    ptrace(PTRACE_TRACEME);
    raise(SIGSTOP);
    _exit(0);
  }
  ASSERT_TRUE(WIFSTOPPED(statusOf(pid)));
  EXPECT_ERRNO(EIO, ptrace(PTRACE_PEEKDATA, pid, 8));
  deepEqual([ptrace(PTRACE_PEEKDATA, pid, address), errno()], [-1n, 0]);
  EXPECT_EQ(words[1], ptrace(PTRACE_PEEKDATA, pid, address + 8n));
  kill(pid, SIGKILL);
  statusOf(pid);
});

test('mapped memory is the mapping itself', () => {
  const address = mapPage(PROT_READ | PROT_WRITE);
  const pid = fork();
  if (pid === 0) return void memoryAt(address, 4).writeInt32LE(42);
  statusOf(pid);
  EXPECT_EQ(42, memoryAt(address, 4).readInt32LE());
  EXPECT_EQ(address, addressOf(memoryAt(address, 4)));
  EXPECT_NULL(tryMemcpy(address, 'x', 1));
  EXPECT_EQ(SEGV_MAPERR, tryMemcpy(Buffer.alloc(1), null, 1)?.si_code);
});

test('a null pointer faults', { signal: 'SIGSEGV' }, () => {
  memoryAt(0, 1)[0] = 1;
});

const forks = { fork, clone: () => clone(SIGCHLD), clone3: () => clone3(new clone_args({ exit_signal: SIGCHLD })) };
for (const [name, split] of Object.entries(forks)) {
  test(`Node works in a child of ${name}`, async () => {
    // Only libc's fork gives a child a new thread pool in place of one that had started.
    if (split === fork) await promises.stat('/');
    const pid = split();
    if (pid > 0) return EXPECT_EQ(42, WEXITSTATUS(statusOf(pid)));
    EXPECT_EQ(getpid(), process.pid);
    await new Promise((resolve) => setTimeout(resolve));
    await promises.stat('/');
    _exit(42);
  });
}
