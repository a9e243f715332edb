// Writes the scenarios as a C program and as a test file. Each appends a line per scenario to ./outcomes.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scenarios, sys } from './scenarios';

const INTEGERS = 'fd n pid self parent page file dir reader writer sock peer handled result error'.split(' ');

const STRUCTS = {
  ...{ st: 'stat', stx: 'statx', fs: 'statfs', vfs: 'statvfs', how: 'open_how', iov: 'iovec' },
  ...{ ts: 'timespec', tv: 'timeval', itv: 'itimerval', its: 'itimerspec', spent: 'tms' },
  ...{ msg: 'msghdr', mmsg: 'mmsghdr', local: 'sockaddr_un', prog: 'sock_fprog', event: 'perf_event_attr' },
  ...{ watched: 'pollfd', ev: 'epoll_event', got: 'epoll_event', ready: 'fd_set', cpus: 'cpu_set_t' },
  ...{ limit: 'rlimit', usage: 'rusage', uts: 'utsname', machine: 'sysinfo', param: 'sched_param' },
  ...{ info: 'siginfo_t', set: 'sigset_t', old: 'sigset_t', stack: 'stack_t' },
  header: '__user_cap_header_struct',
};

/** In C, and in JavaScript. */
const OTHERS = [
  ['unsigned char buf[256]', 'buf = Buffer.alloc(256)'],
  ['int fds[2], ints[64], len[1]', '[fds, ints, len] = [2, 64, 1].map((length) => new Int32Array(length))'],
  ['long longs[16]', "longs = new (sys.struct({ all: ['i64', 16] }))().all"],
  ['timer_t timer[1]', 'timer = new Int32Array(1)'],
  ['struct timespec both[2]', 'both = sys.timespec.array(2)'],
  ['struct sock_filter code[4]', 'code = sys.sock_filter.array(4)'],
  ['struct __user_cap_data_struct caps[2]', 'caps = sys.__user_cap_data_struct.array(2)'],
  ['struct sigaction action', 'action = {}'],
  ['union sigval value = {7}', 'value = 7'],
  ['char template[] = "tXXXXXX"', "template = Buffer.from('tXXXXXX\\0')"],
  ['char *argv[] = {"sh", "-c", "exit $((CODE + 4))", NULL}', "argv = ['sh', '-c', 'exit $((CODE + 4))']"],
  ['char *envp[] = {"CODE=5", NULL}', "envp = ['CODE=5']"],
  ['void handler(int signal) { handled++; }', 'handler = () => handled++'],
];

const HEADERS =
  `arpa/inet.h dirent.h errno.h fcntl.h grp.h limits.h net/if.h poll.h sched.h signal.h stdbool.h stdint.h
  stdio.h stdlib.h string.h time.h unistd.h sys/auxv.h sys/epoll.h sys/eventfd.h sys/file.h sys/fsuid.h sys/inotify.h
  sys/ioctl.h sys/mman.h sys/mount.h sys/prctl.h sys/ptrace.h sys/random.h sys/resource.h sys/select.h sys/sendfile.h
  sys/signalfd.h sys/socket.h sys/stat.h sys/statfs.h sys/statvfs.h sys/syscall.h sys/sysinfo.h sys/sysmacros.h
  sys/time.h sys/timerfd.h sys/times.h sys/uio.h sys/un.h sys/utsname.h sys/wait.h sys/xattr.h linux/capability.h
  linux/filter.h linux/netlink.h linux/openat2.h linux/perf_event.h`.split(/\s+/);

/** libc has no function for these, or only lately. C tests make the system call. */
const BY_NUMBER =
  `openat2 close_range pivot_root open_tree move_mount mount_setattr fsopen fspick fsconfig fsmount mseal
  userfaultfd pidfd_open pidfd_getfd pidfd_send_signal kcmp clone3 capget capset seccomp landlock_create_ruleset
  landlock_add_rule landlock_restrict_self perf_event_open futex futex_waitv set_robust_list get_robust_list`.split(
    /\s+/,
  );

/** In a trace, the call under test stands between two of these: `lseek(-1, scenario, MARK)`. */
export const MARK = 0x7777;
/** Both programs take every descriptor up to this one, so that the next has the same number in each. */
const LAST_TAKEN = 63;

const words = new Set(scenarios.flatMap(({ setup, call, seen }) => `${setup} ${call} ${seen}`.match(/\w+/g)));

const START = `self = getpid(); parent = getppid(); umask(0o22); mkdir(here, 0o755); chdir(here);
  while (dup(out) <= ${LAST_TAKEN});`;

