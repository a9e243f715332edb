// Runs a program as one case, and reads its output for results that its exit code may leave out.

import { LogParser } from '../../report/parse';
import type { Log } from '../processes/job-log';
import { runJob } from '../processes/run-job';
import type { Session } from '../session';
import { judgeProgram, type Verdict } from '../verdict';
import type { Program } from './recognize';

/** As in kselftest's runner.sh. */
const DEFAULT_SECONDS = 45;

export async function runProgram(session: Session, program: Program, log: Log): Promise<Verdict> {
  const parser = new LogParser({ isProgram: true });
  const end = await runJob(session, session.zygote.forker, program.command, {
    seconds: session.limits.seconds(program.timeout, DEFAULT_SECONDS),
    test: '',
    log: (event) => {
      if (event.kind === 'output') parser.write(`${event.text}\n`);
      log(event);
    },
  });
  return { ...judgeProgram(end, parser.end().totals), durationMs: end.durationMs };
}
