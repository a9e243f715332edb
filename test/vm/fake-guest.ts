// Runs ktest with `--kernel` against fake-qemu.cjs.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { NODE_ENVIRONMENT, nodeFlags } from '../../dist/runner/processes/zygote';
import { ktest, scratch, startKtest } from '../support/cli';
import { results, source, strictTap } from '../support/results';
import { moduleFile } from './module-files';

const HELPERS = `const qemu = Number(process.env.FAKE_PID), boot = Number(process.env.FAKE_BOOT);
  if (!(qemu > 1)) throw new Error('loaded on the host');
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const end = (signal) => { process.kill(qemu, signal); return sleep(600_000); };
  const isLoaded = (name) => fs.existsSync(process.env.FAKE_FOLDER + '/' + qemu + '.' + name);`;

/** Starts a stand-in's Node as a guest's init does, without which the zygote that it forks cannot work. */
export function qemuScript(standIn) {
  const variables = Object.entries(NODE_ENVIRONMENT).map((pair) => pair.join('='));
  return `#!/bin/sh\n${variables.join(' ')} exec '${process.execPath}' ${nodeFlags().join(' ')} '${standIn}' "$@"\n`;
}

/** `modules` are more files for its folder of them. */
export function fakeGuest(bodies, env = {}, modules = {}) {
  const script = qemuScript(join(__dirname, 'fake-qemu.cjs'));
  const module = moduleFile();
  const folder = scratch({
    'qemu-system-x86_64': script,
    'qemu-system-aarch64': script,
    image: '',
    ...Object.fromEntries(Object.entries(modules).map(([name, bytes]) => [`modules/${name}.ko`, bytes])),
    ...Object.fromEntries(['card', 'deadly', 'unfit'].map((name) => [`modules/${name}.ko`, module])),
  });
  const cwd = scratch(
    Object.fromEntries(Object.entries(bodies).map(([name, body]) => [name, source(HELPERS + body)])),
  );
  const flags = [
    '--kernel',
    join(folder, 'image'),
    '--modules',
    join(folder, 'modules'),
    ...(Object.keys(bodies).length > 0 ? ['--kernel-log', 'off'] : []),
  ];
  const options = {
    cwd,
    env: { PATH: `${folder}:${process.env.PATH}`, FAKE_FOLDER: folder, TMPDIR: scratch(), ...env },
  };
  const words = (args) => [...flags, ...args, ...Object.keys(bodies)];
  const boots = () =>
    readFileSync(join(folder, 'boots'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return {
    ...options,
    folder,
    boots,
    start: (...args) => startKtest(words(args), options),
    raw: (...args) => ktest(words(args), options),
    async run(...args) {
      const run = await results(words(args), options);
      const { problems, points, final } = strictTap(run.stdout);
      expect([problems, points.length]).toEqual([[], final.plan.end]);
      return { ...run, verdicts: run.cases.map(({ status, reason }) => `${status} ${reason}`.trim()) };
    },
  };
}
