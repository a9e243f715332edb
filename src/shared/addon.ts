// Loads the addon, and describes the functions of native/ that the runner and the runtime use.

import { addonPath, packageRoot } from './binaries';
import { UserError } from './util/user-error';

/** Mirrors native/channel.h. */
export enum FrameType {
  Message,
  Run,
  /** Like `Run`, but no job will follow that is worth forking ahead for. */
  RunLast,
  Kill,
  Sync,
  Output,
  Record,
  Snapshot,
  State,
  Done,
}

/** Mirrors native/journal.h. */
export enum RecordKind {
  Output,
  Log,
  Verdict,
  Snapshot,
}

export interface ReceivedFrame {
  text: string;
  /** A descriptor that came with it, or -1. */
  fd: number;
}

export type Word = number | bigint | ArrayBufferView | null | undefined;

interface Addon {
  socketPair(): [number, number];
  sendFrame(socket: number, type: FrameType, payload: string, fd: number): boolean;
  /** Blocks. Undefined when the peer is gone. */
  receiveFrame(socket: number): ReceivedFrame | undefined;

  /** Returns the supervisor's id or minus the error number here, and 0 in every job that the supervisor forks. */
  forkSupervisor(channel: number, ownChannel: number): number;
  /** In a job: blocks until it is told what to do. */
  awaitCommand(): string;
  /** The one that came with the command, or -1. */
  commandDescriptor(): number;
  /** Waits for a supervisor to end. A lost one is killed, with the orphans it left. */
  reapSupervisor(pid: number, lost: boolean): void;
  killDescendants(): void;
  /** The bytes that a file process has gained. Undefined if it has gained a thread, a child or a descriptor. */
  growth(): number | undefined;

  hasJournal(): boolean;
  /** False when there was no room. */
  record(kind: RecordKind, payload: string | Uint8Array): boolean;
  addToSlot(slot: number, delta: number): number;
  setSlot(slot: number, value: number): void;
  /** Writes all of it to `fd`, or to the journal where that cannot be done. */
  print(fd: number, payload: string | Uint8Array): void;
  /** For a process that has no supervisor. */
  openOwnJournal(): void;
  closeOwnJournal(): void;
  readJournal(): { type: FrameType; payload: Buffer }[];
  /** Whether this process has installed a seccomp filter. */
  isConfined(): boolean;

  /** True in a job's own process; false in its forks. */
  isOwner(): boolean;
  /** False once the test has closed the event loop's descriptors. */
  loopUsable(): boolean;
  requestsInFlight(): number;
  /** How many handles wait for signals, sockets or file events. It makes no system call. */
  countListeners(): number;
  /** Whether another turn of the event loop would find something. */
  hasEvents(): boolean;
  /** Whether another thread or a descendant wants a CPU, and the time that all have had. */
  lookAtOthers(): { working: boolean; cpuSeconds: number };
  /** Calls back at once when a promise is rejected with no handler, and when it gets one after all. */
  watchRejections(listener: (promise: object, isUnhandled: boolean, reason: unknown) => void): void;

  retireHelperThreads(): void;
  moveCodeToHugePages(): void;
  resetSignals(): void;
  startSession(): void;
  /** Fills `seed` with random bits and returns the process id. */
  identify(seed: Uint32Array): number;
  exit(code: number): never;
  execute(...argv: string[]): never;
  /** Opens a new file that has no name and lives in memory. */
  memoryFile(): number;
  seekToEnd(fd: number): void;
  isReadable(fd: number): boolean;

  /** With `pid`, returns in a new process that takes this one's place. */
  enterNamespaces(...names: string[]): void;
  detachMount(path: string): boolean;

  /** These two return minus the error number on failure. */
  fork(): number;
  syscall(number: number, ...args: Word[]): number | bigint;
  /** For the runtime's own needs: it adds no coverage and meets no injected fault. */
  ownSyscall(number: number, ...args: Word[]): number | bigint;
  addressOf(view: ArrayBufferView): bigint;
}

function load(): Addon {
  const path = addonPath();
  // That was for this process alone. See native/compact_heap.h.
  if (process.env.LD_PRELOAD === path) delete process.env.LD_PRELOAD;
  let cause = `there is no prebuilt one for ${process.platform}-${process.arch}`;
  try {
    if (path) return require(path);
  } catch (error) {
    cause = (error as Error).message.split('\n')[0];
  }
  throw new UserError(
    `cannot load the native addon: ${cause}. Build it with g++, make and python3: npm run --prefix ${packageRoot} install`,
  );
}

export const native: Addon = load();
