import { execFileSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, scratch } from '../../support/cli';
import { aCase, aRun, output, replay, replayScript, sample } from './support';

const read = (cwd, name) => readFileSync(join(cwd, name), 'utf8');
const long = aRun([aCase('a', 'pass', { log: [{ ...output('x'.repeat(99)), repeat: 30_000 }] })]);

/** Runs a shell command in which `replay` plays `events`. */
function shell(command, cwd, events = sample) {
  const script = `replay() { "${process.execPath}" "${replayScript}" "$@"; }; ${command}`;
  return run('bash', ['-c', script], { cwd, input: JSON.stringify(events) });
}

test('a file is replaced and keeps its mode, and the default reporter still prints', async () => {
  const cwd = scratch({ 'a=b.json': 'old' });
  chmodSync(join(cwd, 'a=b.json'), 0o600);
  const { code, stdout } = await replay(sample, ['json=a=b.json'], { cwd });
  expect([code, stdout.split('\n')[0]]).toEqual([0, 'TAP version 13']);
  expect(JSON.parse(read(cwd, 'a=b.json')).cases).toHaveLength(7);
  expect(lstatSync(join(cwd, 'a=b.json')).mode & 0o777).toBe(0o600);
  expect(readdirSync(cwd)).toEqual(['a=b.json']);
});

test('a killed run leaves the old file and no draft', async () => {
  const cwd = scratch({ old: 'old' });
  const events = [...long.slice(0, -1), { type: 'kill' }];
  const { signal } = await replay(events, ['tap=old', 'json=new'], { cwd, env: { TMPDIR: cwd } });
  expect([signal, readdirSync(cwd), read(cwd, 'old')]).toEqual(['SIGKILL', ['old'], 'old']);
});

test('a file that cannot be finished stays as it was, and the others are written', async () => {
  const cwd = scratch({ big: 'old' });
  const { code, stderr } = await shell('ulimit -f 100; replay json=big pretty=small >/dev/null', cwd, long);
  expect([code, stderr]).toEqual([1, 'cannot write big: file too large\n']);
  expect([readdirSync(cwd), read(cwd, 'big')]).toEqual([['big', 'small'], 'old']);
  expect(read(cwd, 'small')).toContain('1 passed');
});

test('a reader that leaves early loses no report file', async () => {
  const cwd = scratch();
  const { code, stderr } = await shell('set -o pipefail; replay json=out | head -1', cwd, long);
  expect([code, stderr]).toEqual([1, 'cannot write to standard output: broken pipe\n']);
  expect(JSON.parse(read(cwd, 'out')).cases[0].log).toHaveLength(3_000_000);
});

test('a long report needs no temporary folder', async () => {
  const { stdout } = await replay(long, ['json'], { env: { TMPDIR: '/nonexistent' } });
  expect(JSON.parse(stdout).cases[0].log).toHaveLength(3_000_000);
});

test.each([
  [['json=no/out'], 'cannot write no/out: no such file or directory'],
  [['json=dir'], 'cannot write dir: it is a folder'],
  [['json=new/'], 'cannot write new/: it is a folder'],
  [['json=dir/file/x'], 'cannot write dir/file/x: not a directory'],
  [['json=loop'], 'cannot write loop: too many symbolic links'],
  [['json='], 'needs a file'],
  [['json=out', 'tap=dir/../out'], 'two reporters cannot both write dir/../out'],
  [['json=out', 'tap=link'], 'two reporters cannot both write link'],
  [['json', 'tap'], 'only one reporter can write to standard output'],
  [['json', 'tap=/dev/stdout'], 'only one reporter can write to standard output'],
  [['json=out', 'xml'], "unknown reporter 'xml': choose from tap, ktap, pretty, failures, json"],
])('%j is refused before anything runs', async (specs, message) => {
  const cwd = scratch({ 'dir/file': '' });
  symlinkSync('out', join(cwd, 'link'));
  symlinkSync('loop', join(cwd, 'loop'));
  const { code, stdout, stderr } = await replay(sample, specs, { cwd });
  expect([code, stdout, readdirSync(cwd)]).toEqual([1, '', ['dir', 'link', 'loop']]);
  expect(stderr).toContain(message);
});

test('a symbolic link stays one', async () => {
  const cwd = scratch({ 'dir/old': 'old' });
  for (const name of ['old', 'new']) symlinkSync(`dir/${name}`, join(cwd, name));
  await replay(sample, ['json=old', 'ktap=new'], { cwd });
  expect(['old', 'new'].map((name) => lstatSync(join(cwd, name)).isSymbolicLink())).toEqual([true, true]);
  expect([read(cwd, 'dir/old')[0], read(cwd, 'dir/new')[0]]).toEqual(['{', 'K']);
});

test.each(['/dev/stdout', '/dev/fd/1', '-'])('%s is standard output', async (path) => {
  expect(JSON.parse((await replay(sample, [`json=${path}`])).stdout).version).toBe(1);
});

test('a descriptor that the shell opened is added to, not replaced', async () => {
  const cwd = scratch({ log: 'first\n' });
  await shell('replay ktap=/dev/stderr 2>>log', cwd);
  expect(read(cwd, 'log')).toMatch(/^first\nKTAP version 1\n/);
});

test('a FIFO is written to', async () => {
  const cwd = scratch();
  execFileSync('mkfifo', ['fifo'], { cwd });
  const [reader] = await Promise.all([run('cat', ['fifo'], { cwd }), replay(sample, ['json=fifo'], { cwd })]);
  expect(JSON.parse(reader.stdout).cases).toHaveLength(7);
  expect(lstatSync(join(cwd, 'fifo')).isFIFO()).toBe(true);
});
