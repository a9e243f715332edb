// The markup of the page.

import { createHash } from 'node:crypto';
import { countCases, countFailures, type Status, type Totals } from '../../../shared/events';
import { markupText, oneLine } from '../../../shared/text';
import type { JsonCase } from '../../json-format';
import { type Feature, passRate } from '../features';
import type { RunSummary } from '../records';
import { countsInWords, runInWords } from '../summary-text';
import { script } from './script';
import { style } from './style';

type NumberedFeature = Feature & { id: number };
type Failure = Pick<JsonCase, 'fullName' | 'status' | 'reason' | 'log'>;

const scriptHash = createHash('sha256').update(script).digest('base64');
const POLICY = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`;

const inline = (text: string) => markupText(oneLine(text));

function bar(totals: Totals): string {
  const { passed } = passRate(totals);
  const parts = Object.entries({ pass: passed, fail: countFailures(totals), skip: totals.skip })
    .filter(([, count]) => count > 0)
    .map(([status, count]) => `<i class="${status}" style="flex-grow:${count}"></i>`);
  return `<span class="bar">${parts.join('')}</span>`;
}

function featureRow({ id, path, totals }: NumberedFeature): string {
  const { passed, judged, percent } = passRate(totals);
  const name = path.length ? inline(path[path.length - 1]) || '(unnamed)' : 'All';
  const counts = countsInWords(totals).map(([, words]) => words);
  return `<tr data-id="${id}" style="--depth:${path.length}" data-depth="${path.length}" title="${counts.join(', ')}">\
<th scope="row"><button aria-pressed="${!path.length}">${name}</button></th><td>${bar(totals)}</td>\
<td>${passed}/${judged}</td><td class="rate${passed < judged ? ' fail' : ''}">${percent}</td></tr>`;
}

function statusButton(status: Status | '', words: string): string {
  return `<button class="${status}" data-status="${status}" aria-pressed="${!status}">${words}</button>`;
}

function staticFailure({ fullName, status, reason, log }: Failure): string {
  return `<details><summary><b class="badge ${status}">${status}</b> <span class="name">${inline(fullName)}</span> \
<span class="reason">${inline(reason)}</span></summary><div class="body"><pre>${markupText(log)}</pre></div></details>`;
}

function verdictOf(totals: Totals): [Status, string] {
  if (!countCases(totals)) return ['error', 'No cases'];
  return countFailures(totals) ? ['fail', 'Failed'] : ['pass', 'Passed'];
}

export function pageTop(summary: RunSummary, features: NumberedFeature[], failures: Failure[]): string {
  const { totals } = summary;
  const [status, verdict] = verdictOf(totals);
  const buttons = countsInWords(totals).map(([each, words]) => statusButton(each, words));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${verdict}: ktest results</title>
<style>${style}</style>
</head>
<body>
<header>
<h1>ktest results: <span class="${status}">${verdict}</span></h1>
<p>${inline(runInWords(totals, summary.durationMs, summary.kernel))}</p>
${bar(totals)}
</header>
<nav aria-label="Features">
<h2>Pass rate by feature</h2>
<table id="features">
${features.map(featureRow).join('\n')}
</table>
<p>Skipped cases count neither way.</p>
</nav>
<main>
<div id="filters">
<input id="search" type="search" placeholder="Search names, reasons and logs" aria-label="Search" autocomplete="off">
<div id="statuses" role="group" aria-label="Status">${[statusButton('', 'All'), ...buttons].join(' ')}</div>
</div>
<p id="count" role="status">Without scripts, this page lists only the first failures.</p>
<div id="cases">${failures.map(staticFailure).join('\n')}</div>
<button id="more" hidden>Show more</button>
<div id="outside"></div>
</main>
`;
}

export const pageBottom = `<script>${script}</script>\n</body>\n</html>\n`;
