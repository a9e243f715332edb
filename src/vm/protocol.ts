// What the host and the agent in a guest say to each other: one JSON value a line, on a port of their own.

import type { TransformFailure, TransformOptions, TransformResult } from 'esbuild';
import type { PlannedFile } from '../runner/plan/discover';
import type { TestFile } from '../runner/plan/find-files';
import type { RunSettings } from '../runner/run';
import type { Obstacle, Verdict } from '../runner/verdict';
import type { LogEvent } from '../shared/events';

export const PORT_NAME = 'ktest';
/** Where the guest keeps what the host has sent along. */
export const GUEST_FOLDER = '/run/ktest';
export const BUNDLE_LOADER = `${GUEST_FOLDER}/bundled.cjs`;

/** The first line of the bundle: where each module's code lies in the rest, by its path. */
export type BundleIndex = Record<string, [from: number, to: number]>;

/** What the host's esbuild made of a file's text. */
export type Transformed =
  { result: TransformResult } | { failure: Pick<TransformFailure, 'message' | 'errors'> };

export interface ModuleLoad {
  /** It was not in the kernel before. */
  isNew: boolean;
  /** What modprobe said, if it failed. */
  refusal?: string;
  /** A kernel report that the load caused. */
  report?: string[];
}

/** Each request with its answer. One is open at a time. */
export interface Calls {
  start(settings: RunSettings): { release: string };
  loadModule(name: string): ModuleLoad;
  discover(what: { file: TestFile; isOnlyFile: boolean }): PlannedFile;
  run(files: PlannedFile[]): null;
}

export type HostMessage =
  | { type: 'call'; name: keyof Calls; argument: unknown }
  | { type: 'proceed'; obstacle?: Obstacle }
  | ({ type: 'transformed'; id: number } & Transformed);

/** `at` counts the cases of a `run` request. A case that is `starting` waits for the host's `proceed`. */
export type CaseMessage =
  | { type: 'starting'; at: number }
  | { type: 'log'; at: number; event: LogEvent }
  | { type: 'ended'; at: number; verdict: Verdict };

export type GuestMessage =
  | CaseMessage
  | { type: 'alive' }
  | { type: 'answer'; value: unknown }
  | { type: 'refusal' | 'warning'; text: string }
  | { type: 'transform'; id: number; source: string; options: TransformOptions }
  | { type: 'read'; path: string };
