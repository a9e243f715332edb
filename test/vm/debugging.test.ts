// --shell, --gdb and --share, in guests of a build tree.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { shellWord } from '../../src/shared/util/shell-word';
import { architecture } from '../../src/vm/architecture';
import { bin, ktest, run, scratch, startKtest } from '../support/cli';
import { source } from '../support/results';
import { testWith } from '../support/tools';
import { builtKernel } from './built-kernel';

const SCRIPT = `set -e
  ktest t.ts | grep '^ok'
  echo trace >'out, here/trace'
  echo changed >old
  echo changed >'out, here/../old'
  echo changed >'out, here/link'
  module=$(sed -n '1s/ .*//p' /run/ktest/modules/paths)
  /sbin/modprobe -q -n $module && ! test -d /sys/module/$module && echo found
  /sbin/modprobe -q $module && /sbin/modprobe -nr $module && test -d /sys/module/$module && echo loaded
  /sbin/modprobe -q -r $module && ! test -d /sys/module/$module && echo removed
  /sbin/modprobe -q -n absent || echo absent
  grep -o kasan_multi_shot /proc/cmdline
  echo 'from the kernel' >/dev/kmsg
  exit 7`;

test('a script in the shell runs ktest and modprobe, and changes only the shared folder', async () => {
  const cwd = scratch({ 't.ts': source("test('a', () => {});"), old: 'original', 'out, here/.keep': '' });
  symlinkSync(join(cwd, 'old'), join(cwd, 'out, here/link'));
  const args = ['--kernel', await builtKernel(), '--shell', '--share', 'out, here'];
  const { code, stdout, stderr } = await ktest(args, { cwd, input: SCRIPT });
  expect(stdout, stderr).toBe('ok 1 global.a\nfound\nloaded\nremoved\nabsent\nkasan_multi_shot\n');
  expect(stderr).toContain('from the kernel');
  expect(code).toBe(7);
  expect(readFileSync(join(cwd, 'out, here/trace'), 'utf8')).toBe('trace\n');
  expect(readFileSync(join(cwd, 'old'), 'utf8')).toBe('original');
});

testWith('gdb', 'script')('the printed command attaches gdb, and a terminal gets a shell', async () => {
  const [cwd, TMPDIR] = [scratch(), scratch()];
  // Without --gdb, no boot would meet these limits.
  const words = [bin, '--kernel', await builtKernel(), '--shell', '--gdb', '--timeout-scale', '0.001'];
  const command = `stty rows 31 cols 97; ${[process.execPath, ...words].map(shellWord).join(' ')}`;
  const env = { ...process.env, TMPDIR, SHELL: '/bin/sh' };
  const terminal = spawn('script', ['-qec', command, '/dev/null'], { cwd, env });
  onTestFinished(() => void terminal.kill());
  const ended = once(terminal, 'close');
  let screen = '';
  terminal.stdout.on('data', (chunk) => {
    screen += chunk;
  });
  async function shows(pattern) {
    await vi.waitUntil(() => pattern.test(screen) || terminal.exitCode !== null, 900_000);
    expect(screen).toMatch(pattern);
    return pattern.exec(screen);
  }

  const [, attach] = await shows(/waits for a debugger: (gdb .*)\r/);
  expect(readFileSync(join(cwd, 'ktest-console.log'), 'utf8')).toBe('');
  const gdb = await run('sh', [
    '-c',
    `${attach} -batch -nx -ex 'hbreak start_kernel' -ex continue -ex detach`,
  ]);
  expect(gdb.stdout, gdb.stderr).toMatch(/Breakpoint 1, start_kernel \(\) at \S*init\/main\.c:\d+/);

  await shows(/Ctrl-\].*# $/s);
  terminal.stdin.write(`stty size; sh -c 'echo $((6 * 7)); exec sleep 9999'\r`);
  await shows(/31 97\s+42/);
  terminal.stdin.write('\x03');
  await shows(/\^C.*# $/s);
  terminal.stdin.write('exit 5\r');
  expect((await ended)[0]).toBe(5);
  expect(readdirSync(TMPDIR)).toEqual([]);
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test.for([
  ['a socket', async (cwd) => ({ path: join(cwd, 'a=b,c: d') })],
  ['a port', async () => ({ host: '127.0.0.1', port: await freePort() })],
])('%s for gdb is named once, and not for a QEMU that KVM refuses', async ([, addressIn]) => {
  const { qemu } = architecture();
  // It lingers, so that whatever it has opened is seen.
  const cwd = scratch({
    [qemu]: `#!/bin/bash\nPATH=\${PATH#*:}; ${qemu} "\${@/#kvm/kvm,absent=on}"; sleep 1; exit 1`,
  });
  const address = await addressIn(cwd);
  const env = { PATH: `${cwd}:${process.env.PATH}`, XDG_CACHE_HOME: cwd };
  const args = ['--kernel', await builtKernel(), '--shell', `--gdb=${address.path ?? address.port}`];
  const { child, done, text } = startKtest(args, { cwd, env });
  onTestFinished(() => void child.kill());
  await vi.waitUntil(() => text.stderr.includes('waits for a debugger') || child.exitCode !== null, 900_000);

  const debuggerEnd = connect(address);
  // Asks why the guest stands still.
  debuggerEnd.write('$?#3f');
  expect(String((await once(debuggerEnd, 'data'))[0])).toMatch(/^[+$]/);
  debuggerEnd.destroy();
  child.kill();
  expect((await done).stderr.match(/waits for a debugger/g)).toHaveLength(1);
});
