// Puts into words how two inventories differ.

import { type Device, type Inventory, KINDS, type Subsystem } from './inventory';
import { likeliestMissing } from './match';

const NONE: Subsystem = { count: 0, devices: [] };

function deviceLines({ sysname, info }: Device): string[] {
  const files = Object.entries(info)
    .filter(([, text]) => text.trim())
    .map(([file, text]) => `${file}: ${text.trim().replaceAll('\n', ' ')}`);
  const [first = '(nothing identifies it)', ...rest] = sysname ? [sysname, ...files] : files;
  return [`  - ${first}`, ...rest.map((line) => `    ${line}`)];
}

const listing = (title: string, devices: Device[]): string[] =>
  devices.length ? [`${title}:`, ...devices.flatMap(deviceLines)] : [`${title}: none listed`];

/** Lists the expected devices, the found and the likeliest missing. */
export function describeShortfall(expected: Subsystem, found = NONE): string {
  return [
    `Expected ${expected.count}, found ${found.count}`,
    ...listing('Expected', expected.devices),
    ...listing('Found', found.devices),
    ...listing('Likeliest missing', likeliestMissing(expected.devices, found.devices)),
  ].join('\n');
}

/** Each subsystem whose count differs, and how many have fewer devices than before. */
export function describeChanges(older: Inventory, newer: Inventory): { text: string; shrunk: number } {
  const lines: string[] = [];
  const totals = { fewer: 0, more: 0, unchanged: 0 };
  for (const kind of KINDS) {
    for (const name of new Set([...older[kind].keys(), ...newer[kind].keys()].sort())) {
      const [before, after] = [older[kind].get(name) ?? NONE, newer[kind].get(name) ?? NONE];
      const change = after.count < before.count ? 'fewer' : after.count > before.count ? 'more' : 'unchanged';
      totals[change]++;
      if (change === 'unchanged') continue;
      const [title, larger, smaller] =
        change === 'fewer' ? ['likeliest missing', before, after] : ['likeliest new', after, before];
      const heading = `${kind}.${name}: ${before.count} -> ${after.count}, ${title}`;
      lines.push(listing(heading, likeliestMissing(larger.devices, smaller.devices)).join('\n'));
    }
  }
  lines.push(
    `Subsystems: ${totals.fewer} with fewer devices, ${totals.more} with more, ${totals.unchanged} unchanged`,
  );
  return { text: `${lines.join('\n')}\n`, shrunk: totals.fewer };
}