function body({ setup, kind, call, seen }, index) {
  const mark = `syscall(SYS_lseek, -1, ${index}, ${MARK});`;
  return `${setup} ${mark} clear();
    ${kind === 'void' ? `${call}; result = 0` : `result = integer(${call})`}; error = failure(); ${mark}
    if (getpid() != self) _exit(0);
    say(${kind === '~' ? 'result == -1 ? -1 : result != 0' : 'result'}); if (result == -1) say(error);
    ${seen.map((each) => `say(integer(${each}));`).join(' ')}`;
}

export function cProgram() {
  const constants = [...words, ...BY_NUMBER.map((name) => `SYS_${name}`)]
    .filter((name) => /^(number|bigint)$/.test(typeof sys[name]))
    .map((name) => `#ifndef ${name}\n#define ${name} (${sys[name]})\n#endif`);
  const cases = scenarios.map((each, index) =>
    each.kind === 'js' ? '' : `case ${index}: ${body(each, index)} break;`,
  );
  return `#define _GNU_SOURCE
${HEADERS.map((header) => `#include <${header}>`).join('\n')}
${constants.join('\n')}
#define BY_NUMBER(n, a, b, c, d, e, f, ...) syscall(n, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))
${BY_NUMBER.map((name) => `#define ${name}(...) BY_NUMBER(SYS_${name}, __VA_ARGS__, 0, 0, 0, 0, 0, 0)`).join('\n')}
#define integer(value) ((long)(value))
#define clear() (errno = 0)
#define failure() errno
#define say(value) dprintf(out, " %ld", (long)(value))
long ${INTEGERS.join(', ')};
${Object.entries(STRUCTS)
  .map(([name, type]) => `${/_t$|^fd_set$/.test(type) ? '' : 'struct '}${type} ${name};`)
  .join('\n')}
${OTHERS.map(([declaration]) => `${declaration};`).join('\n')}
int main(void) {
  char here[PATH_MAX];
  int out = open("outcomes", O_WRONLY | O_CREAT | O_APPEND, 0644), status;
  while (dup(out) < ${LAST_TAKEN});
  for (int index = 0; index < ${scenarios.length}; index++) {
    sprintf(strchr(getcwd(here, sizeof here), 0), "/%d", index);
    if (fork() == 0) {
      ${START}
      switch (index) { ${cases.join('\n')} }
      _exit(0);
    }
    wait(&status);
    dprintf(out, status ? " status %d\\n" : "\\n", status);
  }
}
`.replace(/\b0o(?=\d)/g, '0');
}

export function testFile() {
  const imported = [...new Set([...words, ...START.match(/\w+/g), 'SYS_lseek'])].filter(
    (name) => name in sys,
  );
  const bodies = scenarios.map((each, index) => `() => { ${body(each, index)} },`).join('\n');
  return `import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { test } from 'ktest';
import * as sys from 'ktest/sys';
const { ${imported.join(', ')} } = sys;
let out, here, ${INTEGERS.map((name) => `${name} = 0`).join(', ')};
${Object.entries(STRUCTS)
  .map(([name, type]) => `const ${name} = new sys.${`struct_${type}` in sys ? `struct_${type}` : type}();`)
  .join('\n')}
${OTHERS.map(([, declaration]) => `const ${declaration};`).join('\n')}
// A pointer counts as 1, and null as 0.
const integer = (value) =>
  typeof value === 'bigint' ? BigInt.asIntN(64, value) : typeof value === 'number' ? value : Number(Boolean(value));
const clear = () => sys.setErrno(0);
const failure = sys.errno;
const say = (value) => sys.write(out, ' ' + (typeof value === 'boolean' ? Number(value) : value));
const scenarios = [${bodies.replace(/&(?=[a-z])/g, '').replaceAll('NULL', 'null')}];
test('all', { timeout: 600 }, () => {
  const status = new Int32Array(1);
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc');
  out = open('outcomes', O_WRONLY | O_CREAT | sys.O_APPEND, 0o644);
  while (dup(out) < ${LAST_TAKEN});
  for (const [index, scenario] of scenarios.entries()) {
    here = process.cwd() + '/' + index;
    // So that the child need not collect, for which V8 calls getpid.
    gc({ type: 'minor' });
    if (fork() === 0) {
      ${START}
      try {
        scenario();
      } catch (thrown) {
        say(thrown.name === 'RangeError' ? thrown.name : thrown);
      }
      _exit(0);
    }
    wait(status);
    write(out, status[0] ? ' status ' + status[0] + '\\n' : '\\n');
  }
});
`;
}

export const outcomesIn = (cwd) =>
  readFileSync(join(cwd, 'outcomes'), 'utf8')
    .split('\n')
    .slice(0, -1)
    .map((line) => line.trim());
