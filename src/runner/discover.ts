// Loads every file to learn its cases, since the plan comes before the first result.

import type { CaseId, LogEvent } from '../results/events';
import type { DeclaredCase } from '../runtime/protocol';
import type { TestFile } from './find-files';
import { Host, type Obstacle } from './host';
import type { Session } from './session';

/** One result line of the plan. */
export interface PlannedCase {
  id: CaseId;
  /** Absent where the line stands for a whole file. */
  declared?: DeclaredCase;
  /** Its place among the file's cases. */
  index: number;
  /** Set when the result is known without running anything. */
  obstacle?: Obstacle;
}

export interface PlannedFile extends TestFile {
  cases: PlannedCase[];
  /** All that the file declared, to compare a second load with. */
  signature: string;
  /** What the first load logged, where there will be no second. */
  log: LogEvent[];
  /** The first load itself, where it is kept. */
  host?: Host;
}

export function signatureOf(cases: DeclaredCase[]): string {
  return JSON.stringify(cases.map(({ name, signal, xfail }) => [name, signal, xfail]));
}

export const wholeFile = ({ name }: TestFile, obstacle?: Obstacle): PlannedCase => ({
  id: { name, file: name, fullName: name },
  index: 0,
  obstacle,
});

async function discoverFile(session: Session, file: TestFile, isOnlyFile: boolean): Promise<PlannedFile> {
  const planned: PlannedFile = { ...file, cases: [], signature: '', log: [] };
  const { interruption } = session.limits;
  if (interruption)
    return { ...planned, cases: [wholeFile(file, { status: 'error', reason: interruption })] };

  const host = await Host.start(session, file.path);
  let obstacle = await host.load();
  if (isOnlyFile && !obstacle && host.cases.length > 0) {
    planned.host = host;
  } else {
    const atExit = await host.close();
    if (obstacle?.status !== 'error') obstacle = atExit ?? obstacle;
  }
  if (obstacle) {
    host.drain((event) => planned.log.push(event));
    return { ...planned, cases: [wholeFile(file, obstacle)] };
  }
  const cases = host.cases.map((declared, index) => {
    const { name, attributes } = declared;
    return {
      id: { name, file: file.name, fullName: isOnlyFile ? name : `${file.name}:${name}`, attributes },
      declared,
      index,
    };
  });
  return { ...planned, cases, signature: signatureOf(host.cases) };
}

/** Keeping a thousand hosts alive would cost gigabytes, so only a lone file's first load is also its last. */
export async function discover(session: Session, files: TestFile[]): Promise<PlannedFile[]> {
  const planned: PlannedFile[] = [];
  for (const [index, file] of files.entries()) {
    // esbuild works ahead, beside the loads.
    for (const { path } of files.slice(index, index + 8)) session.sources.compile({ path });
    planned.push(await discoverFile(session, file, files.length === 1));
  }
  return planned;
}
