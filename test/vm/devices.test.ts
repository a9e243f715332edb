// The device suites on a real kernel. Three boots: one records a reference, one runs every suite, one lacks a driver.

import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ktest, root } from '../support/cli';
import { messages, source } from '../support/results';
import { guestFlags, ONLY_IN_GUEST, resultsInGuest } from './support';

const example = (name) => join(root, 'examples', name);
/** A file runs once in a run, so a second run of it needs another that imports it. */
const again = (name) => `await import('${example(name)}');`;

const PRELUDE = `${ONLY_IN_GUEST}
import { execFileSync } from 'node:child_process';
import * as alsa from '${example('lib/alsa-control')}';
import * as snd from '${example('lib/generated/asound')}';
const WAKEALARM = '/sys/class/rtc/rtc0/wakealarm';
const withCard = (use) => { const fd = sys.open('/dev/snd/controlC0', sys.O_RDWR); const result = use(fd); sys.close(fd); return result; };
const get = (numid) => withCard((fd) => alsa.readControl(fd, alsa.describeControl(fd, numid)).join());
const set = (numid, values) => withCard((fd) => ASSERT_EQ(0, alsa.writeControl(fd, alsa.describeControl(fd, numid), values)));
const logState = () => {
  log(withCard(alsa.listControls).slice(0, 11).map(get).join(' '));
  log('alarm', fs.readFileSync(WAKEALARM, 'utf8').trim() || 'off');
};
// Controls 12 to 16, of kinds that snd-dummy lacks. They must be there before the suite is loaded.
if (fs.existsSync('/dev/snd/controlC0') && withCard(alsa.listControls).length === 11) {
  const add = (name, type, access, integer) => withCard((fd) => {
    const id = { iface: snd.SNDRV_CTL_ELEM_IFACE_MIXER, name };
    const kind = { type: snd['SNDRV_CTL_ELEM_TYPE_' + type], access: snd['SNDRV_CTL_ELEM_ACCESS_' + access] };
    const info = new snd.snd_ctl_elem_info({ id, ...kind, count: 3, value: { integer } });
    ASSERT_EQ(0, sys.ioctl(fd, snd.SNDRV_CTL_IOCTL_ELEM_ADD, info));
  });
  add('Wide', 'INTEGER64', 'READWRITE', { min: 0, max: 2n ** 60n, step: 4 });
  add('Bytes', 'BYTES', 'READWRITE', {});
  add('Secret', 'BOOLEAN', 'WRITE', {});
  add('Meter', 'BOOLEAN', 'READ', {});
  // It starts at 0.
  add('Faulty', 'INTEGER', 'READ', { min: 5, max: 10 });
}`;

/** In the order in which they run. A file without a body is the example itself. */
const FILES = {
  'devices-exist.ts': undefined,
  'unprobed-devices.ts': undefined,
  'before.ts': `test('state', () => { set(1, [17n, -23n]); set(2, [1n, 0n]); logState(); });`,
  'tls.ts': undefined,
  'rtc.ts': undefined,
  'alsa-mixer.ts': undefined,
  'after.ts': `test('state', logState);
    test('disturb', () => { set(11, [0n]); fs.writeFileSync(WAKEALARM, '+7200'); logState(); });`,
  'rtc-in-use.ts': again('rtc.ts'),
  // The suite fills an array with each value that it is about to write.
  'mixer-crash.ts': `const { fill } = Array.prototype;
    Array.prototype.fill = function (...args) {
      if (args[0] === -40n && currentTest()?.name === 'Dummy.1.write_valid') { log('dying at', get(1)); sys.kill(sys.getpid(), sys.SIGSEGV); }
      return fill.apply(this, args);
    };
    ${again('alsa-mixer.ts')}`,
  'unload.ts': `test('state', logState);
    test('drivers', () => {
      ASSERT_EQ(0, sys.syscall(sys.SYS_delete_module, 'snd_dummy', 0));
      execFileSync('modprobe', ['qemu_fw_cfg']);
    });`,
  'exist-after.ts': again('devices-exist.ts'),
  'unprobed-after.ts': again('unprobed-devices.ts'),
};

const cwd = mkdtempSync(join(tmpdir(), 'ktest-devices-'));
const devices = (...args) => ktest(['devices', ...guestFlags, '--reference-dir', 'boards', ...args], { cwd });
let recording: Awaited<ReturnType<typeof ktest>>;
let run: Awaited<ReturnType<typeof resultsInGuest>>;

const casesOf = (file) => run.cases.filter((each) => basename(each.file) === file);
const caseOf = (file, name) => casesOf(file).find((each) => each.name === name);
const said = (file, name) => messages(caseOf(file, name).log);
const notPassed = (file) =>
  Object.fromEntries(
    casesOf(file).flatMap(({ name, status, reason }) =>
      status === 'pass' ? [] : [[name, `${status}: ${reason}`]],
    ),
  );

