// Loads every file to learn its cases, since the plan comes before the first result.

import type { CaseId, LogEvent } from '../../shared/events';
import type { DeclaredCase } from '../../shared/protocol';
import { Lanes } from '../../shared/util/lanes';
import { UserError } from '../../shared/util/user-error';
import type { KernelBlame, Sighting } from '../kernel-blame';
import { FileProcess } from '../processes/file-process';
import { asKsftProgram, type Program } from '../programs/recognize';
import type { Session } from '../session';
import type { Obstacle } from '../verdict';
import type { TestFile } from './find-files';

/** One result line of the plan: a declared case, a program, or a file that did not load. */
export interface PlannedCase {
  id: CaseId;
  declared?: DeclaredCase;
  /** Its place among the file's declared cases. */
  index: number;
  program?: Program;
  /** Set when the result is known without running anything. */
  obstacle?: Obstacle;
}

export interface PlannedFile extends TestFile {
  cases: PlannedCase[];
  /** All that the file declared, to compare a second load with. */
  signature: string;
  /** What the kernel reported during the first load, which falls to the first case that is chosen. */
  atLoad?: Sighting;
  /** Of the first load. A run shows those of the load that its cases come from. */
  warnings?: string[];
  /** The first load itself, where it is kept. */
  fileProcess?: FileProcess;
}

/** How many files esbuild works ahead of the loads. */
const COMPILE_AHEAD = 8;
/** For how many files a process is forked while another is at work. */
export const FORK_AHEAD = 2;

export function signatureOf(cases: DeclaredCase[]): string {
  return JSON.stringify(cases.map(({ name, signal, xfail }) => [name, signal, xfail]));
}

export function asOneCase(file: TestFile, what: Pick<PlannedCase, 'obstacle' | 'program'>): PlannedFile {
  const { name } = file;
  return { ...file, cases: [{ id: { name, file: name, fullName: name }, index: 0, ...what }], signature: '' };
}

export function withCases(file: TestFile, declaredCases: DeclaredCase[], isOnlyFile: boolean): PlannedFile {
  const cases = declaredCases.map((declared, index) => {
    const { name, attributes } = declared;
    const fullName = isOnlyFile ? name : `${file.name}:${name}`;
    return { id: { name, file: file.name, fullName, attributes }, declared, index };
  });
  return { ...file, cases, signature: signatureOf(declaredCases) };
}

async function programIn({ sources }: Session, { path, program }: TestFile): Promise<Program | undefined> {
  if (program) return program;
  const compiled = await sources.compile({ path });
  return 'code' in compiled ? asKsftProgram(path, compiled.code) : undefined;
}

async function loadFile(
  session: Session,
  file: TestFile,
  isOnlyFile: boolean,
  following?: number,
): Promise<PlannedFile> {
  const program = await programIn(session, file);
  if (program) return asOneCase(file, { program });
  const { interruption } = session.limits;
  if (interruption) return asOneCase(file, { obstacle: { status: 'error', reason: interruption } });

  const { idleFiles } = session;
  const mayKeep = following !== undefined && idleFiles.hasRoom;
  const fileProcess = await FileProcess.start(session, file.path, isOnlyFile || mayKeep);
  if (following && idleFiles.forksAhead) session.zygote.forker.stock(Math.min(following, FORK_AHEAD));
  let obstacle = await fileProcess.load();
  const isKept =
    !obstacle && fileProcess.cases.length > 0 && (isOnlyFile || (mayKeep && idleFiles.keep(fileProcess)));
  const atExit = isKept ? undefined : await idleFiles.close(fileProcess);
  if (obstacle?.status !== 'error') obstacle = atExit ?? obstacle;
  const { warnings } = fileProcess;
  if (!obstacle && fileProcess.cases.length === 0 && warnings.length > 0)
    obstacle = { status: 'error', reason: `no tests are declared. ${warnings[0]}` };
  if (!obstacle)
    return {
      ...withCases(file, fileProcess.cases, isOnlyFile),
      warnings,
      fileProcess: isKept ? fileProcess : undefined,
    };
  const log: LogEvent[] = [];
  fileProcess.drain((event) => log.push(event));
  // The result line already says all that a failure of one line does.
  const isRepeat = ({ kind, text }: LogEvent) => kind === 'failure' && obstacle.reason.endsWith(text);
  return asOneCase(file, { obstacle: { ...obstacle, log: log.filter((event) => !isRepeat(event)) } });
}

/** Only a lone file's process is kept, unless the number of files `following` it on this machine is given. */
export async function discoverFile(
  session: Session,
  kernel: KernelBlame,
  file: TestFile,
  isOnlyFile: boolean,
  following?: number,
): Promise<PlannedFile> {
  const [planned, atLoad] = await kernel.during(() => loadFile(session, file, isOnlyFile, following));
  return { ...planned, atLoad };
}

export async function discover(
  session: Session,
  kernel: KernelBlame,
  files: TestFile[],
  jobs = 1,
): Promise<PlannedFile[]> {
  const planned: PlannedFile[] = [];
  const lanes = new Lanes(jobs);
  for (const [index, file] of files.entries()) {
    for (const { path, program } of files.slice(index, index + COMPILE_AHEAD)) {
      if (!program) session.sources.compile({ path });
    }
    await lanes.start(async () => {
      planned[index] = await discoverFile(
        session,
        kernel,
        file,
        files.length === 1,
        files.length - index - 1,
      );
    });
  }
  await lanes.idle();
  return planned;
}

/** For the commands that have no result line to say it on. */
export function refuseUnloadable(files: PlannedFile[]): void {
  const problems = files.flatMap(({ name, cases: [first] }) =>
    first?.obstacle?.status === 'error' ? `cannot load ${name}: ${first.obstacle.reason}` : [],
  );
  if (problems.length > 0) throw new UserError(problems.join('\nktest: '));
}
