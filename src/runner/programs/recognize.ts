// Tells a program from a test file, and works out how kselftest's runner.sh would start it.

import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { SCRIPT_EXTENSIONS } from '../../shared/loader/resolve';
import type { JobCommand } from '../../shared/protocol';
import { readTextFile, systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { isExecutable } from '../../shared/util/which';

export interface Program {
  command: JobCommand;
  /** Seconds, from the `settings` file beside it. */
  timeout?: number;
}

/** Runs the files beside it that are not executable, such as packetdrill's. */
const RUNNER = './ksft_runner.sh';

export const isScript = (path: string): boolean => SCRIPT_EXTENSIONS.includes(extname(path));

function interpreterOf(path: string): string[] | undefined {
  const start = Buffer.alloc(256);
  try {
    const fd = openSync(path, 'r');
    readSync(fd, start);
    closeSync(fd);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${systemErrorText(error)}`);
  }
  return /^#!([^\n\0]+)/.exec(start.toString())?.[1].trim().split(/\s+/);
}

/** `timeout=0` means no limit. */
function timeoutFromSettings(folder: string): number | undefined {
  const path = join(folder, 'settings');
  if (!existsSync(path)) return;
  let seconds: number | undefined;
  for (const [index, line] of readTextFile(path)
    .split(/\r\n?|\n/)
    .entries()) {
    const value = /^\s*timeout\s*=(.*)$/.exec(line)?.[1].replace(/\s#.*/, '').trim();
    if (value === undefined) continue;
    const match = /^(["']?)(\d+(?:\.\d+)?)([smhd]?)\1$/.exec(value);
    if (!match)
      throw new UserError(`${path}:${index + 1}: timeout must be a number of seconds, not '${value}'`);
    seconds = Number(match[2]) * ({ m: 60, h: 3600, d: 86400 }[match[3]] ?? 1) || Number.MAX_SAFE_INTEGER;
  }
  return seconds;
}

/** For `rtctest`, from `KSELFTEST_RTCTEST_ARGS`. */
function argumentsFor(path: string): string[] {
  const name = basename(path).replace(/\s/g, '').replace(/\W/g, '_').toUpperCase();
  return (process.env[`KSELFTEST_${name}_ARGS`] ?? '').split(/\s+/).filter(Boolean);
}

/** A file that is run as it is: anything executable, beside a runner or with a `#!` line, unless it is ours to load. */
export function asProgram(path: string): Program | undefined {
  const executable = isExecutable(path);
  if (isScript(path) && (!executable || !interpreterOf(path) || /["']ktest[/"']/.test(readTextFile(path))))
    return;
  const hasRunner = !executable && isExecutable(join(dirname(path), RUNNER));
  const interpreter = executable ? [] : hasRunner ? [RUNNER] : interpreterOf(path);
  if (!interpreter) return;
  const argv = [...interpreter, `./${basename(path)}`, ...(hasRunner ? [] : argumentsFor(path))];
  return {
    command: { type: 'program', folder: dirname(path), argv },
    timeout: timeoutFromSettings(dirname(path)),
  };
}

/** A script that imports `ktest/ksft` prints its own results, so loading it would run it. */
export function asKsftProgram(path: string, compiledCode: string): Program | undefined {
  if (!/(?:^import [^;]*? from |^import |\b(?:require|import)\()"ktest\/ksft"/m.test(compiledCode)) return;
  const command: JobCommand = { type: 'script', folder: dirname(path), argv: [path, ...argumentsFor(path)] };
  return { command, timeout: timeoutFromSettings(dirname(path)) };
}
