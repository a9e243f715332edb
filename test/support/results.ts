// Runs test files and reads the results back.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Parser } from 'tap-parser';
import { ktest, scratch } from './cli';

/** What tap-parser makes of a stream in strict mode. */
export function strictTap(text) {
  const events = Parser.parse(text, { strict: true });
  const only = (type) => events.filter(([name]) => name === type).map(([, value]) => value);
  const [final] = only('complete');
  return {
    points: only('assert'),
    final,
    problems: [...only('extra'), ...final.failures.filter((each) => each.tapError)],
  };
}

/** The output, and the JSON report's cases, also `byName`. */
export async function results(args, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ktest-report-'));
  try {
    const run = await ktest(['--reporter', `json=${folder}/r.json`, ...args], options);
    if (!run.stdout) throw new Error(`no output: ${run.stderr}`);
    const { cases, totals } = JSON.parse(readFileSync(`${folder}/r.json`, 'utf8'));
    const byName = Object.fromEntries(cases.map((each) => [each.fullName, each]));
    const statuses = Object.fromEntries(cases.map((each) => [each.fullName, each.status]));
    return { ...run, cases, totals, byName, statuses };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const KTEST_NAMES =
  'test, testF, fixture, variant, xfail, skip, defer, log, currentTest, expectKernelReport, EXPECT_EQ, ASSERT_EQ';

/** A test file with the usual imports, all on its first line. */
export const source = (body) =>
  `import { ${KTEST_NAMES} } from 'ktest'; import * as sys from 'ktest/sys'; import * as fs from 'node:fs';\n${body}\n`;

/** Runs `body` as t.ts in a folder of its own. */
export async function runSource(body, args = [], files = {}) {
  const cwd = scratch({ 't.ts': source(body), ...files });
  return { cwd, ...(await results([...args, 't.ts'], { cwd })) };
}

/** What `log()` said, in order. */
export const messages = (text) =>
  [...text.matchAll(/^(?:# )?[^\s:]+:\d+:[^:\n]*:(.*)$/gm)].map((match) => match[1]);

/** Zombies do not count: whether they are reaped is up to whoever adopted them. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
