// The runner's side of native/supervisor.cc: starts jobs, kills them, and hears how they ended.

import { constants } from 'node:os';
import { FrameType } from '../../shared/addon';
import { type JobCommand, Phase, Slot } from '../../shared/protocol';
import type { Channel } from './channel';
import { cannotFork } from './resources';

/** What the kernel and the journal say about a job. */
export interface JobState {
  failures: number;
  /** Those of the failures that are promises left rejected by a process that ended before Node could say so. */
  rejections: number;
  assertions: number;
  skips: number;
  phase: Phase;
  exitCode?: number;
  signal?: number;
  /** It was still running when `kill` reached it. */
  killed: boolean;
  /** Set when the job's fate is unknown. */
  lost?: string;
  outputCut: boolean;
  /** How many other processes had to be killed, and the first few by id and name. */
  leftovers: number;
  leftoverNames: string;
  /** Some process did not die when it was killed. */
  stuck: boolean;
  durationMs: number;
}

export type FrameListener = (type: FrameType, payload: Buffer) => void;

/** Longer than a supervisor can take to give up on a stuck process. */
const ANSWER_PATIENCE_MS = 15_000;
const SLOTS = 8;

function decodeState(bytes: Buffer): JobState {
  const word = (index: number) => bytes.readInt32LE(index * 4);
  const [status, killed, cut, confined, stuck, forkErrno, leftovers] = [0, 1, 2, 3, 4, 5, 6].map((index) =>
    word(SLOTS + index),
  );
  const phase: Phase = word(Slot.Phase);
  // A seccomp filter that forbids exit_group has only killed ktest's own last call.
  const killedAtExit = confined && phase === Phase.Done && !killed;
  const signal = killedAtExit ? 0 : status & 0x7f;
  return {
    failures: word(Slot.Failures) + word(Slot.Rejections),
    rejections: word(Slot.Rejections),
    assertions: word(Slot.Assertions),
    skips: word(Slot.Skips),
    phase,
    exitCode: signal ? undefined : killedAtExit ? word(Slot.ExitCode) : (status >> 8) & 0xff,
    signal: signal || undefined,
    killed: killed !== 0,
    lost: forkErrno ? cannotFork(forkErrno) : undefined,
    outputCut: cut !== 0,
    leftovers,
    leftoverNames: bytes.toString('utf8', (SLOTS + 8) * 4),
    stuck: stuck !== 0,
    durationMs: bytes.readFloatLE((SLOTS + 7) * 4),
  };
}

export function lostState(why: string): JobState {
  return { ...decodeState(Buffer.alloc((SLOTS + 8) * 4)), exitCode: undefined, lost: why };
}

export class Supervisor {
  /** False once it is gone, or has a process under it that will not die. */
  usable = true;
  #job?: { listener: FrameListener; finish(state: JobState): void };
  #onSync?: (state: JobState) => void;
  #giveUp?: NodeJS.Timeout;

  constructor(
    readonly pid: number,
    private readonly channel: Channel,
  ) {
    channel.onFrame = (type, payload) => {
      if (type === FrameType.Done) this.#finish(decodeState(payload));
      else if (type === FrameType.State) this.#onSync?.(decodeState(payload));
      else this.#job?.listener(type, payload);
    };
    channel.closed.then(() => {
      this.usable = false;
      this.#finish(lostState('the process that supervised it was killed or stopped'));
    });
  }

  run(command: JobCommand, listener: FrameListener, { fd = -1, last = false } = {}): Promise<JobState> {
    if (!this.usable) return Promise.resolve(lostState('the process that was to supervise it is gone'));
    return new Promise((finish) => {
      this.#job = { listener, finish };
      this.channel.send(last ? FrameType.RunLast : FrameType.Run, command, fd);
    });
  }

  /** Resolves once everything that the job has printed and recorded so far has been heard. Its `leftovers` are the job's orphans. */
  sync(): Promise<JobState> {
    return new Promise((resolve) => {
      this.#onSync = resolve;
      this.channel.send(FrameType.Sync);
    });
  }

  /** Spares it looking at the journal until the next `sync`. A hundred that look fifty times a second add up. */
  doze(): void {
    this.channel.send(FrameType.Sync, true);
  }

  /** Asks the job's whole process group to end. */
  terminate(): void {
    if (this.#job) this.channel.send(FrameType.Kill, constants.signals.SIGTERM);
  }

  kill(): void {
    if (!this.#job || this.#giveUp) return;
    this.channel.send(FrameType.Kill, constants.signals.SIGKILL);
    this.#giveUp = setTimeout(() => this.close(), ANSWER_PATIENCE_MS);
  }

  close(): void {
    this.channel.close();
  }

  #finish(state: JobState): void {
    clearTimeout(this.#giveUp);
    if (state.stuck) this.usable = false;
    this.#job?.finish(state);
    this.#job = this.#giveUp = undefined;
  }
}
