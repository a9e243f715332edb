// Recognises the console lines with which a kernel reports a crash.

/** `oops`: the kernel may go on. `panic`: it stops. `halt`: the panic that ends a boot with nothing left to run. */
export type CrashKind = 'oops' | 'panic' | 'halt';

const BUGS = [
  'K[A-Z]*SAN:',
  'KFENCE:',
  'kernel NULL pointer',
  'unable to handle',
  'soft lockup',
  'workqueue lockup',
  'spinlock ',
  'scheduling while atomic',
  'sleeping function',
  'Bad (?:page|rss)',
  '\\w+ stack guard page',
  'stack guard page',
];
const OOPSES = [
  `(?:watchdog: )?BUG: (?:${BUGS.join('|')})`,
  '[Kk]ernel BUG at ',
  'Oops(?::| -| ?\\[#)',
  'Internal error: [^[]{0,200}\\[#',
  'Unable to handle kernel ',
  'general protection fault[,:]',
  '(?:NMI watchdog: |watchdog: (?:CPU\\d+: )?)?Watchdog detected hard LOCKUP',
];
const CRASH = new RegExp(`(Kernel panic - not syncing)|^[ \\t]{0,16}(?:${OOPSES.join('|')})`);
const HALT = /VFS: Unable to mount root fs|No working init found|Attempted to kill init! exitcode=0x0+\b/;

/** `text` is a console line without its time stamp. A `WARNING` is no crash. */
export function crashIn(text: string): CrashKind | undefined {
  const match = CRASH.exec(text);
  if (!match) return undefined;
  if (!match[1]) return 'oops';
  return HALT.test(text) ? 'halt' : 'panic';
}

/** Tests of the kernel's own detectors, which pass by making it report a crash. */
export function provokesCrashes(name: string): boolean {
  return /k[acm]san|kfence|lkdtm|kunit_fault|kunit_test_fault/i.test(name);
}
