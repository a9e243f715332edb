// Hands each result to LAVA's `lava-test-case`, or prints `NAME RESULT` where there is no such program.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../shared/util/user-error';
import { distinctNames, explanation, outcome } from './lab-text';
import { gatherRecords } from './records';
import type { ReporterFactory } from './reporter';

const PROGRAM = 'lava-test-case';

/** The name becomes a word in LAVA's signal and the name of a folder. */
const lavaName = (name: string) => name.replace(/[^\w.-]|^[.-]/gu, '_').slice(0, 240);

export const create: ReporterFactory = (sink) => {
  const distinct = distinctNames();
  const inLab = (process.env.PATH ?? '').split(':').some((folder) => existsSync(join(folder, PROGRAM)));
  let fault: string | undefined;

  /** Whether LAVA took the result. It listens on standard output, wherever the report goes. */
  function tellLava(name: string, result: string): boolean {
    sink.flush?.();
    const { error, status, signal } = spawnSync(PROGRAM, [name, '--result', result], {
      stdio: ['ignore', 'inherit', 'inherit'],
    });
    if (status !== 0) fault ??= `${name}: ${error?.message ?? signal ?? `exit code ${status}`}`;
    return status === 0;
  }

  return gatherRecords({
    case(record) {
      const name = distinct(lavaName(record.fullName));
      const result = outcome(record.status);
      sink.write(explanation(record));
      if (!(inLab && tellLava(name, result))) sink.write(`${name} ${result}\n`);
    },
    end() {
      if (fault) throw new UserError(`${PROGRAM} failed for ${fault}`);
    },
  });
};
