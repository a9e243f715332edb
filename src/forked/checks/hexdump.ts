// Shows two buffers with their differing bytes marked.

const ROW = 16;
/** Buffers of more rows than this show only the rows around their first differences. */
const MOST_ROWS = 12;

function rowsToShow(differingRows: number[], rowCount: number): number[] {
  if (rowCount <= MOST_ROWS || differingRows.length === 0) {
    return Array.from({ length: Math.min(rowCount, MOST_ROWS) }, (_, row) => row);
  }
  const around = new Set(differingRows.flatMap((row) => [row - 1, row, row + 1]));
  return [...around].filter((row) => row >= 0 && row < rowCount).slice(0, MOST_ROWS);
}

function dump(bytes: Uint8Array, other: Uint8Array, rows: number[]): string[] {
  const lines: string[] = [];
  let next = 0;
  for (const start of rows.map((row) => row * ROW).filter((offset) => offset < bytes.length)) {
    if (start > next) lines.push('  ...');
    const cells = Array.from(bytes.subarray(start, start + ROW), (byte, column) => {
      const hex = byte.toString(16).padStart(2, '0');
      return byte === other[start + column] ? ` ${hex} ` : `<${hex}>`;
    });
    lines.push(`  ${start.toString(16).padStart(4, '0')}: ${cells.join('').trimEnd()}`);
    next = start + ROW;
  }
  if (next < bytes.length) lines.push('  ...');
  return bytes.length ? lines : ['  (empty)'];
}

export function hexdumpDifferences(
  expected: Uint8Array,
  seen: Uint8Array,
): { remark: string; detail: string } {
  const length = Math.max(expected.length, seen.length);
  const differingRows: number[] = [];
  let count = 0;
  let first = 0;
  for (let offset = 0; offset < length; offset++) {
    if (expected[offset] === seen[offset]) continue;
    if (count++ === 0) first = offset;
    const row = Math.floor(offset / ROW);
    if (differingRows.length < MOST_ROWS && differingRows.at(-1) !== row) differingRows.push(row);
  }
  const rows = rowsToShow(differingRows, Math.ceil(length / ROW));
  const differ = count === 1 ? '1 byte differs, at' : `${count} bytes differ, the first at`;
  return {
    remark: count ? `${differ} offset 0x${first.toString(16)}` : 'no byte differs',
    detail: ['expected:', ...dump(expected, seen, rows), 'seen:', ...dump(seen, expected, rows)].join('\n'),
  };
}
