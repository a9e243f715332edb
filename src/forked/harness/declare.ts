// Declaring tests, fixtures and variants.

import type { CaseOptions, TestOptions } from '../../shared/metadata';
import type { Site } from '../../shared/protocol';
import type { Body } from '../checks/types';
import { callSite } from '../runtime/call-site';
import { inJob, recordFailure } from '../runtime/journal';
import { context } from './context';
import { fixtureRules, testRules, variantRules } from './option-rules';
import { DeclarationError, FixtureEntry, type Registry, type TestEntry } from './registry';
import { Stop } from './stop';
import type { Fixture, FixtureHooks } from './types';
import { nonEmptyText, optionsProblem, runnable, text, valueProblem } from './validate';

/**
 * Declares a test with no fixture, named `global.NAME`.
 *
 * @example
 * test('pid', () => EXPECT_LT(0, process.pid));
 * test('dies', { signal: 'SIGSEGV', timeout: 5 }, () => crash());
 */
export function test<Witness = never>(name: string, body: Body<[], Witness>): void;
export function test<Witness = never>(name: string, options: TestOptions, body: Body<[], Witness>): void;
export function test(name: string, ...rest: unknown[]): void {
  const site = callSite(test);
  openRegistry('test', site).global.tests.append(testEntry(name, rest, site));
}

/**
 * Declares a fixture: the hooks and options that its tests share.
 *
 * @example
 * const file = fixture('file', {
 *   setup: () => ({ fd: open('/dev/null', O_RDONLY) }),
 *   teardown: (self) => close(self.fd),
 * });
 */
export function fixture<Self = undefined, Data = unknown>(
  name: string,
  hooks: FixtureHooks<Self, Data> = {},
): Fixture<Awaited<Self>, Data> {
  const site = callSite(fixture);
  const registry = openRegistry('fixture', site);
  reject(valueProblem("a fixture's name", name, nonEmptyText) ?? optionsProblem(hooks, fixtureRules), site);
  const entry = new FixtureEntry(name, hooks as FixtureHooks<unknown, unknown>, site);
  registry.fixtures.append(entry);
  return entry;
}

/**
 * Runs every test of a fixture once more, with `data` as its hooks' and body's variant.
 *
 * @example
 * variant(pair, 'stream', { type: SOCK_STREAM });
 */
export function variant<Data>(
  of: Fixture<unknown, Data>,
  name: string,
  data: NoInfer<Data>,
  options: CaseOptions = {},
): void {
  const site = callSite(variant);
  const { variants } = openFixture('variant', of, site);
  reject(valueProblem("a variant's name", name, nonEmptyText) ?? optionsProblem(options, variantRules), site);
  variants.append({ name, data, options, site });
}

/**
 * Declares a test that uses a fixture.
 *
 * @example
 * testF(file, 'is_empty', (self) => EXPECT_EQ(0, read(self.fd, Buffer.alloc(1), 1)));
 */
export function testF<Self, Data, Witness = never>(
  of: Fixture<Self, Data>,
  name: string,
  body: Body<[self: Self, variant: Data], Witness>,
): void;
export function testF<Self, Data, Witness = never>(
  of: Fixture<Self, Data>,
  name: string,
  options: TestOptions,
  body: Body<[self: Self, variant: Data], Witness>,
): void;
export function testF(of: Fixture, name: string, ...rest: unknown[]): void {
  const site = callSite(testF);
  openFixture('testF', of, site).tests.append(testEntry(name, rest, site));
}

/**
 * Marks one test of one variant as known to fail. A fixture without variants has the variant `''`.
 *
 * @example
 * xfail(pair, 'dgram', 'reads_half', 'datagrams are read whole');
 */
export function xfail(of: Fixture, variantName: string, testName: string, reason = ''): void {
  const site = callSite(xfail);
  const { xfails } = openFixture('xfail', of, site);
  reject(valueProblem("xfail's reason", reason, text), site);
  xfails.append({ variant: variantName, test: testName, reason, site });
}

function reject(problem: string | undefined, site: Site | undefined): void {
  if (problem) throw new DeclarationError(problem, site);
}

function openRegistry(caller: string, site: Site | undefined): Registry {
  if (context.registry) return context.registry;
  const text = `${caller}() ${whyNotNow()}`;
  if (!inJob()) throw new DeclarationError(text, site);
  // Recorded first, so that no `catch` can make the test vanish.
  recordFailure({ type: 'error', text, site });
  throw new Stop(text);
}

function whyNotNow(): string {
  if (!inJob()) return 'needs the ktest command: run this file with `npx ktest FILE`';
  if (context.isProgram) return 'cannot be used in a file that imports ktest/ksft, which runs as a program';
  return 'was called after the file had loaded: declare at the top level, and await what comes first';
}

function openFixture(caller: string, of: Fixture, site: Site | undefined): FixtureEntry {
  openRegistry(caller, site);
  if (of instanceof FixtureEntry) return of;
  throw new DeclarationError(`${caller}() takes the result of fixture() as its first argument`, site);
}

function testEntry(name: string, rest: unknown[], site: Site | undefined): TestEntry {
  const [options = {}, body] = rest.length < 2 ? [{}, rest[0]] : rest;
  reject(
    valueProblem("a test's name", name, nonEmptyText) ??
      optionsProblem(options, testRules) ??
      valueProblem("a test's body", body, runnable),
    site,
  );
  return { name, options, body, site } as TestEntry;
}
