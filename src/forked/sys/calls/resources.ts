// Limits, usage and scheduling.

import C = require('../generated');

import { memoryAt } from '../address';
import { atMostInt, type IntLike, input, int, long, output, refuse } from '../arguments';
import { call } from '../call';
import { bitsOf } from '../native';
import { bytesOf, type Memory, type Word } from '../struct';

export function getrlimit(resource: IntLike, rlim: Word): number {
  return call(C.SYS_prlimit64, 0, int(resource, 'resource'), 0, output(rlim, 'rlim', C.rlimit.size));
}

export function setrlimit(resource: IntLike, rlim: Word): number {
  return call(C.SYS_prlimit64, 0, int(resource, 'resource'), input(rlim, 'rlim', C.rlimit.size), 0);
}

export function prlimit(pid: IntLike, resource: IntLike, new_limit: Word, old_limit: Word): number {
  return call(
    C.SYS_prlimit64,
    int(pid, 'pid'),
    int(resource, 'resource'),
    input(new_limit, 'new_limit', C.rlimit.size),
    output(old_limit, 'old_limit', C.rlimit.size),
  );
}

export function getrusage(who: IntLike, usage: Word): number {
  return call(C.SYS_getrusage, int(who, 'who'), output(usage, 'usage', C.rusage.size));
}

export function sysinfo(info: Word): number {
  return call(C.SYS_sysinfo, output(info, 'info', C.struct_sysinfo.size));
}

export function getrandom(buf: Word, size: IntLike, flags: IntLike): number {
  return call(C.SYS_getrandom, output(buf, 'buf', size), long(size, 'size'), int(flags, 'flags'));
}

export function sched_getcpu(): number {
  const cpu = new Uint32Array(1);
  return call(C.SYS_getcpu, cpu, 0, 0) < 0 ? -1 : cpu[0];
}

export function sched_yield(): number {
  return call(C.SYS_sched_yield);
}

export function sched_getscheduler(pid: IntLike): number {
  return call(C.SYS_sched_getscheduler, int(pid, 'pid'));
}

export function sched_setscheduler(pid: IntLike, policy: IntLike, param: Word): number {
  return call(
    C.SYS_sched_setscheduler,
    int(pid, 'pid'),
    int(policy, 'policy'),
    input(param, 'param', C.sched_param.size),
  );
}

export function sched_setaffinity(pid: IntLike, cpusetsize: IntLike, mask: Word): number {
  return call(
    C.SYS_sched_setaffinity,
    int(pid, 'pid'),
    long(cpusetsize, 'cpusetsize'),
    input(mask, 'mask', cpusetsize),
  );
}

/** Returns 0 and clears what the kernel did not fill, as libc does. */
export function sched_getaffinity(pid: IntLike, cpusetsize: IntLike, mask: Word): number {
  const set = output(mask, 'mask', cpusetsize);
  const size = atMostInt(cpusetsize, 'cpusetsize');
  const filled = call(C.SYS_sched_getaffinity, int(pid, 'pid'), size, set);
  if (filled < 0) return filled;
  memoryAt(bitsOf(set), size).fill(0, filled);
  return 0;
}

function cpuIn(set: Memory, cpu: IntLike): [byte: number, bit: number] {
  const index = int(cpu, 'cpu');
  if (index >>> 3 >= bytesOf(set).length) refuse(RangeError, 'cpu', 'within the set', cpu);
  return [index >> 3, 1 << (index & 7)];
}

export function CPU_ZERO(set: Memory): void {
  bytesOf(set).fill(0);
}

export function CPU_SET(cpu: IntLike, set: Memory): void {
  const [byte, bit] = cpuIn(set, cpu);
  bytesOf(set)[byte] |= bit;
}

export function CPU_CLR(cpu: IntLike, set: Memory): void {
  const [byte, bit] = cpuIn(set, cpu);
  bytesOf(set)[byte] &= ~bit;
}

export function CPU_ISSET(cpu: IntLike, set: Memory): boolean {
  const [byte, bit] = cpuIn(set, cpu);
  return (bytesOf(set)[byte] & bit) !== 0;
}

export function CPU_COUNT(set: Memory): number {
  return bytesOf(set).reduce((count, byte) => count + byte.toString(2).replaceAll('0', '').length, 0);
}