beforeAll(async () => {
  recording = await devices('--generate-reference', '--load-module', 'snd-dummy');
  writeFileSync(join(cwd, 'ids'), 'QEMU0002\nPNP0B00\n');
  writeFileSync(join(cwd, 'needless'), 'mixer-crash.ts:Dummy.[2-8].*\nmixer-crash.ts:Dummy.1?.*\n');
  const files = Object.entries(FILES).map(([name, body]) => {
    if (body) writeFileSync(join(cwd, name), source(`${PRELUDE}\n${body}`));
    return body ? name : example(name);
  });
  run = await resultsInGuest(['--skip-file', 'needless', ...files], {
    cwd,
    env: { KTEST_DEVICES_REFERENCE_DIR: 'boards', KTEST_DEVICES_IDS: 'ids' },
  });
});
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

test.each([
  ['tls.ts', 10],
  ['rtc.ts', 3],
  ['devices-exist.ts', 20],
])('%s passes, and skips nothing', (file, least) => {
  expect(notPassed(file)).toEqual({});
  expect(casesOf(file).length).toBeGreaterThanOrEqual(least);
});

test("alsa-mixer.ts passes on all of snd-dummy's controls, and skips or fails only the odd ones", () => {
  expect(casesOf('alsa-mixer.ts')).toHaveLength(16 * 3);
  expect(notPassed('alsa-mixer.ts')).toEqual({
    'Dummy.13.write_valid': expect.stringMatching(/^skip: Bytes holds raw bytes/),
    'Dummy.14.get_value': 'skip: Secret is not readable',
    'Dummy.14.write_default': 'skip: Secret is not readable',
    'Dummy.14.write_valid': 'skip: Secret is not readable',
    'Dummy.15.write_default': 'skip: Meter is read-only',
    'Dummy.15.write_valid': 'skip: Meter is read-only',
    'Dummy.16.get_value': expect.stringMatching(/^fail/),
    'Dummy.16.write_default': 'skip: Faulty is read-only',
    'Dummy.16.write_valid': 'skip: Faulty is read-only',
  });
});

test("the suites leave the mixer and the alarm as they were, and log each control's name", () => {
  expect(said('before.ts', 'global.state')).toEqual([expect.stringMatching(/^17,-23 1,0 /), 'alarm off']);
  expect(said('after.ts', 'global.state')).toEqual(said('before.ts', 'global.state'));
  expect(said('alsa-mixer.ts', 'Dummy.1.get_value')).toEqual(['Master Volume']);
});

test('a mixer value is put back after a crash, and an alarm that is in use is left alone', () => {
  expect(said('mixer-crash.ts', 'Dummy.1.write_valid')).toContain('dying at -41,-41');
  expect(caseOf('mixer-crash.ts', 'Dummy.1.write_valid').status).toBe('fail');
  expect(notPassed('rtc-in-use.ts')).toEqual({
    'alarm.rtc0.fires': expect.stringMatching(/^skip: the alarm is in use/),
  });
  expect(said('after.ts', 'global.disturb')).toEqual([
    expect.stringMatching(/^17,-23 /),
    expect.stringMatching(/^alarm \d+$/),
  ]);
  expect(said('unload.ts', 'global.state')).toEqual(said('after.ts', 'global.disturb'));
});

test('inactive controls skip', () => {
  for (const name of ['get_value', 'write_default', 'write_valid']) {
    expect(notPassed('mixer-crash.ts')[`Dummy.9.${name}`]).toBe('skip: CD Volume is inactive');
  }
});

test('unloading a driver fails the subsystems that lose devices', () => {
  expect(notPassed('unload.ts')).toEqual({});
  expect(Object.keys(notPassed('exist-after.ts'))).toEqual(['bus.platform', 'class.sound']);
  expect(caseOf('exist-after.ts', 'bus.platform').log.split('Likeliest missing:')[1]).toMatch(
    /^\n.*- snd_dummy\.0\n/,
  );
});

test('a supported device fails until its driver is loaded', () => {
  expect(caseOf('unprobed-devices.ts', 'acpi.PNP0B00:00').status).toBe('pass');
  expect(caseOf('unprobed-devices.ts', 'acpi.QEMU0002:00').status).toBe('fail');
  expect(caseOf('unprobed-after.ts', 'acpi.QEMU0002:00').status).toBe('pass');
});

test("ktest devices --kernel records a guest under its DMI name, and finds the next one's loss", async () => {
  expect(recording).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Recorded \d+ devices .* boards\/QEMU,/),
  });
  const [name] = readdirSync(join(cwd, 'boards'));
  expect(readFileSync(join(cwd, 'boards', name), 'utf8')).toContain('snd_dummy.0');
  const { code, stdout } = await devices();
  expect(stdout.match(/(?<=^not ok \d+ )\S+/gm)).toEqual(['bus.platform', 'class.sound']);
  expect(code).toBe(1);
});
