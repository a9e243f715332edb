// Writes to the shared memory that carries a job's results to its supervisor.

import { native, RecordKind } from '../../shared/addon';
import type { FaultStep } from '../../shared/probes';
import type { Site } from '../../shared/protocol';
import { type FailureRecord, type JournalRecord, type Phase, Slot } from '../../shared/protocol';
import { context } from '../harness/context';

let afterWrite: (() => void) | undefined;

/** For `--no-fork`, where no supervisor reads the journal. */
export function onEveryWrite(listener: () => void): void {
  afterWrite = listener;
}

function write(kind: RecordKind, record: JournalRecord): void {
  native.record(kind, JSON.stringify(record));
  afterWrite?.();
}

export function print(fd: number, bytes: Uint8Array): void {
  native.print(fd, bytes);
  afterWrite?.();
}

const readSlot = (slot: Slot): number => native.addToSlot(slot, 0);

export function readSlots(): { failures: number; assertions: number; skips: number; phase: Phase } {
  const [failures, assertions, skips, phase] = [Slot.Failures, Slot.Assertions, Slot.Skips, Slot.Phase].map(
    readSlot,
  );
  return { failures: failures + readSlot(Slot.Rejections), assertions, skips, phase };
}

/** False in a process that ktest did not fork, such as a program that a case started. */
export function inJob(): boolean {
  return native.hasJournal();
}

export function recordFailure(record: FailureRecord): void {
  native.addToSlot(Slot.Failures, 1);
  context.failures++;
  write(RecordKind.Verdict, record);
}

export function withdrawFailure(): void {
  // In a child forked by the handler, the failure is the parent's.
  if (context.failures === 0) return;
  native.addToSlot(Slot.Failures, -1);
  context.failures--;
}

/** Whether any process or thread of the job has failed or skipped. */
export function hasFailedOrSkipped(): boolean {
  return readSlot(Slot.Failures) + readSlot(Slot.Skips) > 0;
}

export function recordAssertion(): void {
  native.addToSlot(Slot.Assertions, 1);
}

export function recordSkip(reason: string): void {
  native.addToSlot(Slot.Skips, 1);
  context.skipped = true;
  write(RecordKind.Verdict, { type: 'skip', reason });
}

export function recordLog(text: string, site: Site | undefined): void {
  write(RecordKind.Log, { type: 'log', text, site });
}

export function recordNote(text: string): void {
  write(RecordKind.Verdict, { type: 'note', text });
}

export function recordWarning(text: string): void {
  write(RecordKind.Verdict, { type: 'warning', text });
}

export function recordRejection(failure: FailureRecord): void {
  write(RecordKind.Verdict, { type: 'rejection', failure });
}

export function recordExpectedReports(keys: string[]): void {
  write(RecordKind.Verdict, { type: 'expectedReports', keys });
}

export function recordFaultStep(step: FaultStep): void {
  write(RecordKind.Verdict, { type: 'fault', ...step });
}

export function enterPhase(phase: Phase): void {
  native.setSlot(Slot.Phase, phase);
}
