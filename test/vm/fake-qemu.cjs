// Stands in for QEMU and its kernel by running the real agent on this machine, which is quick enough to try every
// way in which a guest can end. A test file makes it panic with SIGUSR2. FAKE_PLAN names a fault for each boot.

const childProcess = require('node:child_process');
const fs = require('node:fs');

const [PORT, CONSOLE] = [3, 4];
const { FAKE_FOLDER: folder, FAKE_PLAN: plan = '', FAKE_KVM: kvm } = process.env;
const say = (line) => fs.writeSync(CONSOLE, `[    1.000000] ${line}\r\n`);
const die = () => process.kill(process.pid, 'SIGKILL');

function panic(why) {
  say(`Kernel panic - not syncing: ${why}`);
  say('Call Trace: fake');
  die();
}

function giveUp(complaint) {
  console.error(complaint);
  process.exit(1);
}

/** Modules exist as files in the folder. The one named `deadly` panics, and `unfit` is refused. */
function fakeModprobe() {
  const { spawn } = childProcess;
  childProcess.spawn = (program, args, ...rest) => {
    if (!program.endsWith('/modprobe')) return spawn(program, args, ...rest);
    if (args[1] === 'deadly') panic('in deadly_init');
    const script = '[ "$1" != unfit ] || { echo "No such device" >&2; exit 1; }; : >"$0/$FAKE_PID.$1"';
    return spawn('/bin/sh', ['-c', script, folder, args[1]]);
  };
}

function dieBeforeTheLastAnswer() {
  const { writeSync } = fs;
  fs.writeSync = (fd, bytes, ...rest) =>
    String(bytes).includes('"answer","value":null') ? die() : writeSync(fd, bytes, ...rest);
}

const argument = (flag) => process.argv[process.argv.indexOf(flag) + 1];

/** A file of the initramfs, whose header has its size in hexadecimal. */
function packed(name) {
  const archive = fs.readFileSync(argument('-initrd'));
  const path = `run/ktest/${name}\0`;
  const at = archive.lastIndexOf(`00000000${path}`) + 8;
  if (at < 8) return undefined;
  const start = (at + path.length + 3) & ~3;
  return archive.subarray(start, start + Number.parseInt(archive.toString('latin1', at - 56, at - 48), 16));
}

function startAgent() {
  const own = fs.mkdtempSync(`${folder}/guest-`);
  for (const name of ['bundle', 'bundled.cjs']) fs.writeFileSync(`${own}/${name}`, packed(name));
  process.argv.splice(1, Infinity, `${own}/bundled.cjs`, require.resolve('../../dist/vm/agent/main'), 'port');
  require('node:module').runMain();
}

function boot() {
  fs.appendFileSync(
    `${folder}/boots`,
    `${JSON.stringify({ pid: process.pid, args: process.argv.slice(2) })}\n`,
  );
  const count = fs.readFileSync(`${folder}/boots`, 'utf8').split('\n').length - 1;
  Object.assign(process.env, { FAKE_PID: process.pid, FAKE_BOOT: count });
  const fault = plan.split(',')[count - 1];
  if (fault === 'qemu') giveUp('qemu: no such device');
  say('Linux version 0.0');
  if (fault === 'race') say('Oops: int3: 0000 [#1] PREEMPT SMP NOPTI');
  if (fault === 'panic' || fault === 'race') return panic('at boot');
  if (fault === 'warn') say('WARNING: CPU: 0 PID: 1 at init/main.c:1');
  if (fault === 'hang') return setInterval(() => {}, 1000);
  const script = packed('instead')?.toString();
  require('./fake-kunit.cjs')({ say, panic, commandLine: argument('-append'), script, boot: count });
  process.on('SIGUSR2', () => panic('asked for'));
  fakeModprobe();
  const { openSync } = fs;
  fs.openSync = (path, ...rest) => (path === 'port' ? PORT : openSync(path, ...rest));
  if (fault === 'late') dieBeforeTheLastAnswer();
  startAgent();
}

// The short trial of KVM passes, so that a boot finds the fault.
if (process.argv.includes('-bios')) process.exit(0);
else if (!process.argv.includes('kvm') || kvm === 'works') boot();
else if (kvm === 'hangs') setInterval(() => say('Decompressing Linux...'), 1000);
else giveUp('qemu: failed to initialize kvm');
