// Runs a program as one case, and reads its output for results that its exit code may leave out.

import { LogParser } from '../../report/parse';
import type { JobCommand } from '../../shared/protocol';
import { which } from '../../shared/util/which';
import type { Log } from '../processes/job-log';
import { runJob } from '../processes/run-job';
import type { Session } from '../session';
import { judgeProgram, type Verdict } from '../verdict';
import type { Program } from './recognize';

/** As in kselftest's runner.sh. */
const DEFAULT_SECONDS = 45;

/** C's stdio would hold back what a program printed before it crashed or hung. A guest may lack the host's stdbuf. */
const lineBuffered = (command: JobCommand): JobCommand =>
  command.type === 'program' && which('stdbuf')
    ? { ...command, argv: ['stdbuf', '-oL', ...command.argv] }
    : command;

export async function runProgram(session: Session, program: Program, log: Log): Promise<Verdict> {
  const parser = new LogParser({ isProgram: true });
  const end = await runJob(session, session.zygote.forker, lineBuffered(program.command), {
    seconds: session.limits.seconds(program.timeout, DEFAULT_SECONDS),
    test: '',
    log: (event) => {
      if (event.kind === 'output') parser.write(`${event.text}\n`);
      log(event);
    },
  });
  return { ...judgeProgram(end, parser.end().totals), durationMs: end.durationMs };
}
