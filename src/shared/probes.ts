// What the runner, a case and a guest's host say to each other about coverage and injected faults.

import { native as addon } from './addon';

/** One run of `injectFaults`: the `n`th allocation fails, in the case's `sweep`th sweep. Both count from 1. */
export interface Fault {
  sweep: number;
  n: number;
}

export interface ProbeSettings {
  coverage?: string;
  coverageDiff?: string;
  firstFault?: Fault;
}

/** What the runner asks of a case. */
export interface Probes {
  /** The socket to which its tasks send their KCOV buffers. */
  coverageSocket?: string;
  firstFault?: Fault;
}

/** `task` tells apart the threads and children of a case that sweep at once. */
export type FaultStep =
  | { step: 'set'; originals: Record<string, string> }
  | { step: 'begin' | 'blame' | 'end'; task: string; fault: Fault };

/** What one attempt at a case reached. Addresses are in hexadecimal. */
export interface Reached {
  /** Base 64 of 64-bit words, as KCOV gives them: less the offset of KASLR, even in modules. */
  addresses: string;
  /** Likewise, in order, from the start of each `execve` that succeeded to the end of its program. */
  execs: string[];
  /** How many of its tasks could not be followed. */
  uncollected: number;
  /** Base 64 of the kernel's ELF notes, which hold its build id. */
  notes?: string;
  /** Where `_stext` is. */
  textStart?: string;
  modules: LoadedModule[];
}

export interface LoadedModule {
  name: string;
  notes?: string;
  /** Where each section of code is. */
  sections: Record<string, string>;
}

/** native/kcov.cc and native/probes.cc. */
interface Addon {
  /** In the runner, before any of the next four. Throws where there is no KCOV. */
  openKcov(): void;
  listenForTraces(path: string): number;
  /** A task's buffer, -1 for one that was lost, or undefined when none waits. */
  receiveTrace(socket: number): number | undefined;
  traceHasEnded(fd: number): boolean;
  readTrace(
    fd: number,
  ): { addresses: Buffer; exec: Buffer; overflowed: boolean; uncollected: number } | undefined;

  collectCoverage(socketPath: string): void;
  /** Makes the `n`th allocation in this thread's further calls fail. */
  beginFault(n: number): void;
  /** 0 if one has failed, above 0 if there were too few, and below 0 if the count was lost. */
  endFault(): number;
}

export const native = addon as typeof addon & Addon;
