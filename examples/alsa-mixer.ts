// Every control of every sound card can be read and written. Without a card, try `modprobe snd-dummy`.
//
// `write_valid` takes each volume to its maximum, which can harm ears and speakers. So it runs only on snd-dummy,
// unless KTEST_ALSA_WRITE_VALID=1 is set.

import { existsSync, readdirSync } from 'node:fs';
import {
  ASSERT_EQ,
  ASSERT_GE,
  ASSERT_STREQ,
  currentTest,
  EXPECT_EQ,
  EXPECT_GE,
  EXPECT_LE,
  fixture,
  log,
  skip,
  test,
  testF,
  variant,
} from 'ktest';
import { close, EACCES, errno, O_RDWR, open } from 'ktest/sys';
import {
  type Control,
  describeCard,
  describeControl,
  listControls,
  type Range,
  readControl,
  type Values,
  writeControl,
} from './lib/alsa-control';
import { bystandersOf, restore, save } from './lib/alsa-state';

const MOST_STEPS = 256n;
const feature = 'sound/mixer';

/** What a test writes, and so what has to be put back: nothing, the value that is there, or others. */
type Writes = 'nothing' | 'same' | 'others';
const about = (writes: Writes, description: string) => ({ attributes: { writes, description } });

function openCard(path: string): number {
  const fd = open(path, O_RDWR);
  ASSERT_GE(fd, 0, () => {
    if (errno() === EACCES) skip(`no permission to open ${path}`);
  });
  return fd;
}

function reasonToSkip(control: Control, writes: Writes, driver: string): string | undefined {
  if (control.inactive) return 'is inactive';
  if (!control.readable) return 'is not readable';
  if (writes === 'nothing') return;
  if (!control.writable) return 'is read-only';
  if (control.locked) return 'is locked by another program';
  if (writes === 'same') return;
  if (!control.range) return 'holds raw bytes, whose valid values are unknown';
  if (driver !== 'Dummy' && process.env.KTEST_ALSA_WRITE_VALID !== '1') {
    return 'is on a real card, which may get loud; KTEST_ALSA_WRITE_VALID=1 allows it';
  }
}

/** Every valid value or, of a wide range, an even spread that has both ends. */
function validValues({ min, max, step }: Range): bigint[] {
  ASSERT_GE(max, min, 'the control has no valid value');
  const steps = (max - min) / step;
  const taken = steps < MOST_STEPS ? steps : MOST_STEPS;
  return Array.from(
    { length: Number(taken) + 1 },
    (_, index) => min + ((steps * BigInt(index)) / (taken || 1n)) * step,
  );
}

function writeAndCompare(fd: number, control: Control, values: Values): void {
  ASSERT_EQ(0, writeControl(fd, control, values), `writing ${values}`);
  if (!control.volatile) ASSERT_STREQ(values.join(), readControl(fd, control).join());
}

function declareCard(path: string, cardFd: number): void {
  const { id, driver } = describeCard(cardFd);
  const numids = listControls(cardFd);
  if (numids.length === 0) {
    test(id, { attributes: { feature } }, () => skip('the card has no controls'));
    return;
  }

  const card = fixture(id, {
    attributes: { feature },
    exclusive: true,
    setup({ numid }: { numid: number }) {
      const fd = openCard(path);
      const control = describeControl(fd, numid);
      log(`${control.name}${control.volatile ? ' (volatile, so what is written is not compared)' : ''}`);
      const writes = currentTest()?.attributes.writes as Writes;
      const reason = reasonToSkip(control, writes, driver);
      if (reason) skip(`${control.name} ${reason}`);

      const atRisk = writes === 'nothing' ? [] : [control, ...(writes === 'others' ? bystandersOf(fd, control) : [])];
      return { fd, control, saved: save(fd, atRisk) };
    },
    // Unlike teardown, this also runs after a crash or a timeout.
    teardownParent: ({ saved }) => restore(openCard(path), saved),
  });
  for (const numid of numids) variant(card, String(numid), { numid });

  testF(
    card,
    'get_value',
    about('nothing', 'The control can be read, and its value is in its range.'),
    ({ fd, control }) => {
      const values = readControl(fd, control);
      if (!control.range) return;
      const { min, max, step } = control.range;
      for (const value of values) {
        EXPECT_GE(value, min);
        EXPECT_LE(value, max);
        EXPECT_EQ(0, (value - min) % step);
      }
    },
  );

  testF(card, 'write_default', about('same', 'The control accepts the value that it has.'), ({ fd, control }) => {
    writeAndCompare(fd, control, readControl(fd, control));
  });

  testF(card, 'write_valid', about('others', 'The control accepts and keeps its valid values.'), ({ fd, control }) => {
    for (const value of validValues(control.range as Range)) {
      writeAndCompare(fd, control, Array(control.count).fill(value));
    }
  });
}

const nodes = existsSync('/dev/snd') ? readdirSync('/dev/snd').filter((name) => /^controlC\d+$/.test(name)) : [];
if (nodes.length === 0) {
  // Under `ktest --kernel`, this need loads the module, and the file is then read again and finds a card.
  const options = { attributes: { feature }, requires: { modules: ['snd-dummy'] } };
  test('no_sound_card', options, () => skip('there is no /dev/snd/controlCN'));
}

for (const node of nodes.sort()) {
  const path = `/dev/snd/${node}`;
  const fd = open(path, O_RDWR);
  if (fd < 0) {
    // One card that cannot be opened must not hide the others. This skips or fails with the cause.
    test(node, { attributes: { feature } }, () => ASSERT_EQ(-1, openCard(path), 'it could not be opened a moment ago'));
  } else {
    declareCard(path, fd);
    close(fd);
  }
}
