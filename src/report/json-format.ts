// The JSON results that users store: their shape, and a reader that checks it.

import { type CaseResult, emptyTotals, type Status, type Totals } from '../shared/events';
import { isRecord } from '../shared/util/is-record';
import { UserError } from '../shared/util/user-error';
import { JsonScanner } from './json-scanner';

/** Rises only when a field changes its meaning or goes. Readers ignore fields they do not know. */
export const JSON_VERSION = 1;

export interface JsonCase extends Omit<CaseResult, 'durationMs'> {
  /** The suites around the case, outermost first. */
  suites: string[];
  durationMs: number | null;
  /** Each line ends with a newline. */
  log: string;
}

export class BadResults extends UserError {}

export interface JsonResults {
  version: typeof JSON_VERSION;
  kernel: string | null;
  durationMs: number | null;
  totals: Totals;
  cases: JsonCase[];
  /** Text that belongs to no case. */
  log: string;
}

type Fields = Record<string, unknown>;
type Kind = [description: string, matches: (value: unknown) => boolean];

const STATUSES = Object.keys(emptyTotals()) as Status[];

const isText = (value: unknown) => typeof value === 'string';

const TEXT: Kind = ['a string', isText];
const FLAG: Kind = ['true or false', (value) => typeof value === 'boolean'];
const OBJECT: Kind = ['an object', isRecord];
const LIST: Kind = ['an array', Array.isArray];
const TEXTS: Kind = ['an array of strings', (value) => Array.isArray(value) && value.every(isText)];
const DURATION: Kind = ['a number from 0 up', (value) => typeof value === 'number' && value >= 0];
const STATUS: Kind = [`one of ${STATUSES.join(', ')}`, (value) => STATUSES.includes(value as Status)];

function required<T>(value: unknown, where: string, [description, matches]: Kind): T {
  if (matches(value)) return value as T;
  const seen = value === undefined ? 'missing' : JSON.stringify(value).slice(0, 60);
  throw new BadResults(`${where} should be ${description}, but is ${seen}`);
}

function optional<T>(value: unknown, where: string, kind: Kind): T | undefined {
  return value === undefined || value === null ? undefined : required(value, where, kind);
}

function readCase(value: unknown, where: string): JsonCase {
  const fields = required<Fields>(value, where, OBJECT);
  const field = <T>(key: string, kind: Kind) => optional<T>(fields[key], `${where}.${key}`, kind);
  const name = required<string>(fields.name, `${where}.name`, TEXT);
  return {
    name,
    file: field('file', TEXT) ?? '',
    fullName: field('fullName', TEXT) ?? name,
    suites: field('suites', TEXTS) ?? [],
    status: required(fields.status, `${where}.status`, STATUS),
    reason: field('reason', TEXT) ?? '',
    durationMs: field('durationMs', DURATION) ?? null,
    timedOut: field('timedOut', FLAG),
    flaky: field('flaky', FLAG),
    warnings: field('warnings', TEXTS),
    rerun: field('rerun', TEXT),
    attributes: field('attributes', OBJECT),
    log: field('log', TEXT) ?? '',
  };
}

function checkVersion(version: unknown, source: string): void {
  if (version === JSON_VERSION) return;
  if (Number.isInteger(version) && (version as number) > JSON_VERSION) {
    throw new BadResults(
      `${source} holds results of version ${version}, and this ktest reads up to version ${JSON_VERSION}: upgrade ktest`,
    );
  }
  throw new BadResults(
    `${source} is not the output of --reporter json: it has no "version": ${JSON_VERSION}`,
  );
}

/** Totals that disagree with the cases mean that a result was lost, perhaps a failure. */
function checkTotals(stated: Fields | undefined, totals: Totals, source: string): void {
  const wrong = stated && STATUSES.find((status) => (stated[status] ?? 0) !== totals[status]);
  if (!wrong) return;
  throw new BadResults(
    `${source}: totals.${wrong} is ${JSON.stringify(stated[wrong] ?? 0)}, but ${totals[wrong]} of the cases have that status`,
  );
}

const KNOWN_FIELDS = ['version', 'kernel', 'durationMs', 'totals', 'cases', 'log'];

/** Reads what `--reporter json` wrote, a case at a time. `source` names it in the `BadResults` that any fault gives. */
export class JsonResultsReader {
  readonly #fields: Fields = {};
  readonly #totals = emptyTotals();
  readonly #scanner: JsonScanner;

  constructor(
    private readonly source: string,
    listeners: { onCase(result: JsonCase): void; onKernel?(release: string): void },
  ) {
    let count = 0;
    this.#scanner = new JsonScanner('cases', {
      onMember: (key, value) => {
        if (KNOWN_FIELDS.includes(key)) this.#fields[key] = value;
        if (key === 'version') checkVersion(value, source);
        if (key === 'kernel' && typeof value === 'string') listeners.onKernel?.(value);
      },
      onItem: (value) => {
        const result = readCase(value, `${source}: cases[${count++}]`);
        this.#totals[result.status]++;
        listeners.onCase(result);
      },
    });
  }

  write(text: string): void {
    this.#scan(() => this.#scanner.write(text));
  }

  end(): Omit<JsonResults, 'cases'> {
    const { source } = this;
    const fields = this.#fields;
    this.#scan(() => this.#scanner.end());
    checkVersion(fields.version, source);
    required(fields.cases, `${source}: cases`, LIST);
    checkTotals(optional(fields.totals, `${source}: totals`, OBJECT), this.#totals, source);
    return {
      version: JSON_VERSION,
      kernel: optional(fields.kernel, `${source}: kernel`, TEXT) ?? null,
      durationMs: optional(fields.durationMs, `${source}: durationMs`, DURATION) ?? null,
      totals: this.#totals,
      log: optional(fields.log, `${source}: log`, TEXT) ?? '',
    };
  }

  #scan(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (error instanceof RangeError) throw new BadResults(`${this.source}: ${error.message}`);
      if (!(error instanceof SyntaxError)) throw error;
      throw new BadResults(`${this.source} is not valid JSON: ${error.message.replace(/\s+/g, ' ')}`);
    }
  }
}
