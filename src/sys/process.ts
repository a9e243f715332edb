// Processes.

import { native } from '../native/addon';
import { afterFork } from '../runtime/identity';
import { decodeResult } from './errno';
import { syscall } from './syscall';

const [WAIT4, KILL] = process.arch === 'x64' ? [61, 62] : [260, 129];

/** Returns twice. Checks that fail in the child fail the case; a child that returns from the body exits. */
export function fork(): number {
  const pid = decodeResult(native.fork());
  if (pid === 0) afterFork();
  return pid;
}

export function waitpid(pid: number, status: Int32Array | null, flags: number): number {
  return Number(syscall(WAIT4, pid, status, flags, null));
}

export function kill(pid: number, signal: number): number {
  return Number(syscall(KILL, pid, signal));
}

export function _exit(code: number): never {
  return native.exit(code);
}
