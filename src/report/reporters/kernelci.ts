// KernelCI's test groups, in the shape that `kunit.py --json` writes.

import type { BuildFacts, Status } from '../../shared/events';
import { jsonText } from '../../shared/text';
import { gatherRecords } from './records';
import type { ReporterFactory } from './reporter';
import { Spool } from './spool';

const STATUSES: Record<Status, string> = {
  pass: 'PASS',
  xfail: 'PASS',
  xpass: 'PASS',
  skip: 'SKIP',
  fail: 'FAIL',
  error: 'ERROR',
  missing: 'ERROR',
};

/** A group's cases stand after its groups, so they wait for its end. */
interface Group {
  indent: string;
  hasGroups: boolean;
  cases: Spool;
}

const STEP = '    ';

/** The members of an object, each on a line of its own. */
const members = (value: object, indent: string) =>
  jsonText(value, STEP.length).slice(1, -2).replaceAll('\n', `\n${indent}`);

const seconds = (ms: number | null) => (ms === null ? undefined : Math.round(ms * 1000) / 1e6);

export const create: ReporterFactory = (sink) => {
  const open: Group[] = [];
  const report = new Spool();
  const write = (text: string) => report.write(text);
  let kernel: string | null;
  let build: BuildFacts | undefined;

  function openGroup(head: object): void {
    const outer = open.at(-1);
    const indent = outer ? outer.indent + STEP + STEP : '';
    if (outer) write(`${outer.hasGroups ? ',' : ''}\n${indent}`);
    if (outer) outer.hasGroups = true;
    write(`{${members(head, indent)},\n${indent}${STEP}"sub_groups": [`);
    open.push({ indent, hasGroups: false, cases: new Spool() });
  }

  function closeGroup(time?: number): void {
    const { indent, hasGroups, cases } = open.pop() as Group;
    const line = `\n${indent}${STEP}`;
    const closing = `${cases.length > 0 ? line : ''}],`;
    write(`${hasGroups ? line : ''}],${line}"test_cases": [`);
    cases.drain(write);
    const { arch = '', config = '', compiler = '', tree: job = null, branch = 'kselftest' } = build ?? {};
    const origin = { arch, defconfig: config, build_environment: compiler, lab_name: null, kernel, job };
    write(`${closing}${members({ ...origin, git_branch: branch, time }, indent)}\n${indent}}`);
  }

  const gather = gatherRecords({
    start(release) {
      kernel = release;
      openGroup({ version: '1.0', name: 'ktest' });
    },
    suiteStart: (name) => openGroup({ name }),
    suiteEnd: closeGroup,
    case({ name, status, durationMs }) {
      const { indent, cases } = open[open.length - 1];
      const inner = indent + STEP + STEP;
      const fields = members({ name, status: STATUSES[status], time: seconds(durationMs) }, inner);
      cases.write(`${cases.length > 0 ? ',' : ''}\n${inner}{${fields}\n${inner}}`);
    },
    end({ durationMs }) {
      closeGroup(seconds(durationMs));
      write('\n');
      report.drain((text) => sink.write(text));
    },
  });
  return (event) => {
    if (event.type === 'run-start') build = event.build;
    gather(event);
  };
};
