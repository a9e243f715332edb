// `ktest/sys`: the kernel's ABI, with libc's names and conventions.

import { yieldToRunningCopy } from '../../shared/loader/running-copy';

// The values of './generated/declarations', for which `export *` is too slow. Whatever is exported by
// name replaces the headers' version: epoll_event, MAP_FAILED, SIG_ERR and SIGRTMIN.
Object.assign(exports, require('./generated'));

export { addressOf, memoryAt } from './address';
export type { Int } from './arguments';
export * from './calls/clocks';
export * from './calls/control-messages';
export * from './calls/credentials';
export * from './calls/epoll';
export { epoll_event } from './calls/epoll';
export * from './calls/events';
export * from './calls/files';
export * from './calls/futex';
export * from './calls/inodes';
export * from './calls/ioctl';
export * from './calls/landlock';
export * from './calls/libc';
export * from './calls/memory';
export { MAP_FAILED } from './calls/memory';
export * from './calls/mounts';
export * from './calls/namespaces';
export * from './calls/netlink';
export * from './calls/paths';
export * from './calls/pipes';
export * from './calls/poll';
export * from './calls/processes';
export * from './calls/ptrace';
export * from './calls/resources';
export * from './calls/seccomp';
export * from './calls/socket-addresses';
export * from './calls/sockets';
export * from './calls/temporary';
export * from './calls/wait';
export * from './calls/xattrs';
export { type Checkpoint, checkpoint, waitUntilBlocked } from './concurrency/checkpoint';
export { clone, clone3, fork } from './concurrency/clone';
export { type Condition, condition, type Mutex, mutex } from './concurrency/mutex';
export { resultOf, type Sequence, type SequenceStep, sequence } from './concurrency/sequence';
export { errno, errnoName, setErrno } from './errno';
export { type FaultOutcome, injectFaults } from './faults';
export * from './generated/declarations';
export { SIG_ERR, type SignalAction, sigaction, signal } from './signals/actions';
export * from './signals/calls';
export { SIGRTMIN } from './signals/calls';
export type { SignalContext, SignalHandler } from './signals/dispatch';
export {
  sigaddset,
  sigdelset,
  sigemptyset,
  sigfillset,
  sigismember,
  sigpending,
  sigprocmask,
} from './signals/sets';
export * from './struct';
export { syscall, syscall64 } from './syscall';
export { type LastingThread, lastingThread, type Thread, type ThreadCall, thread } from './threads/thread';

yieldToRunningCopy(module, 'ktest/sys');
