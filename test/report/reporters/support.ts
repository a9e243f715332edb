// Builds event streams, and plays them to reporters.

import { join } from 'node:path';
import fc from 'fast-check';
import { emptyTotals } from '../../../src/shared/events';
import { run } from '../../support/cli';

export const STATUSES = Object.keys(emptyTotals());

export const output = (text) => ({ type: 'log', kind: 'output', text });

export function aCase(name, status = 'pass', { log = [], ...rest } = {}) {
  const id = { name, file: '', fullName: name };
  return [{ type: 'case-start', ...id }, ...log, { type: 'case-end', ...id, status, reason: '', ...rest }];
}

export function aSuite(name, ...children) {
  return [{ type: 'suite-start', name }, ...children.flat(), { type: 'suite-end', name }];
}

export function aRun(children, { durationMs, ...start } = {}) {
  const events = children.flat();
  const totals = emptyTotals();
  for (const event of events) if (event.type === 'case-end') totals[event.status] += event.repeat ?? 1;
  return [{ type: 'run-start', ...start }, ...events, { type: 'run-end', totals, durationMs }];
}

/** What one reporter writes. */
export function render(create, events, isTerminal = false) {
  let text = '';
  const emit = create({
    isTerminal,
    write(more) {
      text += more;
    },
  });
  for (const event of events) emit(event);
  return text;
}

export const replayScript = join(__dirname, 'replay.cjs');

/** Plays events in a process of its own, with `--reporter` values. An event may have a `repeat` count. */
export const replay = (events, specs, options = {}) =>
  run(process.execPath, [replayScript, ...specs], { input: JSON.stringify(events), ...options });

export const HOSTILE = `</script><img src=x onerror="alert(1)"> ]]> &amp; \x1b[2J\x9b\0\uffff\ud800 # SKIP\nok 9 'é😀'`;

const pieces = [
  ...'#<>&"\'\\\n\r\t\0\x1b\x85\x9b\u2028\uffff aé😀',
  '\ud800',
  ']]>',
  'ok 1',
  '1..2',
  'PASS: x',
];
export const anyText = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 8 });

const anyCase = fc
  .tuple(anyText, fc.constantFrom(...STATUSES), anyText, fc.array(anyText.map(output), { maxLength: 3 }))
  .map(([name, status, reason, log]) => aCase(name, status, { reason, log }));

const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    anyCase,
    anyText.map((text) => [output(text)]),
    fc.tuple(anyText, fc.array(tie('node'), { maxLength: 4 })).map(([name, rest]) => aSuite(name, ...rest)),
  ),
}));

export const anyRun = fc.array(node, { maxLength: 5 }).map((children) => aRun(children));

export const resultsOf = (events) => events.filter(({ type }) => type === 'case-end');

export const forAnyRun = (check, numRuns = 200) =>
  fc.assert(fc.property(anyRun, check), { seed: 5, numRuns });

/** A run with every kind of result. */
export const sample = aRun(
  [
    [output('before any case')],
    aSuite(
      'net/unix.ts',
      ...[
        ['pair.stream.echo', 'pass', { durationMs: 1.25, log: [output('quiet')] }],
        [
          'pair.dgram.echo',
          'fail',
          {
            durationMs: 2500,
            reason: 'Test failed',
            rerun: 'ktest net/unix.ts -r pair.dgram.echo',
            attributes: { feature: 'net/unix' },
            log: [
              output('sending'),
              {
                type: 'log',
                kind: 'failure',
                test: 'echo',
                location: { file: 'net/unix.ts', line: 29, column: 3, source: '  EXPECT_MEMEQ(sent, seen);' },
                text: 'Expected sent == seen\nexpected:\n  0000: 70 69 <6e> 67\nseen:\n  0000: 70 69 <00> 67',
              },
            ],
          },
        ],
        ['global.root', 'skip', { reason: 'needs root' }],
        ['global.known', 'xfail', { reason: 'a known bug' }],
        ['global.mended', 'xpass', { reason: 'a known bug' }],
        ['global.broken', 'error', { reason: 'cannot fork' }],
        ['global.lost', 'missing', {}],
      ].map(([name, status, rest]) => aCase(name, status, { file: 'net/unix.ts', ...rest })),
    ),
  ],
  { kernel: '6.12.0', durationMs: 2600 },
);
