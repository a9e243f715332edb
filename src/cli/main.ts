// Picks the command and turns its end into the exit code. A command is the module of its name, loaded when it is asked for.

import { existsSync } from 'node:fs';
import { didYouMean } from '../shared/util/did-you-mean';
import { ClosedPipe, errorText, UserError } from '../shared/util/user-error';
import { COMMANDS, type CommandName, isCommand } from './flags/commands';
import type { Command } from './flags/flag';
import { parseCommandLine } from './flags/parse';

type Main = (options: never) => Promise<number>;

async function holdsTests(path: string): Promise<boolean> {
  try {
    return existsSync(path) && (await import('../runner/plan/find-files')).findFiles([path]).length > 0;
  } catch {
    return false;
  }
}

/** Answers `--help` and `--version` itself. With a `main` of the caller's, no configuration is read. */
export async function runCommand(name: CommandName, args: string[], main?: Main) {
  const options = parseCommandLine(name, args, main === undefined);
  if (!options.help && !options.version) return (main ?? require(`./${name}`).main)(options as never);
  const { version } = require('../../package.json');
  process.stdout.write(options.help ? (await import('./help')).helpOf(name) : `${version}\n`);
  return 0;
}

function requireWorkingDirectory(): void {
  try {
    process.cwd();
  } catch {
    throw new UserError('the working directory has been deleted; change to one that exists');
  }
}

async function dispatch([first = '', ...rest]: string[]): Promise<number> {
  requireWorkingDirectory();
  if (isCommand(first) && !((COMMANDS[first] as Command).yields && (await holdsTests(first))))
    return runCommand(first, rest);
  const hint =
    /^[a-z]+$/i.test(first) && !existsSync(first) && didYouMean(first, Object.keys(COMMANDS), 'ktest ');
  if (hint) throw new UserError(`there is no command or file '${first}'${hint}`);
  return runCommand('run', first || rest.length ? [first, ...rest] : []);
}

export function exitWith(work: Promise<number>, failure = 1): void {
  // Stays so unless the work finishes and says otherwise.
  process.exitCode = failure;
  work.then(
    (code) => {
      process.exitCode = code;
    },
    (error) => error instanceof ClosedPipe || process.stderr.write(`ktest: ${errorText(error)}\n`),
  );
}

/** Ends `git bisect run`, to which 1 would mean a bad commit. */
const ABORT_BISECTION = 255;

export const start = (args: string[]): void =>
  exitWith(dispatch(args), args.includes('--bisect') ? ABORT_BISECTION : 1);
