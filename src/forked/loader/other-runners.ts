// Refuses tests that are declared with another runner, which would never run. Its mocks and matchers may be used.

import { Stop } from '../harness/stop';
import { recordFailure } from '../runtime/journal';
import { userSite } from './stack-trace';

const RUNNERS = new Set([
  'node:test',
  'vitest',
  '@jest/globals',
  '@playwright/test',
  'mocha',
  'ava',
  'tap',
  'tape',
  'tape-promise/tape',
  'uvu',
  'zora',
  'qunit',
]);

/** The functions that declare tests and hooks, and the properties of those that do, as in `test.skip.each`. */
const DECLARERS =
  /^(?:default|[xf]?(?:it|test|describe)|suite|bench|(?:before|after)(?:All|Each)?|only|skip|todo|each|for|concurrent|sequential|serial|fail(?:s|ing)|skipIf|runIf|extend)$/;

function guarded(value: object, runner: string): object {
  return new Proxy(value, {
    apply() {
      const text = `this file imports ${runner} and declares tests with it, which ktest does not run; import test from 'ktest'`;
      // Recorded first, so that no `catch` can make the tests vanish.
      recordFailure({ type: 'error', text, site: userSite() });
      throw new Stop(text);
    },
    get(target, key) {
      const inner = Reflect.get(target, key);
      const { configurable = true, writable = true } = Object.getOwnPropertyDescriptor(target, key) ?? {};
      const declares = typeof key === 'string' && DECLARERS.test(key) && Object(inner) === inner;
      // A proxy may not stand in for a frozen property.
      return declares && (configurable || writable) ? guarded(inner, runner) : inner;
    },
  });
}

/** What `specifier` exports, as a test file should get it. */
export function withoutOtherRunner<T>(specifier: string, exports: T): T {
  return RUNNERS.has(specifier) && Object(exports) === exports
    ? (guarded(exports as object, specifier) as T)
    : exports;
}
