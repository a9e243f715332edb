// Picks the command and turns its outcome into the exit code. Each command loads only when it is asked for.

import { ClosedPipe, UserError } from '../shared/util/user-error';

interface Command {
  /** Resolves to the exit code. */
  main(args: string[]): Promise<number>;
}

const commands = new Map<string, () => Promise<Command>>([
  ['parse', () => import('./parse')],
  ['diff', () => import('./diff')],
  ['bindgen', () => import('./bindgen')],
  ['install', () => import('./install')],
  ['devices', () => import('./devices/index')],
  ['list', () => import('./list')],
  ['doc', () => import('./doc')],
]);

async function dispatch(args: string[]): Promise<number> {
  const load = commands.get(args[0]);
  return load ? (await load()).main(args.slice(1)) : (await import('./run')).main(args);
}

export function start(args: string[]): void {
  // Stays 1 unless a command finishes and says otherwise.
  process.exitCode = 1;
  dispatch(args).then(
    (code) => {
      process.exitCode = code;
    },
    (error) => {
      if (error instanceof ClosedPipe) return;
      process.stderr.write(
        `ktest: ${error instanceof UserError ? error.message : (error?.stack ?? error)}\n`,
      );
    },
  );
}
