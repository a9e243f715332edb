// The page's script: it lists, searches and filters the cases. Their text enters the page only as text nodes.

export const script = String.raw`
'use strict';
const PAGE = 200;
const OPENED_FAILURES = 5;
const LONGEST_REASON = 300;
const LONGEST_LOG = 200000;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId('data').textContent);
const failed = (each) => ['fail', 'error', 'missing'].includes(each.status);
const rank = (each) => (failed(each) ? 0 : each.label === 'warning' ? 1 : 2);
const cases = data.cases.sort((a, b) => rank(a) - rank(b));
const filter = { status: '', features: null };
let matches = [];

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function markDifferences(text) {
  const parts = text.split(/(<[0-9a-f]{2}>(?<=^ *[0-9a-f]{4,16}: .{4,200}))/m);
  return parts.map((part, index) => (index % 2 ? element('mark', '', part) : part));
}

function logView(log) {
  const over = log.length - LONGEST_LOG;
  const half = LONGEST_LOG / 2;
  const text = over > 0 ? log.slice(0, half) + '\n[' + over + ' characters left out]\n' + log.slice(-half) : log;
  const view = element('pre', '');
  for (const part of markDifferences(text.replace(/\n$/, ''))) view.append(part);
  if (over <= 0) return [view];
  const href = URL.createObjectURL(new Blob([log], { type: 'text/plain' }));
  return [view, Object.assign(element('a', '', 'Save the whole log'), { href, download: 'log.txt' })];
}

function caseBody({ reason, facts, log }) {
  const rows = (reason.length > LONGEST_REASON ? [['reason', reason], ...facts] : facts).flatMap(([key, value]) => [
    element('dt', '', key),
    element('dd', '', value),
  ]);
  return [element('dl', '', ...rows), ...(log ? logView(log) : [element('p', '', 'No log.')])];
}

/** The body is made only when it is first opened. */
function disclosure(heading, makeBody, open) {
  const details = element('details', '', element('summary', '', ...heading));
  const fill = () => details.children.length > 1 || details.append(element('div', 'body', ...makeBody()));
  details.addEventListener('toggle', fill);
  details.firstChild.addEventListener('click', fill);
  details.open = open;
  if (open) fill();
  return details;
}

function caseView(each, index) {
  const heading = [
    element('b', 'badge ' + (['flaky', 'warning'].includes(each.label) ? 'skip' : each.status), each.label ?? each.status),
    element('span', 'name', each.name),
    element('span', 'reason', each.reason.slice(0, LONGEST_REASON)),
    element('span', 'time', each.time ?? ''),
  ];
  const open = matches.length === 1 || (failed(each) && each.log !== '' && index < OPENED_FAILURES);
  return disclosure(heading, () => caseBody(each), open);
}

function showMore() {
  const list = byId('cases');
  const start = list.children.length;
  list.append(...matches.slice(start, start + PAGE).map((each, index) => caseView(each, start + index)));
  const left = matches.length - list.children.length;
  byId('more').hidden = !left;
  byId('more').textContent = 'Show more (' + left + ' left)';
}

function holds(each, words) {
  each.text ??= [each.name, each.label, each.reason, ...each.facts.map(([, value]) => value), each.log]
    .join('\n')
    .toLowerCase();
  return words.every((word) => each.text.includes(word));
}

function update() {
  const words = byId('search').value.toLowerCase().split(/\s+/).filter(Boolean);
  matches = cases.filter(
    (each) =>
      (!filter.status || each.status === filter.status) &&
      (!filter.features || filter.features.has(each.feature)) &&
      (!words.length || holds(each, words)),
  );
  byId('count').textContent = matches.length
    ? matches.length + ' of ' + cases.length + ' cases' + (matches.some(failed) ? ', failures first' : '')
    : 'No case matches.';
  byId('cases').replaceChildren();
  showMore();
}

function press(group, button) {
  group.querySelector('[aria-pressed=true]').setAttribute('aria-pressed', false);
  button.setAttribute('aria-pressed', true);
  update();
}

byId('statuses').addEventListener('click', ({ target, currentTarget }) => {
  if (!target.matches('button')) return;
  filter.status = target.dataset.status;
  press(currentTarget, target);
});

byId('features').addEventListener('click', ({ target, currentTarget }) => {
  const row = target.closest('tr');
  if (!row) return;
  filter.features = new Set();
  let within = row;
  do {
    filter.features.add(Number(within.dataset.id));
    within = within.nextElementSibling;
  } while (within && Number(within.dataset.depth) > Number(row.dataset.depth));
  press(currentTarget, row.querySelector('button'));
});

byId('search').addEventListener('input', update);
byId('more').addEventListener('click', showMore);
if (data.log) byId('outside').append(disclosure(['Output outside any case'], () => logView(data.log), false));
update();
`;
