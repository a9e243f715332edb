// Cases append recorded kernel messages to a file that stands in for /dev/kmsg.

import { expect, test } from 'vitest';
import { bin, run, scratch } from '../support/cli';
import { results, runSource, source } from '../support/results';
import { NAMESPACES, testWith } from '../support/tools';

const WARNING = 'WARNING: CPU: 1 PID: 212 at drivers/demo/demo.c:40 demo_ioctl+0x1c/0x30';
const END = '---[ end trace 0000000000000000 ]---';

const PRINTK = `const printk = (...lines) => fs.appendFileSync('kmsg', lines.map((line) => line + '\\n').join(''));
  const warn = () => printk('4,901,5000,-;------------[ cut here ]------------', '4,902,5001,-;${WARNING}', '4,903,5002,-;Call Trace:', '4,904,5003,-;${END}', '6,905,5004,-;unrelated');`;
const watched = (body, flags = []) =>
  runSource(PRINTK + body, ['--kernel-log', 'kmsg', ...flags], { kmsg: `${WARNING} (old)\n` });

test('each kind of report fails its case, and ordinary messages do not', async () => {
  const reports = [
    WARNING,
    'WARNING: drivers/demo/demo.c:40 at demo_ioctl+0x1c/0x30, CPU#1: demo/212',
    'WARNING: possible circular locking dependency detected',
    'WARNING: suspicious RCU usage',
    'INFO: trying to register non-static key.',
    'BUG: KASAN: slab-use-after-free in demo_read+0x10/0x20',
    'BUG: KFENCE: out-of-bounds read in demo_read+0x10/0x20',
    'BUG: sleeping function called from invalid context at mm/slab.h:1',
    'BUG kmalloc-64 (Not tainted): Redzone overwritten',
    'UBSAN: shift-out-of-bounds in drivers/demo/demo.c:12:5',
    'kernel BUG at mm/slub.c:1!',
    'Oops: general protection fault, maybe for address 0x0: 0000 [#1] PREEMPT SMP',
    'Internal error: Oops: 0000000096000004 [#1] SMP',
    'Unable to handle kernel NULL pointer dereference at virtual address 0000000000000000',
    'watchdog: BUG: soft lockup - CPU#0 stuck for 22s! [demo:212]',
    'INFO: task demo:212 blocked for more than 120 seconds.',
    'rcu: INFO: rcu_preempt detected stalls on CPUs/tasks:',
    '[ BUG: Invalid wait context ]',
    'INFO: task dd:12 blocked in I/O wait for more than 120 seconds.',
    'unregister_netdevice: waiting for lo to become free. Usage count = 2',
    'kmemleak: 3 new suspected memory leaks (see /sys/kernel/debug/kmemleak)',
    'smp: csd: Detected non-responsive CSD lock (#1) on CPU#0, waiting 5000000000 ns for CPU#01 x(y).',
    'watchdog: Watchdog detected hard LOCKUP on cpu 1',
    'watchdog: CPU0: Watchdog detected hard LOCKUP on cpu 1',
    'pagealloc: memory corruption',
    'divide error: 0000 [#1] SMP',
    'WARNING: HARDIRQ-safe -> HARDIRQ-unsafe lock order detected',
    'WARNING: demo/212 still has locks held!',
    'WARNING: at drivers/demo/demo.c:40 demo_ioctl+0x1c/0x30()',
  ];
  const ordinary = [
    'node[212]: segfault at 0 ip 0 sp 0 error 6',
    'traps: node[212] general protection fault ip:0',
    'demo: DEBUG: on',
    "WARNING: fbcon: Driver 'demo' missed to adjust virtual screen size (0x0 vs. 128x16)",
    'WARNING: The mand mount option has been deprecated and',
    'FAULT_INJECTION: forcing a failure.',
    'INFO: NMI handler (perf_event_nmi_handler) took too long to run: 1.000 msecs',
    'Spectre V2 : WARNING: Unprivileged eBPF is enabled',
  ];
  const prefixes = ['', '4,7,1000,-,caller=T1;', '[   12.345678] ', '<4>[   12.345678][  T212] '];
  const lines = [...reports, ...ordinary].map((line, index) => prefixes[index % 4] + line);
  const { cases } = await watched(
    `${JSON.stringify(lines)}.forEach((line, n) => test('t' + n, () => printk(line)));`,
  );
  expect(cases.map(({ status, reason }) => [status, reason])).toEqual([
    ...reports.map((line) => ['fail', `Kernel report: ${line}`]),
    ...ordinary.map(() => ['pass', '']),
  ]);
});

