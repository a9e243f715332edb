// Tells which instructions of a function ran. KCOV knows only of its sites; the rest follows from the jumps between them.

import { execFileSync } from 'node:child_process';
import type { Binary, CodeSymbol } from '../symbols/binary';

export interface Instruction {
  address: bigint;
  /** As objdump prints it. */
  text: string;
}

/** Instructions that run together. */
interface Block {
  addresses: bigint[];
  next: Block[];
  previous: Block[];
  /** Undefined while nothing tells. */
  ran?: boolean;
}

/** Of x86-64 and arm64 both. A kernel goes on after the trap of a WARN. */
const BRANCH = /^(?:j[a-z]+|b|b\.\w+|[ct]bn?z)\s/;
const NO_WAY_ON = /^(?:jmpq?|retq?|reta[ab]|b|br|int3)(?:\s|$)/;
const PREFIX = /^(?:(?:cs|ds|bnd|notrack|repz) )+/;
/** Functions that lie closer than this are disassembled in one go. */
const MOST_GAP = 32 * 1024;

function splitIntoBlocks(instructions: Instruction[], base: bigint): Block[] {
  const targetOf = ({ text }: Instruction) => {
    const target = BRANCH.test(text) && /\b([\da-f]+) </.exec(text);
    return target ? base + BigInt(`0x${target[1]}`) : undefined;
  };
  const targets = new Set(instructions.map(targetOf));
  const blocks = new Map<bigint, Block>();
  const exits = new Map<Block, (bigint | undefined)[]>();
  let block: Block | undefined;
  for (const [index, instruction] of instructions.entries()) {
    const { address, text } = instruction;
    if (!block || targets.has(address)) {
      block = { addresses: [], next: [], previous: [] };
      blocks.set(address, block);
    }
    block.addresses.push(address);
    exits.set(block, [
      targetOf(instruction),
      NO_WAY_ON.test(text) ? undefined : instructions[index + 1]?.address,
    ]);
    if (BRANCH.test(text) || NO_WAY_ON.test(text)) block = undefined;
  }
  for (const [from, addresses] of exits) {
    from.next = [...new Set(addresses)].flatMap(
      (address) => (address !== undefined && blocks.get(address)) || [],
    );
    for (const to of from.next) to.previous.push(from);
  }
  return [...blocks.values()];
}

/**
 * `sites` says of each site in the function whether it was reached. A block without one ran if it is the only way
 * into or out of one that did. `base` is what objdump leaves out of a module's addresses.
 */
export function instructionsThatRan(
  instructions: Instruction[],
  sites: Map<bigint, boolean>,
  base = 0n,
): Set<bigint> {
  const blocks = splitIntoBlocks(instructions, base);
  const ran = new Set<bigint>();
  for (const [index, block] of blocks.entries()) {
    const end = blocks[index + 1]?.addresses[0];
    const own = [...sites].filter(
      ([site]) => site >= block.addresses[0] && (end === undefined || site < end),
    );
    if (own.length > 0) block.ran = own.some(([, isReached]) => isReached);
  }
  const pending = blocks.filter((block) => block.ran);
  for (const block of pending) {
    for (const address of block.addresses) ran.add(address);
    for (const ways of [block.next, block.previous]) {
      const [only, ...others] = ways.filter((way) => way.ran !== false);
      if (!only || only.ran || others.length > 0) continue;
      only.ran = true;
      pending.push(only);
    }
  }
  return ran;
}

function disassembleRange(binary: Binary, { section, start }: CodeSymbol, end: bigint): Instruction[] {
  const base = binary.isModule ? section.address : 0n;
  const limits = [`--start-address=${start - base}`, `--stop-address=${end - base}`];
  const args = ['--disassemble', '--no-show-raw-insn', `--section=${section.name}`, ...limits, binary.path];
  const listing = execFileSync(binary.tool('objdump'), args, { encoding: 'utf8', maxBuffer: Infinity });
  return Array.from(listing.matchAll(/^ *([\da-f]+):\t(.*)$/gm), ([, address, text]) => ({
    address: base + BigInt(`0x${address}`),
    text: text.replace(PREFIX, ''),
  }));
}

/** `functions` are in order of address. */
export function disassemble(binary: Binary, functions: CodeSymbol[]): Map<CodeSymbol, Instruction[]> {
  const result = new Map(functions.map((each) => [each, [] as Instruction[]]));
  let first = functions[0];
  for (const [index, { end, section }] of functions.entries()) {
    const following = functions[index + 1];
    if (following?.section === section && following.start - end < MOST_GAP) continue;
    for (const instruction of disassembleRange(binary, first, end)) {
      result.get(binary.symbolAt(instruction.address) as CodeSymbol)?.push(instruction);
    }
    first = following;
  }
  return result;
}
