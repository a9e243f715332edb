// What one test file has declared, and the cases that follow from it.

import { inspect } from 'node:util';
import { findAlike } from '../../shared/alike';
import type { CaseOptions, TestOptions } from '../../shared/metadata';
import type { Site } from '../../shared/protocol';
import { List } from './list';
import type { FixtureHooks } from './types';

export class DeclarationError extends Error {
  constructor(
    message: string,
    readonly site: Site | undefined,
  ) {
    super(message);
  }
}

interface Declaration {
  name: string;
  site?: Site;
}

export interface TestEntry extends Declaration {
  options: TestOptions;
  body: (self?: unknown, variant?: unknown) => unknown;
}

export interface VariantEntry extends Declaration {
  data: unknown;
  options: CaseOptions;
}

export interface XfailEntry {
  variant: string;
  test: string;
  reason: string;
  site?: Site;
}

export class FixtureEntry implements Declaration {
  readonly tests = new List<TestEntry>();
  readonly variants = new List<VariantEntry>();
  readonly xfails = new List<XfailEntry>();

  constructor(
    readonly name: string,
    readonly hooks: FixtureHooks<unknown, unknown>,
    readonly site?: Site,
  ) {}
}

export interface Case {
  name: string;
  fixture: FixtureEntry;
  variant: VariantEntry;
  test: TestEntry;
  xfail?: string;
}

const NO_VARIANT: VariantEntry = { name: '', data: undefined, options: {} };

function rejectDuplicates(kind: string, declarations: Iterable<Declaration>): void {
  const names = new Set<string>();
  for (const { name, site } of declarations) {
    if (names.has(name)) throw new DeclarationError(`duplicate ${kind} name '${name}'`, site);
    names.add(name);
  }
}

function rejectAlike(cases: Case[]): void {
  const [earlier, later] = findAlike(cases, ({ name }) => name) ?? [];
  if (!earlier || !later) return;
  const likeness = earlier.name === later.name ? '' : `: it prints as ${inspect(earlier.name)} does`;
  throw new DeclarationError(`duplicate case name ${inspect(later.name)}${likeness}`, later.test.site);
}

function caseName(fixture: string, variant: string, test: string): string {
  return variant ? `${fixture}.${variant}.${test}` : `${fixture}.${test}`;
}

function casesOf(fixture: FixtureEntry): Case[] {
  rejectDuplicates('variant', fixture.variants);
  rejectDuplicates('test', fixture.tests);
  const cases: Case[] = [];
  for (const variant of fixture.variants.head ? fixture.variants : [NO_VARIANT]) {
    for (const test of fixture.tests) {
      const name = caseName(fixture.name, variant.name, test.name);
      cases.push({ name, fixture, variant, test, xfail: test.options.xfail });
    }
  }
  for (const { variant, test, reason, site } of fixture.xfails) {
    const target = cases.find((each) => each.variant.name === variant && each.test.name === test);
    if (!target)
      throw new DeclarationError(`xfail names no case: ${caseName(fixture.name, variant, test)}`, site);
    target.xfail = reason;
  }
  return cases;
}

export class Registry {
  readonly global = new FixtureEntry('global', {});
  readonly fixtures = new List<FixtureEntry>();

  constructor() {
    this.fixtures.append(this.global);
  }

  /** Every case in running order. Throws a DeclarationError for what only the whole file can show. */
  cases(): Case[] {
    rejectDuplicates('fixture', this.fixtures);
    const cases = [...this.fixtures].flatMap(casesOf);
    // Names that hold dots can collide across fixtures.
    rejectAlike(cases);
    return cases;
  }
}
