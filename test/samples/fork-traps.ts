// What goes wrong when Node forks, one case a trap. The top level dirties each thing before any fork.

import { execFile, execFileSync, spawn } from 'node:child_process';
import { pbkdf2, randomBytes, randomInt, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { ASSERT_EQ, EXPECT_EQ, EXPECT_LT, EXPECT_NE, EXPECT_STREQ, log, test } from 'ktest';
import * as sys from 'ktest/sys';

const draws = () => [Math.random(), randomUUID(), randomInt(2 ** 47), randomBytes(8).toString('hex')];
const loaderPid = process.pid;
draws();
await promisify(execFile)('true');
let inFlight = true;
pbkdf2('a', 'b', 200_000, 8, 'sha1', () => {
  inFlight = false;
});

const allocate = () => Array.from({ length: 300_000 }, (_, index) => ({ index, text: `item ${index}` }));

function statusOf(pid) {
  const status = new Int32Array(1);
  ASSERT_EQ(pid, sys.waitpid(pid, status, 0));
  return status[0];
}

test('is_a_fork_with_one_thread', () => {
  EXPECT_NE(loaderPid, process.pid);
  EXPECT_STREQ(readlinkSync('/proc/self'), String(process.pid));
  EXPECT_EQ(1, readdirSync('/proc/self/task').length);
  EXPECT_EQ(process.pid, sys.syscall(sys.SYS_getpgid, 0));
});

test('new_heap_pages_survive_fork', () => {
  const items = allocate();
  const pid = sys.fork();
  if (pid === 0) sys._exit(items.every(({ index, text }) => text === `item ${index}`) && allocate() ? 0 : 1);
  EXPECT_EQ(0, statusOf(pid));
});

test('own_dontfork_holds', () => {
  const page = sys.syscall(sys.SYS_mmap, 0, 4096, sys.PROT_READ, sys.MAP_PRIVATE | sys.MAP_ANONYMOUS, -1, 0);
  ASSERT_EQ(0, sys.syscall(sys.SYS_madvise, page, 4096, sys.MADV_DONTFORK));
  const pid = sys.fork();
  if (pid === 0) sys._exit(sys.syscall(sys.SYS_madvise, page, 4096, sys.MADV_NORMAL) === -1 ? 0 : 1);
  EXPECT_EQ(0, statusOf(pid));
});

test('collects_garbage', () => {
  for (let round = 0; round < 5; round++) EXPECT_EQ(300_000, allocate().length);
});

test('compiles_webassembly', async () => {
  const module = await WebAssembly.compile(new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]));
  EXPECT_EQ(0, WebAssembly.Module.exports(module).length);
});

test('thread_pool_work_finished_before_fork', () => EXPECT_EQ(false, inFlight));

test('thread_pool_and_timers', async () => {
  await sleep(5);
  EXPECT_LT(0, (await readFile(import.meta.filename)).length);
});

test('event_loop_in_own_child', async () => {
  await readFile(import.meta.filename);
  const pid = sys.fork();
  await sleep(5);
  EXPECT_LT(0, (await readFile(import.meta.filename)).length);
  if (pid !== 0) EXPECT_EQ(0, statusOf(pid));
});

test('child_process', async () => {
  EXPECT_STREQ('a\n', execFileSync('echo', ['a'], { encoding: 'utf8' }));
  EXPECT_EQ(3, (await once(spawn('sh', ['-c', 'exit 3']), 'exit'))[0]);
});

test('net', async () => {
  const server = createServer((socket) => socket.end('hello')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  EXPECT_STREQ('hello', String((await once(connect(server.address().port, '127.0.0.1'), 'data'))[0]));
  server.close();
});

test('worker', async () => {
  const worker = new Worker("require('worker_threads').parentPort.postMessage(6 * 7)", { eval: true });
  EXPECT_EQ(42, (await once(worker, 'message'))[0]);
});

test('worker_ends_after_garbage_collection', async () => {
  allocate();
  EXPECT_EQ(0, (await once(new Worker(`(${allocate})()`, { eval: true }), 'exit'))[0]);
});

test('dynamic_import', async () => EXPECT_EQ('function', typeof (await import('node:zlib')).gzipSync));

test('user_namespace', () => EXPECT_EQ(0, sys.syscall(sys.SYS_unshare, sys.CLONE_NEWUSER)));

test('process_exit_in_own_child', () => {
  const pid = sys.fork();
  if (pid === 0) process.exit(9);
  EXPECT_EQ(9 << 8, statusOf(pid));
});

for (const name of ['random_a', 'random_b']) {
  test(name, () => {
    const pid = sys.fork();
    log('draws', draws().join(' '));
    if (pid !== 0) statusOf(pid);
  });
}

test('preloading_leaves_no_trace', () => {
  EXPECT_STREQ('\n', execFileSync('sh', ['-c', 'echo $LD_PRELOAD'], { encoding: 'utf8' }));
});

test('signals_as_in_c', () => {
  const status = readFileSync('/proc/self/status', 'utf8');
  for (const set of ['SigBlk', 'SigIgn', 'SigCgt']) {
    // glibc keeps two signals above the standard ones for itself.
    EXPECT_EQ(0n, BigInt(`0x${new RegExp(`${set}:\\s*(\\w+)`).exec(status)[1]}`) & 0x7fffffffn, set);
  }
});

for (const signal of ['SIGUSR1', 'SIGPIPE', 'SIGINT', 'SIGTERM', 'SIGXFSZ']) {
  test(`dies_of_${signal}`, { signal }, () => process.kill(process.pid, signal));
}

test('handles_a_signal', async () => {
  const handled = once(process, 'SIGUSR2');
  const keepAlive = setTimeout(() => {}, 60_000);
  process.kill(process.pid, 'SIGUSR2');
  EXPECT_STREQ('SIGUSR2', (await handled)[0]);
  clearTimeout(keepAlive);
});
