// `ktest coverage`, and the records that it reads.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseRecords, recordsText } from '../../../src/tools/coverage/records';
import { ktest, scratch } from '../../support/cli';

const VERSION_1 = readFileSync(join(__dirname, 'cases-version-1.jsonl'), 'utf8');
const [PIPE, SWEEP] = ['pipes.ts:pipe.no_seek\n', 'faults.ts:global.sweep\n'];

const ask = (args, text = VERSION_1) =>
  ktest(['coverage', ...args], { cwd: scratch({ 'ktest-coverage/cases.jsonl': text }) });

test.each([
  [['fs/pipe.c:793'], 0, PIPE + SWEEP, /^$/],
  [['pipe.c:800-810', '/src/linux/fs/open.c:20'], 0, PIPE, /^$/],
  [['./fs/open.c'], 0, SWEEP, /^$/],
  [['fs/pipe.c:835'], 0, SWEEP, /this is for line 834/],
  [['fs/pipe.c:837'], 1, '', /none of the 3 cases reached fs\/pipe.c:837/],
  [['fs/pipe.c:5'], 1, '', /followed no code at fs\/pipe.c:5/],
  [['fs/pipe.c:9-3'], 1, '', /a range goes upwards/],
  [['fs/pype.c:793'], 1, '', /did you mean 'fs\/pipe.c'/],
  [['sock.c'], 1, '', /could be net\/core\/sock.c or net\/unix\/sock.c/],
  [['--dir', 'absent', 'fs/pipe.c'], 1, '', /cannot read absent\/cases.jsonl/],
  [[], 1, '', /name a line of the kernel/],
])('version 1 answers %j', async (args, code, stdout, stderr) => {
  expect(await ask(args)).toMatchObject({ code, stdout, stderr: expect.stringMatching(stderr) });
});

test.each([
  ['', /is not what --coverage writes/],
  [VERSION_1.replace('"version":1', '"version":2'), /has version 2/],
  [VERSION_1.slice(0, -20), /:4: not the record of a case/],
  [VERSION_1.replace(/.*\n$/, ''), /has 2 of its 3 cases/],
  [VERSION_1.replace('[10,20]', '7'), /first line is damaged/],
])('damaged records are refused: %#', (text, message) => {
  expect(() => parseRecords(text, 'f')).toThrow(message);
});

test('records read back as they were written', () => {
  const text = fc.string({ unit: 'binary' });
  const lines = fc.dictionary(fc.stringMatching(/^[a-z/]+\.c$/), fc.array(fc.nat()));
  const cases = fc.array(
    fc.record({ name: text, file: text, fullName: text, status: fc.constant('pass'), lines }),
  );
  fc.assert(
    fc.property(fc.record({ tree: text, lines, cases }), (records) => {
      expect(parseRecords(recordsText(records), 'f')).toEqual(records);
    }),
    { seed: 1, numRuns: 50 },
  );
});