test('the text is attached, and neither xfail, a skip nor a retry excuses it', async () => {
  const { statuses, stdout } = await watched(
    `test('before', () => {});
    test('warns', () => { if (!fs.existsSync('once')) warn(); fs.writeFileSync('once', ''); });
    test('xfail', { xfail: 'known' }, () => { warn(); EXPECT_EQ(1, 2); });
    test('skips', () => { warn(); skip('no'); });
    test('after', () => {});
    testF(fixture('unload', { suiteTeardown: warn }), 't', () => {});`,
    ['--retries', '1'],
  );
  expect(Object.values(statuses)).toEqual(['pass', 'fail', 'fail', 'fail', 'pass', 'fail']);
  expect(stdout).toContain(
    `# warns: Kernel report:\n# | ${WARNING}\n# | Call Trace:\n# | ${END}\n#          FAIL`,
  );
});

test('expectKernelReport demands a report, and excuses only that one', async () => {
  const { cases } = await watched(`
    test('comes', () => EXPECT_EQ(7, expectKernelReport(/demo_ioctl/g, () => { warn(); return 7; })));
    test('comes_later', () => expectKernelReport('Call Trace', async () => { await fs.promises.stat('.'); warn(); }));
    test('oops', () => expectKernelReport(/NULL pointer/, () => printk('BUG: kernel NULL pointer dereference', 'Oops: 0002 [#1]', '${END}')));
    test('absent', () => expectKernelReport(/demo_ioctl/, () => printk('demo_ioctl: no report')));
    test('too_early', () => { warn(); expectKernelReport(/demo_ioctl/, () => {}); });
    test('one_too_many', () => expectKernelReport(/demo_ioctl/, () => { warn(); printk('BUG: other'); }));
    test('then_again', () => { expectKernelReport(/demo_ioctl/, warn); warn(); });`);
  const none = 'Expected a kernel report matching /demo_ioctl/, but none came';
  expect(cases.map(({ reason }) => reason)).toEqual([
    '',
    '',
    '',
    none,
    none,
    'Kernel report: BUG: other',
    `Kernel report: ${WARNING}`,
  ]);
});

test('under -j the blame is shared, and the log says so', async () => {
  const { cases } = await watched(
    `test('waits', () => { fs.writeFileSync('up', ''); while (!fs.existsSync('warned')); });
    test('warns', () => { while (!fs.existsSync('up')); warn(); fs.writeFileSync('warned', ''); });`,
    ['-j', '2'],
  );
  for (const each of cases)
    expect(each).toMatchObject({
      status: 'fail',
      log: expect.stringContaining('the blame is shared: 2 cases'),
    });
});

test('with --kernel-log off, a case that expects a report skips', async () => {
  const { cases } = await runSource("test('t', () => expectKernelReport(/x/, () => {}));", [
    '--kernel-log',
    'off',
  ]);
  expect(cases[0]).toMatchObject({ status: 'skip', reason: 'the kernel log is not being watched' });
});

const inNamespace = (setUp, cwd, ...args) =>
  run('unshare', ['-rm', 'sh', '-ec', `${setUp}; exec "$@"`, 'sh', process.execPath, bin, ...args], { cwd });

