// Limits, usage and scheduling.

import C = require('../generated');

import { memoryAt } from '../address';
import { atMostInt, type IntLike, input, int, long, output } from '../arguments';
import { addBit, hasBit, removeBit } from '../bit-sets';
import { call } from '../call';
import { bitsOf } from '../native';
import { bytesOf, type Memory, type Word } from '../struct';

/**
 * `int getrlimit(int resource, struct rlimit *rlim)`
 * @see [getrlimit(2)](https://man7.org/linux/man-pages/man2/getrlimit.2.html)
 */
export function getrlimit(resource: IntLike, rlim: Word): number {
  return call(C.SYS_prlimit64, 0, int(resource, 'resource'), 0, output(rlim, 'rlim', C.rlimit.size));
}

/**
 * `int setrlimit(int resource, const struct rlimit *rlim)`
 * @see [setrlimit(2)](https://man7.org/linux/man-pages/man2/setrlimit.2.html)
 */
export function setrlimit(resource: IntLike, rlim: Word): number {
  return call(C.SYS_prlimit64, 0, int(resource, 'resource'), input(rlim, 'rlim', C.rlimit.size), 0);
}

/**
 * `int prlimit(pid_t pid, int resource, const struct rlimit *new_limit, struct rlimit *old_limit)`
 * @see [prlimit(2)](https://man7.org/linux/man-pages/man2/prlimit.2.html)
 */
export function prlimit(pid: IntLike, resource: IntLike, new_limit: Word, old_limit: Word): number {
  return call(
    C.SYS_prlimit64,
    int(pid, 'pid'),
    int(resource, 'resource'),
    input(new_limit, 'new_limit', C.rlimit.size),
    output(old_limit, 'old_limit', C.rlimit.size),
  );
}

/**
 * `int getrusage(int who, struct rusage *usage)`
 * @see [getrusage(2)](https://man7.org/linux/man-pages/man2/getrusage.2.html)
 */
export function getrusage(who: IntLike, usage: Word): number {
  return call(C.SYS_getrusage, int(who, 'who'), output(usage, 'usage', C.rusage.size));
}

/**
 * `clock_t times(struct tms *buf)`
 * @see [times(2)](https://man7.org/linux/man-pages/man2/times.2.html)
 */
export function times(buf: Word): number {
  return call(C.SYS_times, output(buf, 'buf', C.tms.size));
}

/**
 * `int sysinfo(struct sysinfo *info)`
 * @see [sysinfo(2)](https://man7.org/linux/man-pages/man2/sysinfo.2.html)
 */
export function sysinfo(info: Word): number {
  return call(C.SYS_sysinfo, output(info, 'info', C.struct_sysinfo.size));
}

/**
 * `ssize_t getrandom(void *buf, size_t size, unsigned int flags)`
 * @see [getrandom(2)](https://man7.org/linux/man-pages/man2/getrandom.2.html)
 */
export function getrandom(buf: Word, size: IntLike, flags: IntLike): number {
  return call(C.SYS_getrandom, output(buf, 'buf', size), long(size, 'size'), int(flags, 'flags'));
}

/**
 * `int sched_getcpu(void)`
 * @see [sched_getcpu(3)](https://man7.org/linux/man-pages/man3/sched_getcpu.3.html)
 */
export function sched_getcpu(): number {
  const cpu = new Uint32Array(1);
  return call(C.SYS_getcpu, cpu, 0, 0) < 0 ? -1 : cpu[0];
}

/**
 * `int sched_yield(void)`
 * @see [sched_yield(2)](https://man7.org/linux/man-pages/man2/sched_yield.2.html)
 */
export function sched_yield(): number {
  return call(C.SYS_sched_yield);
}

/**
 * `int sched_getscheduler(pid_t pid)`
 * @see [sched_getscheduler(2)](https://man7.org/linux/man-pages/man2/sched_getscheduler.2.html)
 */
export function sched_getscheduler(pid: IntLike): number {
  return call(C.SYS_sched_getscheduler, int(pid, 'pid'));
}

/**
 * `int sched_setscheduler(pid_t pid, int policy, const struct sched_param *param)`
 * @see [sched_setscheduler(2)](https://man7.org/linux/man-pages/man2/sched_setscheduler.2.html)
 */
export function sched_setscheduler(pid: IntLike, policy: IntLike, param: Word): number {
  return call(
    C.SYS_sched_setscheduler,
    int(pid, 'pid'),
    int(policy, 'policy'),
    input(param, 'param', C.sched_param.size),
  );
}

/**
 * `int sched_setaffinity(pid_t pid, size_t cpusetsize, const cpu_set_t *mask)`
 * @see [sched_setaffinity(2)](https://man7.org/linux/man-pages/man2/sched_setaffinity.2.html)
 */
export function sched_setaffinity(pid: IntLike, cpusetsize: IntLike, mask: Word): number {
  return call(
    C.SYS_sched_setaffinity,
    int(pid, 'pid'),
    long(cpusetsize, 'cpusetsize'),
    input(mask, 'mask', cpusetsize),
  );
}

/**
 * `int sched_getaffinity(pid_t pid, size_t cpusetsize, cpu_set_t *mask)`
 *
 * Returns 0 and clears what the kernel did not fill, as libc does.
 * @see [sched_getaffinity(2)](https://man7.org/linux/man-pages/man2/sched_getaffinity.2.html)
 */
export function sched_getaffinity(pid: IntLike, cpusetsize: IntLike, mask: Word): number {
  const set = output(mask, 'mask', cpusetsize);
  const size = atMostInt(cpusetsize, 'cpusetsize');
  const filled = call(C.SYS_sched_getaffinity, int(pid, 'pid'), size, set);
  if (filled < 0) return filled;
  memoryAt(bitsOf(set), size).fill(0, filled);
  return 0;
}

/**
 * `void CPU_ZERO(cpu_set_t *set)`
 * @see [CPU_ZERO(3)](https://man7.org/linux/man-pages/man3/CPU_ZERO.3.html)
 */
export function CPU_ZERO(set: Memory): void {
  bytesOf(set).fill(0);
}

/**
 * `void CPU_SET(int cpu, cpu_set_t *set)`
 * @see [CPU_SET(3)](https://man7.org/linux/man-pages/man3/CPU_SET.3.html)
 */
export function CPU_SET(cpu: IntLike, set: Memory): void {
  addBit(set, cpu, 'cpu');
}

/**
 * `void CPU_CLR(int cpu, cpu_set_t *set)`
 * @see [CPU_CLR(3)](https://man7.org/linux/man-pages/man3/CPU_CLR.3.html)
 */
export function CPU_CLR(cpu: IntLike, set: Memory): void {
  removeBit(set, cpu, 'cpu');
}

/**
 * `int CPU_ISSET(int cpu, cpu_set_t *set)`
 * @see [CPU_ISSET(3)](https://man7.org/linux/man-pages/man3/CPU_ISSET.3.html)
 */
export function CPU_ISSET(cpu: IntLike, set: Memory): boolean {
  return hasBit(set, cpu, 'cpu');
}

/**
 * `int CPU_COUNT(cpu_set_t *set)`
 * @see [CPU_COUNT(3)](https://man7.org/linux/man-pages/man3/CPU_COUNT.3.html)
 */
export function CPU_COUNT(set: Memory): number {
  return bytesOf(set).reduce((count, byte) => count + byte.toString(2).replaceAll('0', '').length, 0);
}
