// Reads what a kernel prints under `kunit.action=list_attr`, and makes a plan's files of it.

import { asOneCase, type PlannedCase, type PlannedFile } from '../../runner/plan/discover';
import type { Obstacle } from '../../runner/verdict';
import { type Attributes, SPEEDS } from '../../shared/metadata';
import type { DeclaredCase } from '../../shared/protocol';
import { groupBy } from '../../shared/util/group-by';

export interface KunitCase {
  suite: string;
  name: string;
  /** The one to load for it. A built-in case has none. */
  module?: string;
  attributes: Attributes & { speed: (typeof SPEEDS)[number] };
}

export const fullNameOf = ({ suite, name }: KunitCase): string => `${suite}.${name}`;

function attributeIn(line: string, prefix: string): Attributes | undefined {
  const match = line.startsWith(prefix) && /^(\w+): (.*)$/.exec(line.slice(prefix.length));
  if (!match) return undefined;
  const [, name, value] = match;
  if (name === 'speed' && !(SPEEDS as readonly string[]).includes(value)) return undefined;
  return { [name]: value === 'true' || (value !== 'false' && value) };
}

/** A suite's line is just its name, like any other message. Only the `SUITE.CASE` lines below tell it from those. */
export function readListing(lines: string[], module?: string): KunitCase[] {
  const cases: KunitCase[] = [];
  /** The suite of the last case, and each line since then. */
  let candidates: string[] = [];
  let ofSuite: Attributes = {};
  let ofNextSuite: Attributes = {};
  const start = lines.indexOf('KTAP version 1');
  for (const line of start < 0 ? [] : lines.slice(start)) {
    const last = cases.at(-1);
    const ofCase = last && attributeIn(line, `# ${last.name}.`);
    const at = candidates.findLastIndex((each) => line.startsWith(`${each}.`));
    if (ofCase) Object.assign(last.attributes, ofCase);
    else if (line.startsWith('# ')) Object.assign(ofNextSuite, attributeIn(line, '# '));
    else if (at < 0) candidates.push(line);
    else {
      const suite = candidates[at];
      if (at > 0 || !last) [ofSuite, ofNextSuite] = [ofNextSuite, {}];
      candidates = [suite];
      const attributes = { speed: 'normal', is_init: false, ...ofSuite } as const;
      cases.push({ suite, name: line.slice(suite.length + 1), module, attributes });
    }
  }
  return cases;
}

function declarationOf(fullName: string, { suite, name, module, attributes }: KunitCase): DeclaredCase {
  const ofFiles = {
    requires: {},
    namespaces: [],
    sysctl: {},
    hasSuiteHooks: false,
    hasTeardownParent: false,
  };
  return {
    ...ofFiles,
    name: fullName,
    fixture: suite,
    variant: '',
    test: name,
    attributes,
    kunit: { module },
  };
}

/** A suite stands where a file and its fixture would, under the names that `ktest parse` finds in a KUnit log. */
export function asFiles(cases: KunitCase[]): PlannedFile[] {
  return [...groupBy(cases, ({ suite }) => suite)].map(([suite, members]) => ({
    name: suite,
    path: '',
    signature: '',
    cases: members.map((each, index) => {
      const id = { name: each.name, file: suite, fullName: fullNameOf(each), attributes: each.attributes };
      return { id, index, declared: declarationOf(id.fullName, each) };
    }),
  }));
}

/** One line for suites that could not be listed. */
export function asUnlisted(name: string, obstacle: Obstacle): PlannedFile {
  const file = asOneCase({ name, path: '' }, { obstacle });
  file.cases[0].declared = declarationOf(name, { suite: name, name, attributes: { speed: 'normal' } });
  return file;
}

export function kunitCaseOf({ declared }: PlannedCase): KunitCase | undefined {
  if (!declared?.kunit) return undefined;
  const { fixture: suite, test: name, kunit, attributes } = declared;
  return { suite, name, ...kunit, attributes: attributes as KunitCase['attributes'] };
}
