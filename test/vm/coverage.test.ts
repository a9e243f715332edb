// Coverage in a guest of the kernel that these tests build. One run serves every test.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ktest, run as runProgram } from '../support/cli';
import { results, source } from '../support/results';
import { testWith } from '../support/tools';
import { builtKernel } from './built-kernel';

const CASES = `
const fds = new Int32Array(2);
const status = new Int32Array(1);
const reap = (pid) => { ASSERT_EQ(pid, sys.waitpid(pid, status, 0)); EXPECT_EQ(0, status[0]); };
const inChild = (work) => { const pid = sys.fork(); if (pid === 0) { work(); sys._exit(0); } reap(pid); };
const eventfd = () => sys.syscall(sys.SYS_eventfd2, 0, 0);

test('runtime', () => { fs.readFileSync('/proc/self/status'); Buffer.alloc(1 << 22, 1); });
test('pipe', () => { ASSERT_EQ(0, sys.pipe2(fds, 0)); fs.readFileSync('/proc/self/status'); });
test('child', () => inChild(() => inChild(eventfd)));
test('thread', () => { sys.thread(() => sys.syscall(sys.SYS_eventfd2, 0, 0)).join(); });
test('sequence', () => { sys.sequence([[sys.SYS_eventfd2, 0, 0]]).run(); });
test('clone', () => reap(sys.sequence([[sys.SYS_eventfd2, 0, 0]]).clone(sys.CLONE_VM | sys.SIGCHLD)));
test('namespaces', { namespaces: ['user', 'pid', 'net'] }, () => { eventfd(); });
test('many_children', () => { for (let count = 0; count < 12; count++) inChild(count === 0 ? eventfd : () => {}); });
test('crash', () => { eventfd(); sys.kill(sys.getpid(), sys.SIGSEGV); });
test('killed_in_call', { signal: 'SIGPIPE' }, () => { sys.pipe2(fds, 0); sys.close(fds[0]); sys.write(fds[1], 'x'); });
test('handler', () => {
  sys.signal(sys.SIGUSR1, () => { fs.readFileSync('/proc/self/status'); eventfd(); });
  sys.kill(sys.getpid(), sys.SIGUSR1);
});
test('exec', () => inChild(() => sys.execve('/bin/grep', ['grep', '-q', 'Name', '/proc/self/status'], [])));
test('module', { requires: { modules: ['test_udelay'] } }, () => {
  sys.read(sys.open('/sys/kernel/debug/udelay_test', sys.O_RDONLY), Buffer.alloc(999));
});
test('full', () => { sys.mmap(null, 1 << 27, sys.PROT_WRITE, sys.MAP_PRIVATE | sys.MAP_ANONYMOUS | sys.MAP_POPULATE, -1, 0); });

test('no_descriptor', () => {
  const links = fs.readdirSync('/proc/self/fd').map((fd) => { try { return fs.readlinkSync('/proc/self/fd/' + fd); } catch {} });
  EXPECT_EQ(false, links.join().includes('kcov'));
});
test('strict', () => reap(sys.sequence([
  [sys.SYS_prctl, sys.PR_SET_SECCOMP, sys.SECCOMP_MODE_STRICT], [sys.SYS_write, -1, 0, 0],
]).clone(sys.SIGCHLD)));
test('filtered', () => {
  const filter = sys.sock_filter.array([
    sys.BPF_STMT(sys.BPF_LD | sys.BPF_W | sys.BPF_ABS, 0),
    sys.BPF_JUMP(sys.BPF_JMP | sys.BPF_JEQ | sys.BPF_K, sys.SYS_openat, 0, 1),
    sys.BPF_STMT(sys.BPF_RET | sys.BPF_K, sys.SECCOMP_RET_KILL_PROCESS),
    sys.BPF_STMT(sys.BPF_RET | sys.BPF_K, sys.SECCOMP_RET_ALLOW),
  ]);
  ASSERT_EQ(0, sys.seccomp(sys.SECCOMP_SET_MODE_FILTER, 0, new sys.sock_fprog({ len: 4, filter })));
  eventfd();
  reap(sys.sequence([[sys.SYS_getpid]]).clone(sys.SIGCHLD));
});
test('traced', () => {
  const pid = sys.sequence([
    [sys.SYS_ptrace, sys.PTRACE_TRACEME], [sys.SYS_getpid], [sys.SYS_kill, sys.resultOf(1), sys.SIGSTOP], [sys.SYS_eventfd2, 0, 0],
  ]).clone(sys.SIGCHLD);
  let stops = 0;
  for (; sys.waitpid(pid, status, 0) === pid && sys.WIFSTOPPED(status[0]); stops++) sys.ptrace(sys.PTRACE_SYSCALL, pid, 0, 0);
  // The signal, into and out of eventfd2, and into exit.
  EXPECT_EQ(4, stops);
});`;

/** Lines of fs/pipe.c: in the middle of a block that every pipe2 runs, in the middle of an error path, and a comment. */
const [RUNS, ERROR_PATH, COMMENT] = ['pipe->ring_size = pipe_bufs;', 'fput(files[1]);', '/* pipe groks'];

