// `--coverage-diff`: the changed lines whose code no case reached.

import { join } from 'node:path';
import { readIfPossible, statIfPossible } from '../../shared/util/files';
import { groupBy } from '../../shared/util/group-by';
import type { Place } from '../symbols/binary';
import type { KernelSymbols } from '../symbols/kernel-symbols';
import type { Changes } from './changes';
import { disassemble, instructionsThatRan } from './flow';
import type { Covered } from './gather';

/** By path and line: whether any of its code ran. A line that is absent has no code. */
type Ran = Map<string, Map<number, boolean>>;

/** A site stands only for the first line of its block, so this takes every instruction of the functions in question. */
async function addLines(ran: Ran, { binary, hits, places }: Covered, symbols: KernelSymbols): Promise<void> {
  const linesAt = ({ file }: Place) => ran.get(symbols.relative(file));
  const sitesOf = groupBy([...places.keys()], (site) => binary.symbolAt(site));
  const functions = binary.code.filter((symbol) =>
    sitesOf.get(symbol)?.some((site) => places.get(site)?.some(linesAt)),
  );
  const hasRun = new Map<bigint, boolean>();
  for (const [symbol, instructions] of disassemble(binary, functions)) {
    const sites = new Map(sitesOf.get(symbol)?.map((site) => [site, hits.has(site)]));
    const reached = instructionsThatRan(instructions, sites, binary.isModule ? symbol.section.address : 0n);
    for (const { address } of instructions) hasRun.set(address, reached.has(address));
  }
  for (const [address, chain] of await binary.locate([...hasRun.keys()])) {
    for (const place of chain) {
      const lines = linesAt(place);
      lines?.set(place.line, Boolean(lines.get(place.line) || hasRun.get(address)));
    }
  }
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** What to tell the user, line by line. */
export async function diffReport(
  revision: string,
  changes: Changes,
  parts: Covered[],
  symbols: KernelSymbols,
): Promise<string[]> {
  if (changes.size === 0) return [`no line of source has been added or changed since ${revision}`];
  const ran: Ran = new Map(Array.from(changes.keys(), (path) => [path, new Map()]));
  for (const part of parts) await addLines(ran, part, symbols);
  const builtAt = Math.max(...parts.map(({ binary }) => statIfPossible(binary.path)?.mtimeMs ?? 0));

  const [unreached, remarks] = [[] as string[], [] as string[]];
  let withCode = 0;
  for (const [path, changed] of changes) {
    const file = join(symbols.tree, path);
    const source = readIfPossible(file)?.split('\n') ?? [];
    const lines = ran.get(path) as Map<number, boolean>;
    withCode += changed.filter((line) => lines.has(line)).length;
    for (const line of changed) {
      if (lines.get(line) === false) unreached.push(`  ${path}:${line}: ${source[line - 1]?.trim() ?? ''}`);
    }
    const codeless = changed.filter((line) => !lines.has(line) && source[line - 1]?.trim());
    if (lines.size === 0)
      remarks.push(
        `  ${path}: KCOV follows none of its code in this kernel (${counted(changed.length, 'changed line')})`,
      );
    else if (codeless.length > 0)
      remarks.push(`  ${path}: no code that KCOV follows comes from ${inRanges(codeless)}`);
    if ((statIfPossible(file)?.mtimeMs ?? 0) > builtAt)
      remarks.push(`  ${path}: it is newer than the kernel, so its lines may be wrong`);
  }
  const summary = `of ${counted(withCode, 'line')} of code changed since ${revision}, no case reached ${unreached.length}`;
  return [
    withCode > 0 && unreached.length === 0
      ? `cases reached every line of code changed since ${revision} (${withCode})`
      : `${summary}${unreached.length > 0 ? ':' : ''}`,
    ...unreached,
    ...(remarks.length > 0 ? ['coverage cannot tell about these changes:', ...remarks] : []),
  ];
}

/** Such as `lines 3-5, 9`. */
function inRanges(lines: number[]): string {
  const runs = groupBy([...lines.entries()], ([index, line]) => line - index);
  const texts = Array.from(runs.values(), (run) => [...new Set([run[0][1], run.at(-1)?.[1]])].join('-'));
  return `line${lines.length > 1 ? 's' : ''} ${texts.join(', ')}`;
}
