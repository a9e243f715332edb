// Cases that print what could be mistaken for results.

import { execFileSync } from 'node:child_process';
import { writeSync } from 'node:fs';
import { EXPECT_EQ, fixture, log, skip, test, testF } from 'ktest';

console.log('not ok 1 printed while loading');

test('prints_tap', () => {
  console.log('ok 1\nnot ok 2\n1..0\nBail out!\nTAP version 13\n    # Subtest: x\n  ---\npragma +strict');
  log('first\nnot ok 3');
});

test('prints_tap_and_fails', () => {
  console.error('ok 2 global.prints_tap_and_fails');
  EXPECT_EQ(1, 2, 'message\nok 2');
});

test('invalid_utf8', () => void writeSync(1, Buffer.from([0x61, 0xff, 0xc3, 0x0a, 0x00, 0x1b, 0xe2, 0x82])));
test('no_final_newline', () => void process.stdout.write('ok 5'));
test('other_line_breaks', () => void process.stdout.write('a\rnot ok 6\u2028not ok 7\x0cnot ok 8\r\n'));
test('name # SKIP not a directive', () => EXPECT_EQ(1, 2));
test('name\nok 9 with a line break', () => {});
test('name ends in a brace {', () => {});
test('ok 1', () => EXPECT_EQ(1, 2));
test('reason', () => skip('one # TODO\nnot ok 10'));

testF(fixture('order'), 'kept', () => {
  for (let round = 0; round < 50; round++) {
    console.log(`step ${round * 4}`);
    log(`step ${round * 4 + 1}`);
    writeSync(2, `step ${round * 4 + 2}\n`);
    log(`step ${round * 4 + 3}`);
  }
  execFileSync('echo', ['step 200'], { stdio: 'inherit' });
  process.stdout.write(`${'x'.repeat(300_000)}\nstep 201`);
  process.kill(process.pid, 'SIGKILL');
});
