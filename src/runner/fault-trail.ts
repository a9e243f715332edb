// Follows a job's sweeps of faults, so that whatever goes wrong in one names the fault.

import type { LogEvent } from '../shared/events';
import { faultInWords } from '../shared/fault-text';
import type { Fault, FaultStep } from '../shared/probes';
import { restoreWhenIdle } from './case-state';

/** The ledger adds the first of these to a failed case's reason and rerun command. */
export const faultNote = (fault: Fault, test?: string): LogEvent & { fault: Fault } => ({
  type: 'log',
  kind: 'note',
  text: `That was with ${faultInWords(fault)}`,
  test,
  fault,
});

export class FaultTrail {
  /** By task, the run that has not ended. */
  readonly #open = new Map<string, Fault>();

  constructor(private readonly log: (event: LogEvent) => void) {}

  take(record: FaultStep, test: string): void {
    if (record.step === 'set') restoreWhenIdle(record.originals);
    else if (record.step === 'begin') this.#open.set(record.task, record.fault);
    else this.#open.delete(record.task);
    if (record.step === 'blame') this.log(faultNote(record.fault, test));
  }

  /** The job is over, so a run that is still open crashed or hung. */
  close(test: string): void {
    for (const fault of this.#open.values()) this.log(faultNote(fault, test));
    this.#open.clear();
  }
}
