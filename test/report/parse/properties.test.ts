import fc from 'fast-check';
import { Parser } from 'tap-parser';
import { describe, expect, test } from 'vitest';
import { create as ktap } from '../../../src/report/reporters/ktap';
import { create as tap } from '../../../src/report/reporters/tap';
import { emptyTotals } from '../../../src/shared/events';
import { oneLine } from '../../../src/shared/text';
import { casesOf, parse, text } from './support';

const check = (...args) => fc.assert(fc.property(...args), { seed: 20240607, numRuns: 300 });

const TRICKY = [
  'ok 1',
  'not ok 2 x',
  '1..3',
  '#',
  '# SKIP',
  '# | ',
  '\\',
  '- ',
  'Bail out!',
  'TAP version 13',
  '---',
  ':',
];
const CONSOLE = [
  '[    1.000000] ',
  'Kernel panic - not syncing: x',
  'Oops: 0',
  '# Subtest: x',
  'selftests: a: b',
];
const words = (pieces) =>
  fc
    .array(fc.oneof(fc.constantFrom(...pieces, ' ', 'é', '😀'), fc.stringMatching(/^[a-z]{1,5}$/)), {
      maxLength: 5,
    })
    .map((parts) => parts.join(''));
const field = words([...TRICKY, '\n', '\x1b']).map((body) => `a${body}z`);
const printed = words([...TRICKY, ...CONSOLE, '\n', '\t']);
const logEvent = fc.oneof(
  printed.map((text) => ({ type: 'log', kind: 'output', text })),
  printed.map((text) => ({
    type: 'log',
    kind: 'message',
    text,
    test: 't',
    location: { file: 'a.ts', line: 3 },
  })),
);
const testCase = (statuses) =>
  fc.record({
    name: field,
    status: fc.constantFrom(...statuses),
    reason: field,
    logs: fc.array(logEvent, { maxLength: 3 }),
  });
const runs = (statuses) =>
  fc.array(fc.array(testCase(statuses), { minLength: 1, maxLength: 12 }), { minLength: 1, maxLength: 3 });
const anyRun = runs(['pass', 'fail', 'skip', 'xfail', 'xpass', 'error']);

/** The events of a run, which has a list of cases for each file. */
function eventsOf(files, planned = true) {
  const totals = emptyTotals();
  const plan = planned ? { cases: files.flat().length, suites: files.length, groups: 1 } : undefined;
  const events = [{ type: 'run-start', plan }];
  files.forEach((cases, at) => {
    const file = `dir/f#${at}.ts`;
    events.push({ type: 'suite-start', name: file, planned: cases.length });
    for (const { name, status, reason, logs } of cases) {
      const id = { name, file, fullName: files.length > 1 ? `${file}:${name}` : name };
      const said = status === 'pass' || status === 'fail' ? '' : reason;
      events.push({ type: 'case-start', ...id }, ...logs, { type: 'case-end', ...id, status, reason: said });
      totals[status]++;
    }
    events.push({ type: 'suite-end', name: file });
  });
  return [...events, { type: 'run-end', totals }];
}

function write(reporter, events) {
  let output = '';
  const report = reporter({ isTerminal: false, write: (more) => (output += more) });
  for (const event of events) report(event);
  return output;
}

const results = (cases) =>
  cases.map(({ name, fullName, status, reason }) => [name, fullName, status, reason].map(oneLine));

const NOISE = [
  'usb 1-1: new device',
  'audit: type=1400 ok',
  ' ? f+0x1/0x2',
  'WARNING: CPU: 0 at a.c:1',
  'ok then',
];
const noise = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...NOISE)), { maxLength: 8 });

