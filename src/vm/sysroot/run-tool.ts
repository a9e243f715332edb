import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { UserError } from '../../shared/util/user-error';

/** Resolves to its standard output. What else it prints is shown only if it fails. */
export async function runTool(program: string, args: string[], signal?: AbortSignal): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { maxBuffer: 2 ** 28, signal })).stdout;
  } catch (error) {
    const { stdout, stderr, message } = error as Error & { stdout?: string; stderr?: string };
    signal?.throwIfAborted();
    throw new UserError(`${program} failed:\n${(stderr || stdout || message).trim()}`);
  }
}
