// Sweeps of faults and decoded stack traces, in guests of the kernel that these tests build.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../support/cli';
import { messages, results, source } from '../support/results';
import { builtKernel } from './built-kernel';

const CASES = `
if (!fs.readFileSync('/proc/cmdline', 'utf8').includes('ktest.disposable_guest=1')) throw new Error('not in a disposable guest');
const fds = new Int32Array(2);
const pipe = () => sys.pipe2(fds, 0);
const sweep = (then = () => {}) => sys.injectFaults(pipe, (outcome) => {
  if (outcome.result === 0) fds.forEach((fd) => sys.close(fd));
  then(outcome);
});
const provoke = (what) => fs.writeFileSync('/sys/kernel/debug/provoke-crash/DIRECT', what);
const settings = () => log(['failslab/ignore-gfp-wait', 'fail_page_alloc/ignore-gfp-wait', 'fail_page_alloc/ignore-gfp-highmem', 'fail_page_alloc/min-order']
  .map((name) => fs.readFileSync('/sys/kernel/debug/' + name, 'utf8').trim()).join(' '));

test('before', settings);
test('outcomes', () => {
  const runs = [];
  const outcomes = sweep((outcome) => runs.push(outcome));
  log(JSON.stringify({ runs, outcomes }));
});
test('runtime_spared', () => {
  const count = (call) => sys.injectFaults(call, ({ result }) => result < 0 || sys.close(result)).filter(({ result }) => result < 0).length;
  const eventfd = () => sys.syscall(sys.SYS_eventfd2, 0, 0);
  count(eventfd);
  log(count(eventfd), count(() => { Buffer.alloc(1 << 20, 1); fs.readFileSync('/proc/self/status'); return eventfd(); }),
    count(() => Number(sys.sequence([[sys.SYS_getpid], [sys.SYS_eventfd2, 0, 0]]).run()[1])));
});
test('thread', () => log(sys.thread(() => sys.injectFaults(() => sys.syscall(sys.SYS_eventfd2, 0, 0)).length).join()));
test('nothing', () => { sys.injectFaults(() => sys.getpid()); });
test('closed', () => { sys.injectFaults(() => sys.syscall(sys.SYS_close_range, 50, 999, 0)); });
test('check', () => { sweep(); sweep(({ n }) => { log(n); EXPECT_EQ(true, n !== 3); }); });
test('afterwards', () => { sweep(); EXPECT_EQ(1, 2); });
test('warns', () => { sweep(({ n }) => n === 2 && provoke('WARNING')); });
test('crashes', () => { sweep(({ n }) => n === 4 && sys.kill(sys.getpid(), sys.SIGKILL)); });
test('after', settings);
test('panics', () => { sweep(({ n }) => n === 5 && provoke('PANIC')); });`;

const cwd = mkdtempSync(join(tmpdir(), 'ktest-faults-'));
const example = join(root, 'examples/allocation-failures.ts');
let [kernel, flags, run] = [];
const caseOf = (name) => run.cases.find((each) => each.name === `global.${name}`);
const said = (name) => messages(caseOf(name).log);

beforeAll(async () => {
  kernel = await builtKernel();
  flags = ['--kernel', kernel, '--kernel-args', 'ktest.disposable_guest=1'];
  writeFileSync(join(cwd, 't.ts'), source(CASES));
  run = await results([...flags, example, 't.ts'], { cwd });
});
afterAll(() => rmSync(cwd, { recursive: true }));

test('the example passes, though the kernel logs every injection', () => {
  expect(run.cases.filter(({ file }) => file.endsWith('failures.ts')).map(({ status }) => status)).toEqual(
    Array(4).fill('pass'),
  );
  expect(readFileSync(join(cwd, 'ktest-console.log'), 'utf8')).toContain(
    'FAULT_INJECTION: forcing a failure',
  );
});

test('a sweep ends with the first run that meets no fault', () => {
  const { runs, outcomes } = JSON.parse(said('outcomes')[0]);
  expect(runs).toEqual([...outcomes, { n: outcomes.length + 1, injected: false, result: 0, errno: 0 }]);
  expect(outcomes.map(({ n, injected }) => injected && n)).toEqual(outcomes.map((_, index) => index + 1));
  const failed = outcomes.filter(({ result }) => result === -1);
  expect(failed.length).toBeGreaterThanOrEqual(6);
  // ENOMEM and ENFILE.
  expect(failed.map(({ errno }) => errno)).toEqual(expect.arrayContaining([12, 23]));
  expect(Number(said('thread')[0])).toBeGreaterThanOrEqual(2);
});

test("the runtime's own allocations use up no fault", () => {
  const [alone, ...others] = said('runtime_spared')[0].split(' ').map(Number);
  expect(alone).toBeGreaterThanOrEqual(2);
  expect(others).toEqual([alone, alone]);
});

test('a sweep that injects nothing, or loses count, fails', () => {
  expect(caseOf('nothing')).toMatchObject({
    status: 'fail',
    reason: expect.stringContaining('injected nothing'),
  });
  expect(caseOf('closed')).toMatchObject({
    status: 'fail',
    reason: expect.stringContaining('the count is lost'),
  });
});

test.each([
  ['check', /\(with injected fault n=3 of sweep 2\)$/, '2:3'],
  ['warns', /^Kernel report: WARNING.* \(with injected fault n=2\)$/, '2'],
  ['crashes', /SIGKILL.* \(with injected fault n=4\)$/, '4'],
  ['panics', /^Kernel panic.* \(with injected fault n=5\)$/, '5'],
])('%s names its fault', (name, reason, flag) => {
  expect(caseOf(name)).toMatchObject({ status: 'fail', reason: expect.stringMatching(reason) });
  expect(caseOf(name).rerun.split(' ')).toContain(`--first-fault=${flag}`);
});

test('a failure after a sweep names none', () => {
  expect(`${caseOf('afterwards').reason} ${caseOf('afterwards').rerun}`).not.toMatch(/injected|first-fault/);
});

test('the settings are put back, also after a crash', () => {
  expect([said('before'), said('after')]).toEqual([['Y Y Y 1'], ['Y Y Y 1']]);
});

test('the rerun goes straight to the fault', async () => {
  const again = await results(
    [...flags, 't.ts', '-r', 'global.check', caseOf('check').rerun.split(' ').at(-1)],
    { cwd },
  );
  expect(
    messages(again.cases[0].log)
      .filter((text) => /^\d+$/.test(text))
      .slice(0, 2),
  ).toEqual(['3', '4']);
  expect(again.cases[0].reason).toBe(caseOf('check').reason);
});

test.each([
  ['warns', /RIP: 0010:lkdtm_WARNING\+\S+ (drivers\/misc\/lkdtm\/bugs\.c):(\d+)$/m, 'WARN_ON('],
  ['warns', / lkdtm_do_action\+\S+ (drivers\/misc\/lkdtm\/core\.c):(\d+)$/m, 'crashtype->func();'],
  ['panics', / lkdtm_PANIC\+\S+ (drivers\/misc\/lkdtm\/bugs\.c):(\d+)$/m, 'panic("dumptest");'],
])('the trace of the case that %s shows the line of %s', (name, frame, code) => {
  expect(caseOf(name).log).toMatch(frame);
  const [, path, line] = frame.exec(caseOf(name).log);
  expect(readFileSync(join(kernel, 'source', path), 'utf8').split('\n')[line - 1]).toContain(code);
});
