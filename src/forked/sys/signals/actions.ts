// sigaction, with handlers written in JavaScript.

import C = require('../generated');

import { isMainThread } from 'node:worker_threads';
import { installedHandlers } from '../../checks/kinds';
import { inJob } from '../../runtime/journal';
import { type Int, type IntLike, int, long, refuse, viewOf } from '../arguments';
import { atEnd } from '../concurrency/hooks';
import { decodeResult, fail } from '../errno';
import { native } from '../native';
import { bytesOf, type Memory } from '../struct';
import { dispatch, handlers, type SignalHandler } from './dispatch';
import { signalSet } from './sets';

/** What `signal` returns on failure, like every other call. */
export const SIG_ERR = -1;

/** C's `struct sigaction`, as a plain object. Either handler field takes a function, `SIG_DFL` or `SIG_IGN`. */
export interface SignalAction {
  sa_handler?: SignalHandler | Int;
  sa_sigaction?: SignalHandler | Int;
  sa_mask?: Memory;
  sa_flags?: Int;
}

const FIELDS = ['sa_handler', 'sa_sigaction', 'sa_mask', 'sa_flags'];

/** The signals that have a function now, and whether it asked for the SA_SIGINFO that it always gets. */
const caught = new Map<number, boolean>();
let isReceiving = false;

function handlerOf(act: SignalAction): SignalHandler | Int {
  const unknown = typeof act === 'object' ? Object.keys(act).find((key) => !FIELDS.includes(key)) : act;
  if (unknown !== undefined || typeof act !== 'object')
    refuse(TypeError, 'act', `an object of ${FIELDS.join(', ')}`, act);
  const handler = act.sa_sigaction ?? act.sa_handler ?? C.SIG_DFL;
  return typeof handler === 'function' ? handler : long(handler, 'sa_handler');
}

/** Mirrors Action in native/signals.cc. */
function encode(handler: SignalHandler | Int, { sa_flags = 0, sa_mask }: SignalAction): BigUint64Array {
  if (sa_mask !== undefined) signalSet(sa_mask, 'sa_mask');
  return BigUint64Array.of(
    typeof handler === 'function' ? native.signalEntry : BigInt(handler),
    BigInt(int(sa_flags, 'sa_flags') >>> 0),
    sa_mask === undefined ? 0n : bytesOf(sa_mask).readBigUInt64LE(),
  );
}

function decode(signum: number, [address, flags, mask]: BigUint64Array): SignalAction {
  const own = address === native.signalEntry ? handlers.get(signum) : undefined;
  const handler = own ?? (address <= C.SIG_IGN ? Number(address) : address);
  const added = caught.get(signum) === false ? BigInt(C.SA_SIGINFO) : 0n;
  return {
    sa_handler: handler,
    sa_sigaction: handler,
    sa_mask: new C.sigset_t({ sig: [mask] }),
    sa_flags: Number(flags & ~added),
  };
}

function remember(signum: number, handler: SignalHandler | Int, flags: bigint): void {
  if (typeof handler === 'function') {
    handlers.set(signum, handler);
    installedHandlers.add(handler);
    caught.set(signum, (flags & BigInt(C.SA_SIGINFO)) !== 0n);
    atEnd(native.runQueuedHandlers);
  } else {
    caught.delete(signum);
  }
  // An async case may be waiting for the handler. A worker or a plain script has to be able to end.
  if (isReceiving && isMainThread && inJob()) native.awaitSignals(caught.size > 0);
}

/**
 * `int sigaction(int signum, const struct sigaction *act, struct sigaction *oldact)`
 *
 * A handler has run by the time the call that raised or met its signal returns. If it throws or a check in it
 * fails, the case fails. `oldact` is an object to fill.
 *
 * @example
 * sigaction(SIGUSR1, { sa_handler: (signum, info) => log(info.si_pid), sa_flags: SA_RESTART }, null);
 * @see [sigaction(2)](https://man7.org/linux/man-pages/man2/sigaction.2.html)
 */
export function sigaction(
  signum: IntLike,
  act: SignalAction | null,
  oldact: SignalAction | null = null,
): number {
  const number = int(signum, 'signum');
  if (typeof oldact !== 'object' || viewOf(oldact))
    refuse(TypeError, 'oldact', 'a plain object or null', oldact);
  const handler = act === null ? C.SIG_DFL : handlerOf(act);
  const action = act && encode(handler, act);
  const isFunction = typeof handler === 'function';
  if (isFunction && !isReceiving) native.receiveSignals(dispatch);
  isReceiving ||= isFunction;

  native.runQueuedHandlers();
  const old = new BigUint64Array(3);
  if (decodeResult(native.sigaction(number, action, old, isFunction)) < 0) return -1;
  const previous = oldact && decode(number, old);
  if (action) remember(number, handler, action[1]);
  if (oldact) Object.assign(oldact, previous);
  return 0;
}

/**
 * `sighandler_t signal(int signum, sighandler_t handler)`
 *
 * Returns the handler before, or `SIG_ERR`. Interrupted calls restart, as with libc's.
 * @see [signal(2)](https://man7.org/linux/man-pages/man2/signal.2.html)
 */
export function signal(signum: IntLike, handler: SignalHandler | Int): SignalHandler | Int {
  if (handler === undefined || handler === null)
    refuse(TypeError, 'handler', 'a function, SIG_DFL or SIG_IGN', handler);
  if (handler === SIG_ERR) return fail(C.EINVAL);
  const old: SignalAction = {};
  sigaction(signum, { sa_handler: handler, sa_flags: C.SA_RESTART }, old);
  return old.sa_handler ?? SIG_ERR;
}