testWith(NAMESPACES)('a new taint fails its case, unless it only repeats a report', async () => {
  const cwd = scratch({
    kmsg: '',
    tainted: '1\n',
    't.ts':
      source(`${PRINTK} const taint = (flags) => fs.writeFileSync('tainted', flags + '\\n', { flag: 'r+' });
      test('old', () => {});
      test('expected', () => expectKernelReport(/demo/, () => { warn(); taint(513); }));
      test('taints', () => taint(4609));
      test('oopses', () => { printk('Oops: 0002 [#1]'); taint(4737); });
      test('after', () => {});`),
  });
  const { stdout } = await inNamespace(
    'mount --bind tainted /proc/sys/kernel/tainted',
    cwd,
    '--kernel-log',
    'kmsg',
    't.ts',
  );
  expect(stdout.match(/^not ok.*|New taint.*/gm)).toEqual([
    'New taint: O (out-of-tree module)',
    'not ok 3 global.taints',
    'not ok 4 global.oopses',
  ]);
});

testWith(NAMESPACES)('where the log cannot be read, the run says so once', async () => {
  const cwd = scratch({
    't.ts': source("test('a', () => {}); test('b', () => expectKernelReport(/x/, () => {}));"),
  });
  const { stdout, stderr, code } = await inNamespace(
    'mount -t tmpfs none /dev; touch /dev/null',
    cwd,
    't.ts',
  );
  expect(stderr).toBe(
    '# ktest: cannot read the kernel log (/dev/kmsg: no such file or directory), so kernel reports will go unnoticed\n',
  );
  expect([stdout.includes('ok 2 global.b # SKIP cannot read the kernel log'), code]).toEqual([true, 0]);
});

test("the device's escapes are decoded, and a message may hold several lines", async () => {
  const { cases } = await watched(String.raw`
    test('tab', () => expectKernelReport(/a\tb é\\/, () => printk('3,1,1,-;BUG: a\\x09b \\xc3\\xa9\\x5c')));
    test('inner', () => printk('3,2,1,-;\\x0aBUG: on the second line'));`);
  expect(cases.map(({ reason }) => reason)).toEqual(['', 'Kernel report: BUG: on the second line']);
});

test('a report made while a file loads falls to that file, even if it comes only once', async () => {
  const once = (name) => `${PRINTK} if (!fs.existsSync('${name}')) warn(); fs.writeFileSync('${name}', '');`;
  const cwd = scratch({
    kmsg: '',
    'a.ts': source("test('t', () => {});"),
    'b.ts': source(`${once('b')} test('left_out', () => {}); test('t', () => {}); test('u', () => {});`),
    'helper.ts': source(once('helper')),
  });
  const { cases } = await results(['--kernel-log', 'kmsg', '-T', 'left_out', '.'], { cwd });
  expect(cases.map(({ fullName, status, reason }) => [fullName, status, reason])).toEqual([
    ['a.ts:global.t', 'pass', ''],
    ['b.ts:global.t', 'fail', `Kernel report: ${WARNING}`],
    ['b.ts:global.u', 'pass', ''],
    ['helper.ts', 'error', `Kernel report: ${WARNING}`],
  ]);
});

testWith(NAMESPACES)('a run that starts with KASAN or lockdep spent says so', async () => {
  const cwd = scratch({ kmsg: '', 't.ts': source("test('t', () => {});") });
  // A /proc of our own, whose few files that Node needs lead to the real one.
  const proc = `mkdir -p real; mount --rbind /proc real; mount -t tmpfs none /proc; cd /proc; ln -s "$OLDPWD"/real/self .
    mkdir -p sys/kernel; echo 32 >sys/kernel/tainted; echo '0 T kasan_report' >kallsyms`;
  const warnings = async (more) =>
    (await inNamespace(`${proc}; ${more}; cd "$OLDPWD"`, cwd, '--kernel-log', 'kmsg', 't.ts')).stderr.match(
      /KASAN|lockdep/g,
    );
  expect(await warnings("echo ' debug_locks:    0' >lockdep_stats")).toEqual(['KASAN', 'lockdep']);
  expect(await warnings("echo ' debug_locks:    1' >lockdep_stats; echo kasan_multi_shot >cmdline")).toBe(
    null,
  );
});
