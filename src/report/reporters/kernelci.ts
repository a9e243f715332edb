// KernelCI's test groups, in the shape that `kunit.py --json` writes.

import type { BuildFacts, Status } from '../../shared/events';
import { jsonText } from '../../shared/text';
import { gatherRecords } from './records';
import type { ReporterFactory } from './reporter';

const STATUSES: Record<Status, string> = {
  pass: 'PASS',
  xfail: 'PASS',
  xpass: 'PASS',
  skip: 'SKIP',
  fail: 'FAIL',
  error: 'ERROR',
  missing: 'ERROR',
};

interface Group {
  name: string;
  sub_groups: Group[];
  test_cases: { name: string; status: string; time?: number }[];
}

const seconds = (ms: number | null) => (ms === null ? undefined : Math.round(ms * 1000) / 1e6);

export const create: ReporterFactory = (sink) => {
  const open: Group[] = [];
  let kernel: string | null;
  let build: BuildFacts | undefined;

  function openGroup(name: string): void {
    const { arch = '', config = '', compiler = '', tree = null, branch = 'kselftest' } = build ?? {};
    const origin = {
      arch,
      defconfig: config,
      build_environment: compiler,
      lab_name: null,
      kernel,
      job: tree,
    };
    const group = { name, sub_groups: [], test_cases: [], ...origin, git_branch: branch };
    open.at(-1)?.sub_groups.push(group);
    open.push(group);
  }

  const gather = gatherRecords({
    start(release) {
      kernel = release;
      openGroup('ktest');
    },
    suiteStart: openGroup,
    suiteEnd: () => open.pop(),
    case({ name, status, durationMs }) {
      open.at(-1)?.test_cases.push({ name, status: STATUSES[status], time: seconds(durationMs) });
    },
    end({ durationMs }) {
      sink.write(`${jsonText({ version: '1.0', ...open[0], time: seconds(durationMs) }, 4)}\n`);
    },
  });
  return (event) => {
    if (event.type === 'run-start') build = event.build;
    gather(event);
  };
};
