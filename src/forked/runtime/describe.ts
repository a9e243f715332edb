// Turns a case into the data that the runner plans with.

import type { CaseOptions } from '../../shared/metadata';
import type { DeclaredCase } from '../../shared/protocol';
import { signalNumber } from '../../shared/util/signals';
import { combineRequirements } from '../harness/combine-needs';
import type { Case } from '../harness/registry';

// JSON has no Infinity.
const finite = (seconds: number | undefined): number | undefined =>
  seconds && Math.min(seconds, Number.MAX_SAFE_INTEGER);

function merged<T extends object>(objects: (T | undefined)[]): T {
  const entries = objects.flatMap((each) => (each ? Object.entries(each) : []));
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as T;
}

export function describeCase({ name, fixture, variant, test, xfail }: Case): DeclaredCase {
  const { hooks } = fixture;
  const levels: CaseOptions[] = [hooks, variant.options, test.options];
  return {
    name,
    fixture: fixture.name,
    variant: variant.name,
    test: test.name,
    site: test.site,
    signal: signalNumber(test.options.signal),
    xfail,
    timeout: finite(test.options.timeout ?? variant.options.timeout ?? hooks.timeout),
    hookTimeout: finite(hooks.timeout),
    requires: combineRequirements(levels.map((level) => level.requires)),
    attributes: merged(levels.map((level) => level.attributes)),
    exclusive: test.options.exclusive ?? variant.options.exclusive ?? hooks.exclusive,
    tmpdir: test.options.tmpdir ?? variant.options.tmpdir ?? hooks.tmpdir,
    namespaces: [...new Set(levels.flatMap((level) => level.namespaces ?? []))],
    sysctl: merged(levels.map((level) => level.sysctl)),
    hasSuiteHooks: Boolean(hooks.suiteSetup ?? hooks.suiteTeardown),
    hasTeardownParent: hooks.teardownParent !== undefined,
  };
}
