// Runs the built command line as a user would.

import { spawn } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const root = resolve(__dirname, '../..');
export const bin = join(root, 'bin/ktest.js');

/** Most machines keep the kernel log from ordinary users. test/runner/kernel-reports.test.ts covers the warning. */
const LOG_IS_CLOSED =
  /^# ktest: cannot read the kernel log \(\/dev\/kmsg: (operation not permitted|permission denied).*\n/m;

/** Starts a program, which remembers no failures in the user's home. `done` resolves to `{ code, signal, stdout, stderr }`; `seen(wanted)` waits for output, and `text` is both streams so far. */
export function start(program, args, { input, env, ...options }: Record<string, unknown> = {}) {
  const child = spawn(program, args, {
    cwd: root,
    env: { ...process.env, XDG_STATE_HOME: '/dev/null', ...(env as object) },
    ...options,
  });
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk;
    });
  }
  child.stdin.on('error', () => {});
  child.stdin.end(input);
  const done = new Promise<{ code; signal; stdout: string; stderr: string }>((finish, fail) => {
    child
      .on('error', fail)
      .on('close', (code, signal) =>
        finish({ code, signal, ...text, stderr: text.stderr.replace(LOG_IS_CLOSED, '') }),
      );
  });
  const seen = (wanted) =>
    new Promise((finish, fail) => {
      let tail = '';
      const look = (chunk) => {
        tail = tail.slice(-1000) + chunk;
        if (tail.includes(wanted)) finish(text.stdout);
      };
      child.stdout.on('data', look);
      look(text.stdout);
      done.then(
        () => fail(new Error(`ended without printing ${wanted}:\n${text.stdout}${text.stderr}`)),
        fail,
      );
    });
  return { child, done, seen, text };
}

export const run = (program, args, options = {}) => start(program, args, options).done;
export const startKtest = (args, options = {}) => start(process.execPath, [bin, ...args], options);
export const ktest = (args, options = {}) => startKtest(args, options).done;

/** A folder that holds `files` (path: content) and goes away with the test. Scripts are made executable. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ktest-test-'));
  chmodSync(folder, 0o755);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries<string | Buffer>(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content, { mode: String(content).startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}