const cwd = mkdtempSync(join(tmpdir(), 'ktest-coverage-'));
let [tree, run, records] = [];
const lineOf = (path, text) =>
  readFileSync(join(tree, path), 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;
const filesOf = (name) => Object.keys(records.find((each) => each.name === `global.${name}`).lines);

/** A repository outside the tree, by which those three lines have changed. */
function repository() {
  const env = { GIT_DIR: join(cwd, 'git'), GIT_WORK_TREE: tree };
  const git = (args, input) =>
    execFileSync('git', args, { cwd: tree, env: { ...process.env, ...env }, input, encoding: 'utf8' }).trim();
  const before = [RUNS, ERROR_PATH, COMMENT].reduce(
    (text, line) => text.replace(line, 'before'),
    readFileSync(join(tree, 'fs/pipe.c'), 'utf8'),
  );
  git(['init', '--quiet']);
  writeFileSync(join(cwd, 'git/info/exclude'), '*\n');
  git([
    'update-index',
    '--add',
    '--cacheinfo',
    `100644,${git(['hash-object', '-w', '--stdin'], before)},fs/pipe.c`,
  ]);
  git(['tag', 'before', git(['write-tree'])]);
  return env;
}

beforeAll(async () => {
  const kernel = await builtKernel();
  tree = realpathSync(join(kernel, 'source'));
  writeFileSync(join(cwd, 't.ts'), source(CASES));
  const flags = ['--kernel', kernel, '--coverage=out', '--coverage-diff', 'before', '-j2'];
  run = await results([...flags, 't.ts'], { cwd, env: repository() });
  records = readFileSync(join(cwd, 'out/cases.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => JSON.parse(row));
});
afterAll(() => rmSync(cwd, { recursive: true }));

test('it changes no verdict, and no filter or tracer sees it', () => {
  const others = run.cases.filter(({ status }) => status !== 'pass');
  expect(others).toMatchObject([{ name: 'global.crash', reason: expect.stringContaining('SIGSEGV') }]);
  expect(records.map(({ name }) => name)).toEqual(run.cases.map(({ name }) => name));
  expect(run.stdout).not.toContain('"addresses"');
});

test("only a case's own calls count", () => {
  expect(filesOf('runtime')).toEqual([]);
  expect(filesOf('pipe')).toContain('fs/pipe.c');
  expect(filesOf('exec')).toContain('fs/binfmt_elf.c');
  // That file makes /proc/self/status.
  for (const name of ['pipe', 'handler', 'exec'])
    expect(filesOf(name), name).not.toContain('fs/proc/array.c');
});

test('children, threads, sequences and crashed cases count, and `ktest coverage` names them', async () => {
  const line = lineOf('fs/eventfd.c', 'kref_init(');
  const { code, stdout } = await ktest(['coverage', '--dir', 'out', `fs/eventfd.c:${line}`], { cwd });
  const names = 'child thread sequence clone namespaces many_children crash handler filtered traced'.split(
    ' ',
  );
  expect({ code, stdout }).toEqual({ code: 0, stdout: names.map((name) => `global.${name}\n`).join('') });
});

test('so does a call that never returns', async () => {
  const line = lineOf('fs/pipe.c', 'send_sig(SIGPIPE');
  const { stdout } = await ktest(['coverage', '--dir', 'out', `fs/pipe.c:${line}`], { cwd });
  expect(stdout).toBe('global.killed_in_call\n');
});

test('a module counts, wherever KASLR has put it', () => {
  const { lines } = records.find(({ name }) => name === 'global.module');
  const path = 'kernel/time/test_udelay.c';
  const [show, write] = ['udelay_test_show(struct', 'udelay_test_write(struct'].map((text) =>
    lineOf(path, text),
  );
  expect(lines[path].length).toBeGreaterThan(1);
  expect(lines[path].filter((line) => line < show || line >= write)).toEqual([]);
  expect(run.stderr).not.toContain('without debug information');
});

test('what is missing is said', () => {
  const warned = run.cases.filter(({ warnings }) => warnings);
  expect(warned).toMatchObject([
    { name: 'global.full', warnings: [expect.stringContaining('KCOV buffer was full')] },
  ]);
  expect(
    run.cases.filter(({ log }) => log?.includes('No coverage from 1 of')).map(({ name }) => name),
  ).toEqual(['global.filtered']);
  expect(run.stderr).toContain('threads and processes that were not followed: 1');
});

test('lcov.info has the lines that were not reached too, and the summary agrees with it', () => {
  const lcov = readFileSync(join(cwd, 'out/lcov.info'), 'utf8');
  const pipe = lcov.split('end_of_record').find((record) => record.includes(`SF:${tree}/fs/pipe.c\n`));
  expect(pipe).toContain('FNDA:2,create_pipe_files\n');
  expect(pipe).toContain('FNDA:0,pipe_resize_ring\n');
  const counts = Array.from(lcov.matchAll(/^DA:\d+,(\d+)$/gm), ([, count]) => Number(count));
  expect(counts.length).toBeGreaterThan(20_000);
  expect(run.stderr).toContain(
    `${records.length} cases reached ${counts.filter(Boolean).length} of ${counts.length} lines`,
  );
  expect(run.stderr).toMatch(/^# ktest: +\d+ of \d+ +\d+% {2}mm\/memory\.c$/m);
});

testWith('genhtml')('genhtml reads it', async () => {
  const made = await runProgram(
    'genhtml',
    ['--quiet', '--no-source', '--output-directory', 'html', 'out/lcov.info'],
    { cwd },
  );
  expect(made).toMatchObject({ code: 0, stderr: '' });
});

test('--coverage-diff lists the changed line that no case reached, and only that', () => {
  expect(run.stderr.slice(run.stderr.indexOf('# ktest: of ')).split('\n# ktest: ').slice(0, 4)).toEqual([
    '# ktest: of 2 lines of code changed since before, no case reached 1:',
    `  fs/pipe.c:${lineOf('fs/pipe.c', ERROR_PATH)}: ${ERROR_PATH}`,
    'coverage cannot tell about these changes:',
    `  fs/pipe.c: no code that KCOV follows comes from line ${lineOf('fs/pipe.c', COMMENT)}`,
  ]);
});
