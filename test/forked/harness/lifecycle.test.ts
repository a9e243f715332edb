import { expect, test } from 'vitest';
import { List } from '../../../src/forked/harness/list';
import { messages, runSource } from '../../support/results';

test('only prev is circular in the lists that keep declaration order', () => {
  const list = new List();
  for (const item of 'abc') list.append(item);
  const { head } = list;
  expect([...list]).toEqual(['a', 'b', 'c']);
  expect([head.prev.item, head.prev.next, head.prev.prev.prev]).toEqual(['c', null, head]);
});

test('global comes first, then fixtures, variants and tests as declared', async () => {
  const { cases, stdout } = await runSource(`
    const z = fixture('z'), a = fixture('a');
    testF(a, 'only', () => {});
    testF(z, 'second', () => {});
    await new Promise((resolve) => setTimeout(resolve, 5));
    for (const name of ['y', 'x']) variant(z, name, () => name);
    testF(z, 'first', (_, v) => log(v(), currentTest().name));
    test('late', () => log(currentTest().name));
    log(currentTest());`);
  const names = ['global.late', 'z.y.second', 'z.y.first', 'z.x.second', 'z.x.first', 'a.only'];
  expect(cases.map(({ name }) => name)).toEqual(names);
  expect(messages(stdout)).toEqual(['undefined', 'global.late', 'y z.y.first', 'x z.x.first']);
  expect(stdout).toContain('# Starting 6 tests from 4 test cases.');
});

const HOOKS = `
  const say = (text) => async () => { await new Promise((resolve) => setTimeout(resolve, 1)); log(text); };
  const f = fixture('f', {
    async setup(v) { defer(say('defer1')); v.inSetup?.(); defer(say('defer2')); return { n: 1 }; },
    teardown: say('teardown'),
    teardownParent: (self) => log('parent' + self.n),
  });
  testF(f, 't', { timeout: 2 }, async (self, v) => { defer(say('defer3')); self.n = 2; await v.inBody?.(); });`;
const ALL = 'defer3 defer2 defer1 teardown parent2';

test.each([
  ['a pass', '', 'pass', ALL],
  ['an assertion', 'inBody: () => ASSERT_EQ(1, 2)', 'fail', ALL],
  ['a throw', 'inBody: () => null.x', 'fail', ALL],
  ['a skip', "inBody: () => skip('no')", 'skip', ALL],
  ['a body that cannot settle', 'inBody: () => new Promise(() => {})', 'fail', ALL],
  ['a crash', "inBody: () => process.kill(process.pid, 'SIGSEGV')", 'fail', 'parent1'],
  ['a timeout', 'inBody() { for (;;); }', 'fail', 'parent1'],
  ['an exit', 'inBody: () => process.exit(0)', 'pass', 'parent1'],
  ['half a setup', 'inSetup: () => ASSERT_EQ(1, 2)', 'fail', 'defer1'],
  ['a skip in setup', "inSetup: () => skip('no')", 'skip', 'defer1'],
  [
    'a child that returns',
    'inBody() { const pid = sys.fork(); if (pid) sys.waitpid(pid, null, 0); }',
    'pass',
    ALL,
  ],
  [
    'a child that asserts',
    'inBody() { const pid = sys.fork(); ASSERT_EQ(true, pid > 0); sys.waitpid(pid, null, 0); }',
    'fail',
    ALL,
  ],
])('cleanups after %s', async (_, behaviour, status, steps) => {
  const { cases, stdout } = await runSource(`${HOOKS}\nvariant(f, 'v', { ${behaviour} });`);
  const said = messages(stdout).filter((line) => /^(defer|teardown|parent)/.test(line));
  expect([cases[0].status, said.join(' ')]).toEqual([status, steps]);
});

test('a cleanup that throws does not stop the others', async () => {
  const { cases } = await runSource(`test('t', () => { defer(() => log('ran')); defer(() => null.x); });`);
  expect(cases[0]).toMatchObject({ status: 'fail', log: expect.stringMatching(/TypeError.*:t:ran/s) });
});

test("a child's exit code says how it ended, and its own cleanups run", async () => {
  const { stdout } = await runSource(`test('t', () => {
    for (const ending of [() => defer(() => log('child cleanup')), () => EXPECT_EQ(1, 2), () => skip('no')]) {
      const status = new Int32Array(1), pid = sys.fork();
      if (pid === 0) return ending();
      sys.waitpid(pid, status, 0);
      log(status[0] >> 8);
    }
  });`);
  expect(messages(stdout)).toEqual(['child cleanup', '0', 'Expected 1 (1) == 2 (2)', '1', '4']);
});

test('teardownParent has the original privileges and a structured clone', async () => {
  const { stdout } = await runSource(`
    testF(fixture('f', {
      setup: () => ({ pid: process.pid, bytes: Buffer.from('hi'), map: new Map([[1n, 2]]) }),
      teardownParent: (self) => log(self.pid !== process.pid, process.getuid(), process.umask(), String(self.bytes), self.map),
    }), 't', () => { process.umask(0o777); if (process.getuid() === 0) process.setuid(65534); });`);
  expect(messages(stdout)).toEqual([`true ${process.getuid()} ${process.umask()} hi Map(1) { 1n => 2 }`]);
});

test.each([[[]], [['-j', '3']]])(
  'suite hooks run once around their cases, which share nothing else %j',
  async (args) => {
    const { stdout, code } = await runSource(
      `let state = 'unset';
    const f = fixture('f', {
      async suiteSetup() { defer(() => log('deferred')); state = await Promise.resolve('set'); log('setup'); },
      suiteTeardown() { log('teardown', state); state = 'torn'; },
    });
    test('before', () => log(state));
    for (const name of 'abc') testF(f, name, () => { log(state); state = name; });
    testF(fixture('unused', { suiteSetup: () => log('never') }), 'excluded', () => {});
    testF(fixture('g'), 'after', () => log(state));`,
      [...args, '-T', 'excluded'],
    );
    expect(messages(stdout).join()).toBe('unset,setup,set,set,set,deferred,teardown set,torn');
    expect(code).toBe(0);
  },
);

test("a check that fails in a suite's background process fails the run", async () => {
  const { cases } = await runSource(`
    const appears = (path) => { while (!fs.existsSync(path)); };
    const f = fixture('f', { suiteSetup() {
      if (sys.fork() === 0) { appears('go'); EXPECT_EQ(1, 2); fs.writeFileSync('done', ''); }
    } });
    testF(f, 't', () => { fs.writeFileSync('go', ''); appears('done'); });`);
  expect(cases[0]).toMatchObject({ status: 'fail', log: expect.stringContaining('Expected 1 (1) == 2 (2)') });
});

test("a test's timeout beats its fixture's, which beats --timeout, and --timeout-scale multiplies all", async () => {
  const { cases } = await runSource(
    `const spin = () => { for (;;); };
    const f = fixture('f', { timeout: 0.2 });
    test('default', spin); testF(f, 'inherits', spin); testF(f, 'own', { timeout: 0.4 }, spin);
    test('unlimited', { timeout: Infinity }, () => {});`,
    ['--timeout', '6', '--timeout-scale', '0.5', '-j', '2'],
  );
  expect(cases.map(({ reason }) => reason)).toEqual([
    'timed out after 3 s',
    '',
    'timed out after 0.1 s',
    'timed out after 0.2 s',
  ]);
});
