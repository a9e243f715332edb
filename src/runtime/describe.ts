// Turns a case into the data that the runner plans with.

import type { Case } from '../harness/registry';
import { signalNumber } from '../util/signals';
import type { DeclaredCase } from './protocol';

export function describeCase({ name, fixture, variant, test, xfail }: Case): DeclaredCase {
  const { hooks } = fixture;
  return {
    name,
    fixture: fixture.name,
    variant: variant.name,
    test: test.name,
    site: test.site,
    signal: signalNumber(test.options.signal),
    timeout: finite(test.options.timeout ?? hooks.timeout),
    hookTimeout: finite(hooks.timeout),
    xfail,
    hasSuiteHooks: Boolean(hooks.suiteSetup ?? hooks.suiteTeardown),
    hasTeardownParent: hooks.teardownParent !== undefined,
  };
}

// JSON has no Infinity.
function finite(seconds: number | undefined): number | undefined {
  return seconds && Math.min(seconds, Number.MAX_SAFE_INTEGER);
}
