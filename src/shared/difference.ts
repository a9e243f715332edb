// How the operands of a failed check differ, for reporters that have room to show it. It is plain JSON data.

export interface FieldDifference {
  /** Such as `st_mtim.tv_sec` or `sig[0]`. */
  name: string;
  /** In words. */
  expected: string;
  seen: string;
}

export type Difference =
  /** Two strings, from a little before their first difference. `isCut` when they go on. */
  | { kind: 'text'; expected: string; seen: string; firstLine: number; isCut: boolean }
  /** Two structs of one type. */
  | { kind: 'fields'; fields: FieldDifference[]; unlisted: number };
