import { execFileSync } from 'node:child_process';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { buildCatalogue } from '../../../src/tools/doc/catalogue';
import { csv } from '../../../src/tools/doc/csv';
import { markdown, rst } from '../../../src/tools/doc/markup';
import { testWith } from '../../support/tools';

const listed = (name, attributes = {}, rest = {}) => ({
  name,
  file: 'a.ts',
  line: 3,
  requires: {},
  attributes,
  ...rest,
});

const cases = [
  listed('global.loose'),
  listed('tls.send', { feature: 'net/tls', description: 'Sends a record', speed: 'slow' }, { timeout: 5 }),
  listed('tls.recv', { feature: 'net/tls' }, { requires: { root: true, kconfig: ['CONFIG_TLS'] } }),
  listed('global.dgram', { feature: 'net/unix' }, { xfail: 'a known bug' }),
  listed('global.map', { feature: 'mm' }),
];
const outcomes = new Map([
  [cases[1], { status: 'pass', reason: '' }],
  [cases[2], { status: 'fail', reason: 'Test failed' }],
  [cases[3], { status: 'xfail', reason: '' }],
  [cases[4], { status: 'skip', reason: 'no swap' }],
]);

test('Markdown gives each level its pass rate', () => {
  expect(markdown(buildCatalogue('Tests', cases, outcomes))).toMatchInlineSnapshot(`
    "# Tests

    5 cases. Pass rate: 66.6% (2 of 3), 1 skipped, 1 not run.

    ## mm

    1 case. Pass rate: n/a, 1 skipped.

    | Case | Source | Result |
    | --- | --- | --- |
    | global.map | a.ts:3 | skip: no swap |

    ## net

    3 cases. Pass rate: 66.6% (2 of 3).

    ### net/tls

    2 cases. Pass rate: 50% (1 of 2).

    | Case | Description | Needs | Attributes | Source | Result |
    | --- | --- | --- | --- | --- | --- |
    | tls.send | Sends a record |  | speed: slow, timeout: 5 s | a.ts:3 | pass |
    | tls.recv |  | root, CONFIG_TLS |  | a.ts:3 | fail: Test failed |

    ### net/unix

    1 case. Pass rate: 100% (1 of 1).

    | Case | Attributes | Source | Result |
    | --- | --- | --- | --- |
    | global.dgram | xfail: a known bug | a.ts:3 | xfail |

    ## No feature

    1 case. Pass rate: n/a, 1 not run.

    | Case | Source | Result |
    | --- | --- | --- |
    | global.loose | a.ts:3 | not run |
    "
  `);
});

test('reStructuredText', () => {
  expect(rst(buildCatalogue('Tests', cases.slice(1, 2)))).toMatchInlineSnapshot(`
    "Tests
    =====

    1 case.

    net
    ----

    1 case.

    net/tls
    ~~~~~~~

    1 case.

    .. list-table::
       :header-rows: 1

       * - Case
         - Description
         - Attributes
         - Source
       * - tls.send
         - Sends a record
         - speed: slow, timeout: 5 s
         - a.ts:3
    "
  `);
});

test('CSV has a row for each case, with the rate of every level above it', () => {
  const rows = parse(csv(buildCatalogue('Tests', cases, outcomes)), { columns: true });
  expect(rows).toHaveLength(5);
  expect(rows[2]).toEqual({
    feature: 'net/tls',
    name: 'tls.recv',
    file: 'a.ts',
    line: '3',
    description: '',
    needs: 'root, CONFIG_TLS',
    attributes: '',
    status: 'fail',
    reason: 'Test failed',
    pass_rates: 'all: 66.6%, net: 66.6%, net/tls: 50%',
  });
});

test('every need is put into words', () => {
  const requires = {
    root: true,
    caps: ['CAP_BPF'],
    kernel: '>=6.1',
    modules: ['tls'],
    programs: ['ip'],
    files: ['/dev/kvm'],
    cpus: 2,
    memory: '1G',
    arch: ['x86_64', 'arm64'],
  };
  expect(buildCatalogue('', [listed('a', {}, { requires })]).sections[0].entries[0].needs).toBe(
    'root, CAP_BPF, kernel >=6.1, module tls, program ip, file /dev/kvm, 2 CPUs, 1G of memory, arch x86_64 or arm64',
  );
});

const pieces = [
  ...'\\`*_[]()<>|~#$&!:.-+=@"\',; \naé漢1',
  ...[
    '<b>',
    '&amp;',
    '.. raw:: html',
    '::',
    '1. ',
    'A. ',
    '----',
    '[a](b)',
    'a_',
    'javascript:a',
    '>>> ',
    '__',
  ],
];
const anyName = fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 5 });
const names = fc.sample(anyName, { seed: 5, numRuns: 500 }).filter((name) => name.trim());
const collapsed = (text) => text.replace(/\s+/g, ' ').trim();

/** Each name stands once in a cell and once in a heading. */
const awkward = buildCatalogue(
  'Tests',
  names.map((name) => listed(name, { feature: name })),
);
const shown = awkward.sections.flatMap(({ path, summary, entries }) => [
  collapsed(path[0] ?? 'Tests'),
  summary,
  ...(entries.length
    ? ['Case', 'Source', ...entries.flatMap(({ name }) => [collapsed(name), 'a.ts:3'])]
    : []),
]);

test('any name stays text in Markdown', () => {
  const inlines = new MarkdownIt({ html: true })
    .parse(markdown(awkward), {})
    .filter(({ children }) => children);
  const texts = inlines.map(({ children }) =>
    children.map((each) => (each.type === 'text' ? each.content : each.type)),
  );
  expect(texts).toEqual(shown.map((text) => [text]));
});

testWith('rst2pseudoxml')('any name stays text in reStructuredText', () => {
  const tree = execFileSync('rst2pseudoxml', ['--halt=warning', '--no-doc-title'], {
    input: rst(awkward),
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C.UTF-8' },
    maxBuffer: 1e8,
  });
  const texts = [...tree.matchAll(/^( +)<(?:title|paragraph)>\n((?:\1 .*\n)+)/gm)];
  expect(texts.map(([, , text]) => text.trim())).toEqual(shown);
});

test('any name stays text in CSV, and none is a formula', () => {
  const rows = parse(
    csv(
      buildCatalogue(
        '',
        names.map((name) => listed(name)),
      ),
    ),
    { columns: true },
  );
  expect(rows.map(({ name }) => name)).toEqual(
    names.map((name) => (/^\s*[-=+@]/.test(name) ? `'${name}` : name)),
  );
});
