// `--typecheck`: runs the project's TypeScript beside the tests. Its verdict is one more case, so that whatever
// reads only the results sees it too.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { getTsconfig } from 'get-tsconfig';
import { findFiles } from '../runner/plan/find-files';
import { displayPath } from '../runner/sources';
import { packageRoot } from '../shared/binaries';
import type { Emit, LogEvent, ResultEvent } from '../shared/events';
import { emptyTotals } from '../shared/events';
import { isTypeScript, resolveAsRequire } from '../shared/loader/resolve';
import { ENTRY_POINTS, ownEntryPoint } from '../shared/loader/running-copy';
import { isWritable } from '../shared/util/files';
import { groupBy } from '../shared/util/group-by';
import { UserError } from '../shared/util/user-error';

/** For a project that has no tsconfig.json. */
export const COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  module: 'preserve',
  target: 'esnext',
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  types: ['node'],
};

const NAME = 'typecheck';

/** The `tsc` that a script in `folder` would find. */
export function compilerFor(folder: string): string | undefined {
  const manifest = resolveAsRequire('typescript/package.json', join(folder, 'package.json'));
  return manifest && join(dirname(manifest), require(manifest).bin.tsc);
}

const upwards = (folder: string): string[] =>
  folder === '/' ? ['/'] : [folder, ...upwards(dirname(folder))];

/** The project's own configuration, and in any case the test files, with `ktest` meaning the running copy. */
function configFor(files: string[]): object {
  const project = getTsconfig(dirname(files[0]));
  const folder = dirname(project ? resolve(project.path) : files[0]);
  const { compilerOptions: own = {}, include, files: listed } = project?.config ?? {};
  const absolute = (path: string) => resolve(folder, path);
  const paths = [
    ...Object.entries(own.paths ?? {}).map(([name, targets]) => [
      name,
      targets.map((target) => resolve(folder, own.baseUrl ?? '.', target)),
    ]),
    ...[...ENTRY_POINTS.keys()].map((name) => [name, [ownEntryPoint(name)?.replace(/js$/, 'd.ts')]]),
  ];
  const typeRoots =
    own.typeRoots?.map(absolute) ??
    [folder, packageRoot].flatMap(upwards).map((each) => join(each, 'node_modules/@types'));
  const emitNothing = {
    noEmit: true,
    emitDeclarationOnly: false,
    composite: false,
    incremental: false,
    rootDir: '/',
  };
  return {
    extends: project ? resolve(project.path) : undefined,
    compilerOptions: {
      ...(project ? {} : COMPILER_OPTIONS),
      ...emitNothing,
      paths: Object.fromEntries(paths),
      typeRoots,
    },
    files: [...files, ...(listed ?? []).map(absolute)],
    include: project && !include && !listed ? [folder] : undefined,
  };
}

/** Resolves to the compiler's complaints, or ''. */
async function check(compiler: string, files: string[], signal: AbortSignal): Promise<string> {
  // From there the compiler finds the packages that `types` names.
  const packages = upwards(dirname(files[0]))
    .map((each) => join(each, 'node_modules'))
    .find(isWritable);
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(packages ?? tmpdir(), '.ktest-'));
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(configFor(files)));
    const child = spawn(process.execPath, [compiler, '-p', folder, '--pretty', 'false'], {
      signal,
      stdio: 'pipe',
    });
    const [[code, killer], ...printed] = await Promise.all([
      once(child, 'close'),
      text(child.stdout),
      text(child.stderr),
    ]);
    return code === 0 ? '' : printed.join('').trim() || `tsc ended with ${killer ?? code}`;
  } catch (error) {
    return (error as Error).message;
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

function asFailure(complaint: string): LogEvent {
  const [, file, line, column, message = complaint] =
    /^(.+?)\((\d+),(\d+)\): (?:error )?(.*)$/s.exec(complaint) ?? [];
  const location = file
    ? { file: displayPath(resolve(file)), line: Number(line), column: Number(column) }
    : undefined;
  return { type: 'log', kind: 'failure', text: message, location, test: NAME };
}

export class Typecheck {
  readonly #abort = new AbortController();
  readonly #started = performance.now();
  readonly #done: Promise<{ complaints: string[]; durationMs: number }>;
  #runEnd?: ResultEvent & { type: 'run-end' };

  constructor(
    paths: string[],
    private readonly report: Emit,
  ) {
    const files =
      paths.length > 0
        ? findFiles(paths)
            .map(({ path }) => path)
            .filter(isTypeScript)
        : [];
    const projects = [
      ...groupBy(files, (file) =>
        upwards(dirname(file)).find((each) => existsSync(join(each, 'tsconfig.json'))),
      ).values(),
    ];
    const compilers = projects.map(([file]) => {
      const compiler = compilerFor(dirname(file)) ?? compilerFor(process.cwd()) ?? compilerFor(packageRoot);
      if (!compiler) throw new UserError('--typecheck needs TypeScript: npm install -D typescript');
      return compiler;
    });
    this.#done = Promise.all(projects.map((each, at) => check(compilers[at], each, this.#abort.signal))).then(
      (outputs) => ({
        complaints: outputs.filter(Boolean).flatMap((output) => output.split(/\n(?=\S)/)),
        durationMs: performance.now() - this.#started,
      }),
    );
  }

  /** Passes a run's events on, with room in the plan for one more case, and holds its end back. */
  readonly emit: Emit = (event) => {
    if (event.type === 'run-end') this.#runEnd = event;
    else if (event.type !== 'run-start' || !event.plan) this.report(event);
    else
      this.report({
        ...event,
        plan: { ...event.plan, cases: event.plan.cases + 1, suites: event.plan.suites + 1 },
      });
  };

  /** Reports its case and the run's end. Resolves to whether it passed. */
  async finish(): Promise<boolean> {
    const { complaints, durationMs } = await this.#done;
    const id = { name: NAME, file: NAME, fullName: NAME };
    const failures = complaints.map(asFailure);
    const status = failures.length > 0 ? 'fail' : 'pass';
    const totals = { ...emptyTotals(), ...this.#runEnd?.totals };
    totals[status]++;
    const events: ResultEvent[] = [
      { type: 'suite-start', name: NAME, planned: 1 },
      { type: 'case-start', ...id },
      ...failures,
      { type: 'case-end', ...id, status, reason: failures[0]?.text.split('\n', 1)[0] ?? '', durationMs },
      { type: 'suite-end', name: NAME },
      { ...this.#runEnd, type: 'run-end', totals },
    ];
    for (const event of events) this.report(event);
    return status === 'pass';
  }

  async stop(): Promise<void> {
    this.#abort.abort();
    await this.#done;
  }
}
