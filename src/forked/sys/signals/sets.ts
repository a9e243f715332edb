// Signal sets and masks. A `sigset_t` is the kernel's, of 64 bits.

import C = require('../generated');

import { type Int, int, output } from '../arguments';
import { call } from '../call';
import { decodeResult } from '../errno';
import { native, type Register } from '../native';
import { bytesOf, type Memory, type Word } from '../struct';

export function signalSet(set: Word, name: string): Register {
  return output(set, name, C.sigset_t.size);
}

function bytesIn(set: Memory): Buffer {
  signalSet(set, 'set');
  return bytesOf(set);
}

/** Gives `use` the set and the signal's bit in it. */
function withSignal(set: Memory, signum: Int, use: (bytes: Buffer, bit: bigint) => number): number {
  const bytes = bytesIn(set);
  const isValid = int(signum, 'signum') > 0 && signum < C.NSIG;
  return decodeResult(isValid ? use(bytes, 1n << (BigInt(signum) - 1n)) : -C.EINVAL);
}

function store(bytes: Buffer, mask: bigint): number {
  bytes.writeBigUInt64LE(BigInt.asUintN(64, mask));
  return 0;
}

export function sigemptyset(set: Memory): number {
  return store(bytesIn(set), 0n);
}

/** Leaves out the signals that libc keeps for itself, as libc does: `setuid` would hang with them blocked. */
export function sigfillset(set: Memory): number {
  const below = (signum: number) => (1n << BigInt(signum - 1)) - 1n;
  return store(bytesIn(set), below(C.SIGRTMIN) | ~below(native.firstRealTimeSignal));
}

export function sigaddset(set: Memory, signum: Int): number {
  return withSignal(set, signum, (bytes, bit) => store(bytes, bytes.readBigUInt64LE() | bit));
}

export function sigdelset(set: Memory, signum: Int): number {
  return withSignal(set, signum, (bytes, bit) => store(bytes, bytes.readBigUInt64LE() & ~bit));
}

export function sigismember(set: Memory, signum: Int): number {
  return withSignal(set, signum, (bytes, bit) => (bytes.readBigUInt64LE() & bit ? 1 : 0));
}

/** Changes the mask of the calling thread. */
export function sigprocmask(how: Int, set: Word, oldset: Word = null): number {
  return call(
    C.SYS_rt_sigprocmask,
    int(how, 'how'),
    signalSet(set, 'set'),
    signalSet(oldset, 'oldset'),
    C.sigset_t.size,
  );
}

export function sigpending(set: Word): number {
  return call(C.SYS_rt_sigpending, signalSet(set, 'set'), C.sigset_t.size);
}
