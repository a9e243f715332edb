// What this machine allows the run, for deciding how much to do ahead and for explaining what could not start.

import { availableParallelism, freemem } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { readIfPossible } from '../../shared/util/files';

const MOST_KEPT_BYTES = 130e6;
/** Below this, a process that is forked ahead could take the place of one that is needed. */
const AMPLE_PROCESSES = 256;

/** `unlimited`, `max` and an absent file are all no limit. */
const asLimit = (text: string | undefined): number => (/^\d/.test(text ?? '') ? Number(text) : Infinity);

function softLimit(name: string): number {
  return asLimit(
    new RegExp(`^Max ${name} +(\\S+)`, 'm').exec(readIfPossible('/proc/self/limits') ?? '')?.[1],
  );
}

/** The least `pids.max` of this process's cgroup and those above it. */
function cgroupProcessLimit(): number {
  const names = /^0::(.*)/m.exec(readIfPossible('/proc/self/cgroup') ?? '')?.[1].split('/') ?? [];
  const folders = names.map((_, index) => names.slice(0, index + 1).join('/'));
  return Math.min(...folders.map((folder) => asLimit(readIfPossible(`/sys/fs/cgroup${folder}/pids.max`))));
}

export interface Allowance {
  /** Whether forking ahead is safe, and has a core to do it on. */
  forksAhead: boolean;
  /** For loaded files that wait for their turn. */
  files: number;
  bytes: number;
}

/** A small share of each limit, since the rest is for the tests. */
export function allowance(): Allowance {
  const processes = Math.min(softLimit('processes'), cgroupProcessLimit());
  const memory = Math.min(freemem(), process.constrainedMemory?.() || Infinity);
  return {
    forksAhead: processes >= AMPLE_PROCESSES && availableParallelism() > 1,
    files: processes >= AMPLE_PROCESSES ? Math.min(processes / 16, softLimit('open files') / 8) : 0,
    bytes: Math.min(MOST_KEPT_BYTES, memory / 8),
  };
}

/** The limits that are set, as a clause to follow a failure to make a process or a thread. */
export function limitsClause(): string {
  const limits = Object.entries({
    'ulimit -u': softLimit('processes'),
    "the cgroup's pids.max": cgroupProcessLimit(),
  })
    .filter(([, limit]) => limit < Infinity)
    .map(([name, limit]) => `${name} is ${limit}`);
  return limits.length > 0 ? ` (${limits.join(', ')})` : '';
}

export function cannotFork(errno: number): string {
  const name = getSystemErrorName(-errno);
  if (name === 'EAGAIN') return `fork failed with EAGAIN: there are too many processes${limitsClause()}`;
  if (name === 'EMFILE') return `fork failed with EMFILE: ulimit -n is ${softLimit('open files')}`;
  return `fork failed with ${name}`;
}
