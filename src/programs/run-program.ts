// Runs a program as one case, and reads its output for results that its exit code may leave out.

import { LogParser } from '../parse';
import { judgeProgram, type Verdict } from '../runner/verdict';
import type { Log } from '../supervision/job-log';
import { runJob } from '../supervision/run-job';
import type { Session } from '../supervision/session';
import type { Program } from './recognize';

/** As in kselftest's runner.sh. */
const DEFAULT_SECONDS = 45;

export async function runProgram(session: Session, program: Program, log: Log): Promise<Verdict> {
  const parser = new LogParser();
  const outcome = await runJob(session, session.zygote.forker, program.command, {
    seconds: session.limits.seconds(program.timeout, DEFAULT_SECONDS),
    test: '',
    log: (event) => {
      if (event.kind === 'output') parser.write(`${event.text}\n`);
      log(event);
    },
  });
  return { ...judgeProgram(outcome, parser.end().totals), durationMs: outcome.durationMs };
}
