// Turns readelf's dump of DWARF debug information into a tree.

export interface Entry {
  /** Without `DW_TAG_`. */
  tag: string;
  name?: string;
  type?: Entry;
  /** The numeric attributes, without `DW_AT_`. */
  numbers: Record<string, number | undefined>;
  children: Entry[];
}

/** The declarations at file scope. */
export function parseDwarf(dump: string): Entry[] {
  const byOffset = new Map<number, Entry>();
  const typeOffsets = new Map<Entry, number>();
  const path: Entry[] = [];
  for (const line of dump.split('\n')) {
    const opening = /^ *<(\d+)><([0-9a-f]+)>: Abbrev Number: \d+ \(DW_TAG_(\w+)\)/.exec(line);
    if (opening) {
      const entry: Entry = { tag: opening[3], numbers: {}, children: [] };
      byOffset.set(Number.parseInt(opening[2], 16), entry);
      path.length = Number(opening[1]);
      path.at(-1)?.children.push(entry);
      path.push(entry);
      continue;
    }
    const [, attribute, value] = /^ *<[0-9a-f]+> +DW_AT_(\w+) *: (.*)/.exec(line) ?? [];
    const entry = path.at(-1);
    if (!attribute || !entry) continue;
    if (attribute === 'name') entry.name = value.replace(/^\(.*\): /, '').trim();
    else if (attribute === 'type') typeOffsets.set(entry, Number(/<(0x[0-9a-f]+)>/.exec(value)?.[1]));
    else {
      const digits = /^(0x[0-9a-f]+|-?\d+)/.exec(value)?.[1];
      if (digits) entry.numbers[attribute] = Number(BigInt.asIntN(64, BigInt(digits)));
    }
  }
  for (const [entry, offset] of typeOffsets) entry.type = byOffset.get(offset);
  return path[0]?.children ?? [];
}
