// Gathers the KCOV buffers of one attempt's tasks, which native/kcov.cc sends here.

import { closeSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { native, type Reached } from '../shared/probes';
import { UserError } from '../shared/util/user-error';
import { kernelIdentity, loadedModules } from './kernel-layout';
import { type Log, note, warning } from './processes/job-log';

/** How often the buffers of tasks that have ended are freed. Waking is dear under emulation. */
const POLL_MS = 100;

export function openKcov(): void {
  try {
    native.openKcov();
  } catch (error) {
    throw new UserError(
      `--coverage needs root, a kernel with CONFIG_KCOV, and debugfs mounted (${(error as Error).message})`,
    );
  }
}

export class Collector {
  readonly socketPath: string;
  readonly #folder: string;
  readonly #socket: number;
  readonly #timer: NodeJS.Timeout;
  /** A module that the case unloads is gone by its end. */
  readonly #modulesBefore = loadedModules();
  readonly #buffers = new Set<number>();
  readonly #addresses = new Set<bigint>();
  readonly #execs = new Set<string>();
  #received = 0;
  #uncollected = 0;
  #overflowed = false;

  constructor() {
    openKcov();
    this.#folder = mkdtempSync(join(tmpdir(), 'ktest-kcov-'));
    this.socketPath = join(this.#folder, 's');
    try {
      this.#socket = native.listenForTraces(this.socketPath);
    } catch (error) {
      rmSync(this.#folder, { recursive: true });
      throw new UserError(`--coverage cannot make its socket: ${(error as Error).message}`);
    }
    this.#timer = setInterval(() => this.#poll(false), POLL_MS).unref();
  }

  /** For when all of the attempt's processes are gone. */
  finish(log: Log, test: string): void {
    clearInterval(this.#timer);
    this.#poll(true);
    closeSync(this.#socket);
    rmSync(this.#folder, { recursive: true, force: true });
    if (this.#overflowed) log(warning('A KCOV buffer was full, so some coverage is missing', test));
    const uncollected = this.#received === 0 ? 1 : this.#uncollected;
    if (uncollected > 0) {
      const why = 'started under a filter or a tracer, or out of reach of KCOV';
      log(note(`No coverage from ${uncollected} of its threads and processes: ${why}`, test));
    }
    const modules = new Map([...this.#modulesBefore, ...loadedModules()].map((each) => [each.name, each]));
    const reached: Reached = {
      addresses: Buffer.from(BigUint64Array.from(this.#addresses).buffer).toString('base64'),
      execs: [...this.#execs],
      uncollected,
      ...kernelIdentity(),
      modules: [...modules.values()],
    };
    log({ ...note(JSON.stringify(reached)), isCoverage: true });
  }

  #poll(isOver: boolean): void {
    for (
      let fd = native.receiveTrace(this.#socket);
      fd !== undefined;
      fd = native.receiveTrace(this.#socket)
    ) {
      this.#received++;
      if (fd < 0) this.#uncollected++;
      else this.#buffers.add(fd);
    }
    // The first holds counters that all the tasks share.
    for (const fd of [...this.#buffers].slice(isOver ? 0 : 1)) {
      if (isOver || native.traceHasEnded(fd)) this.#read(fd);
    }
  }

  #read(fd: number): void {
    const trace = native.readTrace(fd);
    this.#buffers.delete(fd);
    closeSync(fd);
    this.#uncollected += trace?.uncollected ?? 1;
    if (!trace) return;
    if (trace.exec.length > 0) this.#execs.add(trace.exec.toString('base64'));
    this.#overflowed ||= trace.overflowed;
    for (let at = 0; at < trace.addresses.length; at += 8)
      this.#addresses.add(trace.addresses.readBigUInt64LE(at));
  }
}
