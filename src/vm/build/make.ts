// Runs the kernel's make, which cannot outlive this process. Its chatter goes to a log and a line of progress.

import { spawn } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { createInterface } from 'node:readline';
import type { Duplex, Readable } from 'node:stream';
import { isatty } from 'node:tty';
import { Screen } from '../../report/reporters/pretty/screen';
import type { Limits } from '../../runner/processes/limits';
import { shellWord } from '../../shared/util/shell-word';
import { UserError } from '../../shared/util/user-error';
import { writeAll } from '../../shared/util/write-all';
import { missingToolIn, type Toolchain } from './toolchain';

/** The tree is at fault, as it is now: another commit may do better. */
export class BuildFailure extends UserError {}

/**
 * The watcher kills its process group when the leash closes. Unless a line has told it that make is gone, SIGTERM
 * comes first, so that make deletes what is half written.
 */
const ON_A_LEASH = `{ trap '' TERM; read -r _ || { kill -TERM 0; sleep 3; }; kill -KILL 0; } <&3 >&- 2>&- &
exec make "$@" 3<&-`;
const LEASH_FD = 3;

/** They would turn make to another folder or configuration. */
const NOT_INHERITED = /^(?:MAKEFLAGS|MFLAGS|MAKELEVEL|KBUILD_(?:OUTPUT|EXTMOD)|KCONFIG_\w+|sub_make_done)$/;
/** Each level of make repeats that the one below it has failed. */
const ECHO_OF_FAILURE =
  /^make(?:\[\d+\])?: \*\*\* (?:\[.*\] (?:Error \d+|Deleting file .*)$|Waiting for|Deleting file)/;
const STEP = /^ {2}[A-Z][A-Z\d_]+(?: \[M\])? +\S/;
const LAST_LINES = 30;
const POLL_MS = 100;

function toStandardError(text: string): void {
  try {
    writeAll(2, text);
  } catch {
    // Nobody is listening.
  }
}

function environment(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name));
  // Python would leave its caches beside the tree's scripts.
  return { ...Object.fromEntries(inherited), PYTHONDONTWRITEBYTECODE: '1' };
}

export class Make {
  constructor(
    private readonly places: { tree: string; path: string; log: string },
    readonly toolchain: Toolchain,
    private readonly limits: Pick<Limits, 'interruption'>,
  ) {
    writeFileSync(places.log, '');
  }

  /** Kconfig's warnings are about values that ktest checks itself, so they are shown only if it fails. */
  configure = (goal: string, variables: string[]) => this.#run('configure', [...variables, goal], false);

  /** Resolves to the number of steps that it took. */
  build = (goals: string[]) => this.#run('build', [...goals, ...this.toolchain.goals], true);

  async #run(verb: string, words: string[], showsWarnings: boolean): Promise<number> {
    const { tree, path, log } = this.places;
    const { limits } = this;
    const args = ['-C', tree, `O=${path}`, `-j${availableParallelism()}`, '--output-sync=target'];
    args.push('--no-print-directory', ...this.toolchain.args, ...words);
    const child = spawn('/bin/sh', ['-c', ON_A_LEASH, 'sh', ...args], {
      env: environment(),
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      detached: true,
    });
    const leash = (child.stdio[LEASH_FD] as Duplex).on('error', () => {});

    const lines = [`make ${args.map(shellWord).join(' ')}`];
    const unseen: string[] = [];
    const started = performance.now();
    let [steps, step] = [0, ''];
    const screen = new Screen({ write: toStandardError, isTerminal: isatty(2) }, () => {
      const seconds = Math.floor((performance.now() - started) / 1000);
      return `${verb}: ${seconds} s${step && `, step ${steps}: ${step}`}`;
    });
    const hear = (input: Readable | null, isShown: boolean) =>
      createInterface({ input: input as Readable }).on('line', (line) => {
        lines.push(line);
        if (STEP.test(line)) [steps, step] = [steps + 1, line.trim().replace(/ +/g, ' ')];
        else if (ECHO_OF_FAILURE.test(line) || limits.interruption) return;
        else if (isShown) screen.print(`${line}\n`);
        else unseen.push(line);
      });
    hear(child.stdout, false);
    hear(child.stderr, showsWarnings);

    const poll = setInterval(() => limits.interruption && leash.destroy(), POLL_MS);
    child.on('exit', () => leash.end('\n'));
    const isDone = await new Promise((resolve, reject) => {
      child.on('error', reject).on('close', (code) => resolve(code === 0));
    }).finally(() => {
      clearInterval(poll);
      screen.finish('');
    });
    const output = `${lines.join('\n')}\n`;
    appendFileSync(log, output);
    if (limits.interruption) throw new UserError(`the build was ${limits.interruption}`);
    if (isDone) return steps;
    for (const line of unseen.slice(-LAST_LINES)) toStandardError(`${line}\n`);
    throw (
      missingToolIn(output) ??
      new BuildFailure(`the kernel does not ${verb}; all of make's output is in ${log}`)
    );
  }
}
