// Runs this thread's JavaScript signal handlers when the addon says so, and makes their failures the case's.

import C = require('../generated');

import { context } from '../../harness/context';
import { Stop } from '../../harness/stop';
import { inJob, recordFailure } from '../../runtime/journal';
import { recordThrown } from '../../runtime/uncaught';
import { memoryAt } from '../address';
import { type IntLike, long } from '../arguments';
import { lastCall } from '../errno';
import { Delivery, native } from '../native';

/** The state that a signal interrupted. It is of use only until the handler returns. */
export interface SignalContext {
  /** The address of the `ucontext_t`. */
  readonly address: bigint;
  /** Sets the register that holds a system call's result, as a SIGSYS handler does to emulate the call. */
  setReturnValue(value: IntLike): void;
}

/**
 * `context` is null for a signal that had to wait, as it came while JavaScript was running. `tid` is the thread that
 * the kernel gave the signal to, which need not be the one that runs the handler.
 */
export type SignalHandler = (
  signum: number,
  info: C.siginfo_t,
  context: SignalContext | null,
  tid: number,
) => unknown;

/** A handler stays here when it is replaced, for a signal that is already queued. */
export const handlers = new Map<number, SignalHandler>();

export function dispositionOf(signum: number): bigint {
  const action = new BigUint64Array(3);
  native.sigaction(signum, null, action, false);
  return action[0];
}

function runHandler(info: C.siginfo_t, address: bigint, tid: number): void {
  let isRunning = true;
  const setReturnValue = (value: IntLike): void => {
    if (!isRunning) throw new Error('setReturnValue: the handler has returned');
    native.setReturnValue(address, long(value, 'value'));
  };
  const interrupted = { ...lastCall };
  try {
    handlers.get(info.si_signo)?.(info.si_signo, info, address ? { address, setReturnValue } : null, tid);
  } finally {
    isRunning = false;
    Object.assign(lastCall, interrupted);
  }
}

/** With the default disposition back, the addon lets the signal kill the process, as a second fault would. */
function endAfterFault(signum: number): void {
  if (dispositionOf(signum) === BigInt(C.SIG_DFL) || !inJob()) return;
  recordFailure({
    type: 'error',
    text: `The handler of signal ${signum} returned, but JavaScript cannot go on after a fault: make the access with memcpy() or tryMemcpy()`,
  });
  native.exit(C.EXIT_FAILURE);
}

export function dispatch(delivery: Delivery, infoAddress: bigint, contextAddress: bigint, tid: number): void {
  const info = C.siginfo_t.at(Buffer.from(memoryAt(infoAddress, C.siginfo_t.size)));
  const { si_signo } = info;
  try {
    if (delivery === Delivery.Overflow)
      throw new Error('Signals were lost: there was no memory for those that had to wait');
    runHandler(info, contextAddress, tid);
  } catch (error) {
    if (!inJob()) throw error;
    recordThrown(error, `In the handler of signal ${si_signo}: `);

    if (delivery === Delivery.CannotResume) native.exit(context.failures ? C.EXIT_FAILURE : C.EXIT_SUCCESS);
    throw new Stop('a signal handler stopped the case');
  }
  if (delivery === Delivery.CannotResume) endAfterFault(si_signo);
}
