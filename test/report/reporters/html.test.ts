import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { create } from '../../../src/report/reporters/html';
import { which } from '../../../src/shared/util/which';
import { scratch } from '../../support/cli';
import { testWith } from '../../support/tools';
import { aCase, aRun, aSuite, HOSTILE, output, render, sample } from './support';

const test = testWith('chromium');

let browser: Browser;
beforeAll(async () => {
  const executablePath = which('chromium');
  if (executablePath) browser = await chromium.launch({ executablePath });
});
afterAll(() => browser?.close());

/** Opens a report. The test fails if the page raises an error, shows a dialog or asks for anything more. */
async function open(events, options = {}) {
  const file = join(scratch(), 'report.html');
  writeFileSync(file, render(create, events));
  const url = pathToFileURL(file).href;
  const page = await browser.newPage({ offline: true, ...options });
  const faults = [];
  for (const name of ['pageerror', 'console', 'dialog']) page.on(name, (fault) => faults.push(fault));
  page.on('request', (request) => request.url() === url || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const names = (page) => page.locator('#cases .name').allTextContents();
const inFeature = (feature, name, status) => aCase(name, status, { attributes: { feature } });

test('the page gives the verdict, and failures first with their logs open', async () => {
  const page = await open(sample);
  expect(await page.innerText('header')).toMatch(/Failed\s+7 cases in 2.6 s on Linux 6.12.0/);
  expect((await names(page)).slice(0, 4)).toEqual([
    'pair.dgram.echo',
    'global.broken',
    'global.lost',
    'pair.stream.echo',
  ]);
  expect(await page.locator('mark').allInnerTexts()).toEqual(['<6e>', '<00>']);
  await page.click('text=pair.stream.echo');
  await page.click('text=Output outside any case');
  expect(await page.innerText('main')).toMatch(/quiet.*before any case/s);
});

test('search and the status filter work together', async () => {
  const page = await open(sample);
  await page.fill('#search', 'SENDING');
  expect(await names(page)).toEqual(['pair.dgram.echo']);
  await page.fill('#search', 'bug known');
  expect(await names(page)).toEqual(['global.known', 'global.mended']);
  await page.click('button:text("1 xpass")');
  expect(await names(page)).toEqual(['global.mended']);
  await page.click('button:text("1 skipped")');
  expect(await page.innerText('#count')).toBe('No case matches.');
});

test('each level of a feature has its pass rate, and filters the list', async () => {
  const page = await open(
    aRun([
      inFeature('net/tls', 'a', 'pass'),
      inFeature('mm', 'b', 'skip'),
      inFeature('net/tls', 'c', 'fail'),
      inFeature('net', 'd', 'xfail'),
      aSuite('other.ts', aCase('e')),
    ]),
  );
  const rows = await page.locator('#features tr').allInnerTexts();
  expect(rows.map((row) => row.trim().replace(/\s+/g, ' '))).toEqual([
    'All 3/4 75%',
    'mm 0/0 n/a',
    'net 2/3 66.6%',
    'tls 1/2 50%',
    'other.ts 1/1 100%',
  ]);
  await page.click('#features button:text-is("net")');
  expect(await names(page)).toEqual(['c', 'a', 'd']);
});

test.each([true, false])('names and logs stay text (scripts: %s)', async (javaScriptEnabled) => {
  const text = `<!--<script>${HOSTILE}`;
  const details = {
    reason: text,
    rerun: text,
    attributes: { feature: text, [text]: text },
    log: [output(text)],
  };
  const events = aRun([[output(text)], aSuite(text, aCase(text, 'fail', details))], { kernel: text });
  const page = await open(events, { javaScriptEnabled });
  expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 2]);
  for (const selector of ['header p', '.name', '.reason', '#cases pre']) {
    expect(await page.textContent(selector)).toContain(
      '<!--<script></script><img src=x onerror="alert(1)"> ]]> &amp; \\x1b[2J',
    );
  }
});

test('many cases come a page at a time, and a long log can be saved whole', async () => {
  const many = Array.from({ length: 5000 }, (_, index) => aCase(`case${index}`));
  const log = `${'line\n'.repeat(500_000)}the end`;
  const page = await open(aRun([...many, aCase('loud', 'fail', { log: [output(log)] })]));
  await page.click('#more');
  expect(await names(page)).toHaveLength(400);
  expect((await page.textContent('pre')).endsWith('line\nthe end')).toBe(true);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.click('text=Save the whole log'),
  ]);
  expect(Buffer.concat(await (await download.createReadStream()).toArray()).length).toBe(log.length + 1);
  await page.fill('#search', 'case4999');
  expect(await names(page)).toEqual(['case4999']);
});

test('a run without cases is no pass', async () => {
  expect(await (await open(aRun([]))).innerText('h1')).toBe('ktest results: No cases');
});
