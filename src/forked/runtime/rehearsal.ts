// The zygote loads and runs one made-up case before it forks. V8 compiles a function when it is first called,
// and what it has compiled here it need not compile, and fault in, in every file process and every case.

import { native } from '../../shared/addon';
import type { Compiled } from '../../shared/loader/compiled';
import { context } from '../harness/context';
import { compileWith } from '../loader/modules';
import { describeCase } from './describe';
import { replaceExit } from './exit';
import { loadCases } from './file-process';
import { afterFork } from './identity';
import { endProcess, runCase } from './lifecycle';
import type { Steps } from './steps';

const SCRIPT: Compiled = {
  code: `import { ASSERT_EQ, fixture, log, test, testF } from 'ktest';
    test('t', () => {});
    testF(fixture('f', { setup: () => 1, teardown() {} }), 't', { timeout: 1 }, (self) => { ASSERT_EQ(1, self); log(''); });`,
  map: '{ "sources": [], "mappings": "" }',
  isModule: true,
  imports: { ktest: ['ASSERT_EQ', 'fixture', 'log', 'test', 'testF'] },
};

export function* rehearse(): Steps {
  native.openOwnJournal();
  compileWith(() => SCRIPT);
  for (const each of yield* loadCases('/rehearsal.ts')) yield* runCase(each, describeCase(each), {});
  replaceExit(() => undefined as never);
  yield* endProcess();
  replaceExit();
  afterFork();
  native.closeOwnJournal();
  context.test = context.cleanups = undefined;
}
