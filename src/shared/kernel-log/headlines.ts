// The one list of lines with which a kernel opens a report of its own fault. Each names the file that prints it.

/**
 * `warning`: the kernel has noticed a fault and goes on. `crash`: it may go on, with damage done. `panic`: it stops.
 * `halt`: the panic that ends a boot with nothing left to run.
 */
export type ReportKind = 'warning' | 'crash' | 'panic' | 'halt';

const CRASHES = [
  // The sanitizers, mm/slub.c, the scheduler, the soft-lockup detector, bad accesses on x86, and more.
  /(?:(?:NMI )?watchdog: |\[ )?BUG[: ]/,
  /[Kk]ernel BUG at /, // lib/bug.c
  /Oops\b/,
  // die(), whatever the trap is called.
  /[\w ,()-]{1,120}: [0-9a-f]{4,16} \[#\d+\]/,
  /general protection fault[,:]/, // arch/x86/kernel/traps.c
  /PANIC: double fault/,
  /Internal error: [^[]{0,200}\[#/, // arch/arm64/kernel/traps.c
  /SError Interrupt on CPU/,
  /Unable to handle kernel /, // arch/arm64/mm/fault.c
  /(?:(?:NMI )?watchdog: )?(?:CPU\d+: )?Watchdog detected hard LOCKUP/, // kernel/watchdog.c
  /pagealloc: (?:single bit error|memory corruption)/, // mm/page_poison.c
];

// Drivers and mitigations open mere advice with `WARNING:` too, so each real form is named.
const WARNINGS = [
  // WARN(), in its three generations: kernel/panic.c
  /WARNING: (?:CPU: \d+ |at \S|\S{1,300} at \S{1,300}, CPU#\d)/,
  // kernel/locking/lockdep.c, which once said INFO
  /(?:WARNING|(?:\[ )?INFO): (?:possible .{1,80} detected|\S+-safe -> \S+-unsafe lock order|inconsistent lock state)/,
  /(?:WARNING|(?:\[ )?INFO): (?:suspicious RCU usage|trying to register non-static key)/,
  /WARNING: (?:bad unlock balance|bad contention|chain_key collision|Nested lock was not taken|held lock freed)/,
  /WARNING: (?:.{1,40} still has locks held|lock held when returning to user space)/,
  // arch/x86/kernel/unwind_*.c and dumpstack_*.c
  /WARNING: (?:kernel stack (?:regs|frame pointer) at|stack recursion on|stack going in the wrong direction)/,
  /WARNING: can't (?:dereference|access) (?:iret )?registers/,
  /UBSAN: /, // lib/ubsan.c
  /INFO: task .{1,60} (?:blocked(?: in I\/O wait)?|can't die) for more than/, // kernel/hung_task.c
  /(?:rcu: )?INFO: rcu_\w+ (?:self-)?detected (?:expedited )?stall/, // kernel/rcu/
  /(?:smp: )?csd: Detected non-responsive CSD lock/, // kernel/smp.c
  /unregister_netdevice: waiting for \S+ to become free/, // net/core/dev.c
  /kmemleak: \d+ new suspected memory leaks/, // mm/kmemleak.c
  /irq \d+: nobody cared/, // kernel/irq/spurious.c
  /unchecked MSR access error: /, // arch/x86/mm/extable.c
  /VFS: Busy inodes after unmount/, // fs/super.c
];

const anyOf = (patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|');
const HEADLINE = new RegExp(`^[ \\t]{0,16}(?:(${anyOf(WARNINGS)})|${anyOf(CRASHES)})`);
const HALT = /VFS: Unable to mount root fs|No working init found|Attempted to kill init! exitcode=0x0+\b/;

/** `text` is a line of the kernel's log without its time stamp. */
export function kindOfReport(text: string): ReportKind | undefined {
  // A panic may break into any line.
  if (text.includes('Kernel panic - ')) return HALT.test(text) ? 'halt' : 'panic';
  const match = HEADLINE.exec(text);
  if (match) return match[1] ? 'warning' : 'crash';
}
