// Runs the C compiler and readelf. Nothing that they build is ever run, so a cross compiler will do.

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { UserError } from '../../shared/util/user-error';
import { which } from '../../shared/util/which';

export interface Toolchain {
  /** The compiler, and any words that go with it: `clang --target=aarch64-linux-gnu`. */
  cc: string;
  /** -I and -D. */
  flags: string[];
  /** A folder for object files. */
  scratch: string;
}

export interface ToolOutput {
  ok: boolean;
  stdout: string;
  stderr: string;
}

/** C text is held a byte to a character, so that it passes through unchanged whatever its encoding. */
export const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

function run(program: string, args: string[], input: string, hint: string): ToolOutput {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    input: Buffer.from(input, 'latin1'),
    maxBuffer: 2 ** 30,
    env: { ...process.env, LC_ALL: 'C' },
  });
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  // A compiler that refuses its flags exits before it reads its input.
  if (error && code !== 'EPIPE') {
    throw new UserError(`cannot run ${program} (${which(program) ? code : 'not found'}): ${hint}`);
  }
  return { ok: status === 0, stdout: stdout.toString('latin1'), stderr: stderr.toString() };
}

function cc(toolchain: Toolchain, args: string[], source: string): ToolOutput {
  const [program, ...words] = toolchain.cc.trim().split(/\s+/);
  const hint = 'bindgen needs a C compiler, so install gcc or name one with --cc';
  return run(program, [...words, '-w', ...args, '-'], source, hint);
}

export function preprocess(toolchain: Toolchain, source: string, ...args: string[]): ToolOutput {
  return cc(toolchain, [...toolchain.flags, '-E', ...args, '-x', 'c'], source);
}

/** Compiles text that is already preprocessed, into the object that `readObject` reads. */
export function compile(toolchain: Toolchain, source: string, ...args: string[]): ToolOutput {
  const object = join(toolchain.scratch, 'probe.o');
  return cc(toolchain, ['-c', '-fno-lto', '-o', object, ...args, '-x', 'cpp-output'], source);
}

export function readObject(toolchain: Toolchain, ...args: string[]): string {
  const object = join(toolchain.scratch, 'probe.o');
  const { ok, stdout, stderr } = run('readelf', [...args, object], '', 'install binutils');
  if (!ok) throw new UserError(`readelf cannot read what ${toolchain.cc} wrote:\n${stderr.trim()}`);
  return stdout;
}
