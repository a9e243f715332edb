// The bounds that keep a damaged log from taking unbounded time or memory. The manual states them.

export const MAX_DEPTH = 1000;
export const MAX_LINE_LENGTH = 32 * 1024 * 1024;
export const MAX_PLAN = 100_000_000;

/** Past this many in one log, one `missing` case stands for the rest of a plan. */
export const MAX_LISTED_MISSING = 100_000;
export const MAX_ATTRIBUTES = 100;
/** Characters kept of the text that leads up to one result. */
export const MAX_CASE_LOG = 64 * 1024 * 1024;

/** The log cannot be read past this point. What came before it still counts. */
export class UnreadableLog extends Error {}