describe.each([
  ['tap', tap],
  ['ktap', ktap],
])('--reporter %s', (format, reporter) => {
  test('parses back to the same cases, files and logs', () =>
    check(anyRun, fc.boolean(), (files, planned) => {
      const events = eventsOf(files, planned);
      const sent = casesOf(events);
      const { cases } = parse(write(reporter, events));
      expect(results(cases)).toEqual(results(sent));
      expect(cases.map(({ log }) => log)).toEqual(sent.map(({ log }) => log));
      const namesFiles = format === 'ktap' || files.length > 1;
      expect(cases.map(({ file }) => file)).toEqual(sent.map(({ file }) => (namesFiles ? file : '')));
    }));

  test('parses back through prefixes, colours, CRLF, any chunks and kernel messages between lines', () =>
    check(
      anyRun,
      noise,
      fc.constantFrom('', '[10:00:01] ', '<6>[    1.000000] '),
      fc.nat(),
      (files, messages, prefix, cut) => {
        const events = eventsOf(files);
        const lines = write(reporter, events).split('\n');
        const noisy = lines.map((line) => `${prefix}\x1b[32m${line}\x1b[0m`);
        for (const [at, message] of messages) noisy.splice(at % lines.length, 0, `[    2.000000] ${message}`);
        const bytes = Buffer.from(noisy.join('\r\n'));
        const { cases } = parse(bytes.subarray(0, cut % bytes.length), bytes.subarray(cut % bytes.length));
        expect(results(cases)).toEqual(results(casesOf(events)));
      },
    ));

  test('parses back with kernel messages inside its lines', () =>
    check(anyRun, noise, (files, messages) => {
      // The tail of a split line cannot be told from a line of its own if it is itself valid TAP.
      const plain = (field) => field.replace(/ok|TAP|Bail|1\.\./g, 'x');
      const tame = ({ name, status, reason }) => ({
        name: plain(name),
        status,
        reason: plain(reason),
        logs: [],
      });
      const events = eventsOf(files.map((cases) => cases.map(tame)));
      const lines = write(reporter, events).split('\n');
      const noisy = [...lines];
      for (const [seed, message] of messages) {
        const line = lines[seed % lines.length];
        const at = (seed >> 8) % (line.length + 1);
        noisy[seed % lines.length] = `${line.slice(0, at)}[    2.000000] ${message}\n${line.slice(at)}`;
      }
      expect(results(parse(noisy.join('\n')).cases)).toEqual(results(casesOf(events)));
    }));

  test('never passes when cut before its last result', () =>
    check(runs(['pass', 'skip']), fc.array(fc.nat(), { minLength: 10 }), (files, cuts) => {
      const whole = write(reporter, eventsOf(files));
      const last = [...whole.matchAll(/^ok \d+/gm)].at(-1);
      const end = last.index + last[0].length;
      expect(parse(whole).passes).toBe(true);
      for (const cut of [end - 1, end - 2, last.index, ...cuts.map((each) => each % end)]) {
        expect(parse(whole.slice(0, cut)).passes, whole.slice(0, cut)).toBe(false);
      }
    }));
});

const FRAGMENTS = [
  'KTAP version 1',
  'TAP version 14',
  '1..0',
  '1..1',
  '1..2',
  '1..0 # SKIP',
  'ok 1 a',
  'ok 2 b',
  'ok',
  '---',
  '...',
];
FRAGMENTS.push(
  '# Subtest: a',
  '# selftests: a: b',
  '#  RUN           a ...',
  '#:ktap_test: a',
  'Bail out!',
  'Oops: 0',
  'x',
);
const nested = (bodies) =>
  fc
    .tuple(
      fc.constantFrom('', '', '[    1.000000] '),
      fc.constantFrom('', '', '  ', '    ', '# ', '# # '),
      fc.constantFrom(...bodies),
    )
    .map((parts) => parts.join(''));
const soup = (bodies) => fc.array(nested(bodies), { maxLength: 25, size: 'max' });

test('any jumble of lines gives well-formed events, and keeps a failure put anywhere in it', () =>
  fc.assert(
    fc.property(
      soup(FRAGMENTS),
      soup(FRAGMENTS.filter((line) => line !== '---')),
      nested(['not ok 1 c', 'not ok 3 c']),
      (any, before, failure) => {
        parse(text(any));
        const { totals } = parse(text([...before, failure, ...any]));
        expect(totals.fail + totals.error + totals.missing).toBeGreaterThan(0);
      },
    ),
    { seed: 1, numRuns: 3000 },
  ));

test('agrees with tap-parser on standard TAP', () => {
  const point = fc.record({
    ok: fc.constantFrom(true, true, true, false),
    name: fc.stringMatching(/^[a-z]{1,4}( \\# [a-z])?$/),
    directive: fc.constantFrom('', '', '', ' # SKIP why', ' # skip', ' # TODO why'),
    after: fc.constantFrom([], ['# note'], ['  ---', '  got: |', '    not ok 1', '  ...']),
  });
  const stream = fc.record({
    version: fc.constantFrom(13, 14),
    points: fc.array(point, { minLength: 1, maxLength: 6 }),
    numbered: fc.boolean(),
    late: fc.boolean(),
    planError: fc.constantFrom(0, 0, 0, 1),
    bail: fc.constantFrom([], [], [], ['Bail out! why']),
  });
  check(stream, ({ version, points, numbered, late, planError, bail }) => {
    const plan = `1..${points.length + planError}`;
    const body = points.flatMap(({ ok, name, directive, after }, at) => [
      `${ok ? 'ok' : 'not ok'}${numbered ? ` ${at + 1}` : ''} - ${name}${directive}`,
      ...after,
    ]);
    const log = text([
      `TAP version ${version}`,
      ...(late ? [...body, ...bail, plan] : [plan, ...body, ...bail]),
    ]);
    const events = Parser.parse(log);
    const theirs = events
      .filter(([type]) => type === 'assert')
      .map(([, { name, ok, skip, todo }]) => [
        name,
        skip ? 'skip' : todo ? (ok ? 'xpass' : 'xfail') : ok ? 'pass' : 'fail',
      ]);
    const { cases, passes } = parse(log);
    expect(cases.slice(0, points.length).map(({ name, status }) => [name, status])).toEqual(theirs);
    expect(passes).toBe(events.findLast(([type]) => type === 'complete')[1].ok);
  });
});
