// Watches the zygote until it is ready. A Node that cannot make its threads aborts, or waits for them for ever.

import type { ChildProcess } from 'node:child_process';
import { readIfPossible } from '../../shared/util/files';
import { systemErrorText } from '../../shared/util/text-file';
import type { Forker } from './forker';
import { limitsClause } from './resources';

const LOOK_MS = 250;
const MOST_LOOKS_ASLEEP = 8;

/** Its CPU time, if it is asleep. Waiting for a CPU or a disk is not. */
function sleepingAt(pid: number | undefined): string | undefined {
  const fields = readIfPossible(`/proc/${pid}/stat`)?.split(') ').at(-1)?.split(' ') ?? [];
  const isOurs = fields[1] === String(process.pid);
  return isOurs && fields[0] === 'S' ? `${fields[11]} ${fields[12]}` : undefined;
}

export class Startup {
  isOver = false;

  constructor(child: ChildProcess, forker: Forker) {
    let last: string | undefined;
    let looksAsleep = 0;
    const watch = setInterval(() => {
      const now = sleepingAt(child.pid);
      looksAsleep = now && now === last ? looksAsleep + 1 : 0;
      last = now;
      if (looksAsleep >= MOST_LOOKS_ASLEEP) child.kill('SIGKILL');
    }, LOOK_MS);

    const cause = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`${systemErrorText(error)}${limitsClause()}`));
      child.on('exit', (code, signal) => {
        if (this.isOver) return;
        const how =
          looksAsleep >= MOST_LOOKS_ASLEEP
            ? 'hung'
            : signal
              ? `died of ${signal}`
              : `exited with code ${code}`;
        const isTypical = how === 'hung' || signal === 'SIGABRT';
        resolve(
          `Node ${how}${isTypical ? `, as it does when there are too many processes or too little memory${limitsClause()}` : ''}`,
        );
      });
    });
    const { epitaph } = forker;
    forker.epitaph = async () =>
      this.isOver ? epitaph() : `cannot start the process that ktest forks from: ${await cause}`;
    forker.ask().then(
      () => {
        this.isOver = true;
        clearInterval(watch);
      },
      () => clearInterval(watch),
    );
  }
}
