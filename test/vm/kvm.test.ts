// The short trial of KVM.

import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { ARCHITECTURES, architecture } from '../../src/vm/architecture';
import { kvmFault } from '../../src/vm/kvm';
import { scratch } from '../support/cli';

// The trial is made only where /dev/kvm opens.
vi.mock('node:fs', async (original) => ({ ...(await original<object>()), accessSync() {} }));

let folder = '';
beforeEach(() => {
  folder = scratch();
  vi.stubEnv('XDG_CACHE_HOME', folder);
});

function standIn(script) {
  const qemu = join(folder, 'qemu');
  writeFileSync(qemu, `#!/bin/bash\necho >>"$0.calls"\n${script}\n`);
  chmodSync(qemu, 0o755);
  return { qemu, calls: () => readFileSync(`${qemu}.calls`, 'utf8').length };
}

test.each(ARCHITECTURES)('the firmware for $name counts down and stops its machine', async (arch) => {
  const { qemu, calls } = standIn(`set -- "\${@/#kvm/tcg}"; exec ${arch.qemu} "\${@/#host/max}"`);
  expect([await kvmFault(qemu, arch), await kvmFault(qemu, arch), calls()]).toEqual([
    undefined,
    undefined,
    1,
  ]);
});

test('a KVM that crawls is remembered until the next boot', async () => {
  const { qemu, calls } = standIn('while :; do :; done');
  const ask = () => kvmFault(qemu, architecture());
  const fault = 'it does not finish a short loop';
  expect([await ask(), await ask(), calls()]).toEqual([fault, fault, 1]);
  const memory = join(folder, 'ktest/kvm.json');
  const earlier = { ...JSON.parse(readFileSync(memory, 'utf8')), boot: 'an earlier one' };
  standIn('exit 1');
  for (const text of [JSON.stringify(earlier), '{', 'null']) {
    writeFileSync(memory, text);
    expect(await ask()).toBeUndefined();
  }
  expect(calls()).toBe(4);
});
