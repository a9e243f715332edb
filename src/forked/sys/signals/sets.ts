// Signal sets and masks. A `sigset_t` is the kernel's, of 64 bits.

import C = require('../generated');

import { type IntLike, int, output } from '../arguments';
import { call } from '../call';
import { decodeResult } from '../errno';
import { native, type Register } from '../native';
import { bytesOf, type Memory, type Word } from '../struct';

const bitOf = (signum: number): bigint => 1n << BigInt(signum - 1);

/** The signals that libc keeps for itself, and out of sets and masks: `setuid` would hang with them blocked. */
const RESERVED = bitOf(native.firstRealTimeSignal) - bitOf(C.SIGRTMIN);

export function signalSet(set: Word, name: string): Register {
  return output(set, name, C.sigset_t.size);
}

function bytesIn(set: Memory): Buffer {
  signalSet(set, 'set');
  return bytesOf(set);
}

/** Gives `use` the set and the signal's bit in it. */
function withSignal(set: Memory, signum: IntLike, use: (bytes: Buffer, bit: bigint) => number): number {
  const bytes = bytesIn(set);
  const number = int(signum, 'signum');
  return decodeResult(number > 0 && number < C.NSIG ? use(bytes, bitOf(number)) : -C.EINVAL);
}

function store(bytes: Buffer, mask: bigint): number {
  bytes.writeBigUInt64LE(BigInt.asUintN(64, mask));
  return 0;
}

/**
 * `int sigemptyset(sigset_t *set)`
 * @see [sigemptyset(3)](https://man7.org/linux/man-pages/man3/sigemptyset.3.html)
 */
export function sigemptyset(set: Memory): number {
  return store(bytesIn(set), 0n);
}

/**
 * `int sigfillset(sigset_t *set)`
 *
 * Leaves out the signals that libc keeps for itself, as libc does.
 * @see [sigfillset(3)](https://man7.org/linux/man-pages/man3/sigfillset.3.html)
 */
export function sigfillset(set: Memory): number {
  return store(bytesIn(set), ~RESERVED);
}

/**
 * `int sigaddset(sigset_t *set, int signum)`
 * @see [sigaddset(3)](https://man7.org/linux/man-pages/man3/sigaddset.3.html)
 */
export function sigaddset(set: Memory, signum: IntLike): number {
  return withSignal(set, signum, (bytes, bit) =>
    bit & RESERVED ? -C.EINVAL : store(bytes, bytes.readBigUInt64LE() | bit),
  );
}

/**
 * `int sigdelset(sigset_t *set, int signum)`
 * @see [sigdelset(3)](https://man7.org/linux/man-pages/man3/sigdelset.3.html)
 */
export function sigdelset(set: Memory, signum: IntLike): number {
  return withSignal(set, signum, (bytes, bit) =>
    bit & RESERVED ? -C.EINVAL : store(bytes, bytes.readBigUInt64LE() & ~bit),
  );
}

/**
 * `int sigismember(const sigset_t *set, int signum)`
 * @see [sigismember(3)](https://man7.org/linux/man-pages/man3/sigismember.3.html)
 */
export function sigismember(set: Memory, signum: IntLike): number {
  return withSignal(set, signum, (bytes, bit) => (bytes.readBigUInt64LE() & bit ? 1 : 0));
}

/** A set that is given by its address goes to the kernel unread. */
function withoutReserved(set: Register): Register {
  return ArrayBuffer.isView(set) ? BigUint64Array.of(bytesOf(set).readBigUInt64LE() & ~RESERVED) : set;
}

/**
 * `int sigprocmask(int how, const sigset_t *set, sigset_t *oldset)`
 *
 * Changes the mask of the calling thread.
 * @see [sigprocmask(2)](https://man7.org/linux/man-pages/man2/sigprocmask.2.html)
 */
export function sigprocmask(how: IntLike, set: Word, oldset: Word = null): number {
  return call(
    C.SYS_rt_sigprocmask,
    int(how, 'how'),
    withoutReserved(signalSet(set, 'set')),
    signalSet(oldset, 'oldset'),
    C.sigset_t.size,
  );
}

/**
 * `int sigpending(sigset_t *set)`
 * @see [sigpending(2)](https://man7.org/linux/man-pages/man2/sigpending.2.html)
 */
export function sigpending(set: Word): number {
  return call(C.SYS_rt_sigpending, signalSet(set, 'set'), C.sigset_t.size);
}
