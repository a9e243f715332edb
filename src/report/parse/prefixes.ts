// Finds what printk, dmesg, the journal and serial loggers put in front of a line.

const TIME = String.raw`\d\d:\d\d:\d\d(?:[.,]\d{1,9})?`;
const ZONE = String.raw`(?:Z| ?[+-]\d\d:?\d\d| [A-Z]{3,4}(?= \S+ \S+: ))?`;
const WORD = '[A-Z][a-z]{2}';
const DATE = String.raw`(?:${WORD} )?(?:\d{4}-\d\d-\d\d[T ]|${WORD} [ \d]?\d )`;
const CLOCK = String.raw`(?:${DATE})?${TIME}${ZONE}(?: \d{4}(?=\]))?`;
const SECONDS = String.raw` {0,8}\+?\d{1,10}\.\d{3,9}`;
const CALLER = String.raw`\[ {0,8}[TC]\d{1,10}\]`;

/** Each takes one space with it: any more is the line's own indentation. */
const anyOf = (...forms: string[]) => new RegExp(`(?:${forms.join('|')}) ?`, 'y');

const KERNEL = anyOf(
  String.raw`\[${SECONDS}(?: <${SECONDS}>| ${SECONDS})?\](?:${CALLER})?`,
  CALLER,
  String.raw`<\d{1,3}>`,
  // dmesg --decode
  '(?:kern|user|daemon) {0,2}:[a-z]{3,6} {0,3}:',
);
/** What follows the `;` of /dev/kmsg is all the line's own. */
const KMSG = /\d{1,4},\d+,\d+,[-c+](?:,[^;\s]{1,80})?;/y;
const LOGGER = anyOf(
  String.raw`\[(?:${CLOCK}|${WORD}[ \d]\d \d\d:\d\d)\]`,
  // Android's logcat, whose level changes from line to line.
  String.raw`\d\d-\d\d ${TIME} +\d+ +\d+ [VDIWEF] [^:]{0,64}:`,
  String.raw`(?:\d\d-\d\d ${TIME} )?[VDIWEF]/[^(]{0,64}\( *\d+\):`,
  `${CLOCK}(?= |$)`,
  String.raw`\d{10}\.\d{3,9}(?= |$)`,
);
/** `host kernel: ` or `host program[pid]: `, which count only behind a time. */
const SENDER = /(?:[\w.-]{1,64} (?:kernel|unknown|root|[\w./()@-]{1,64}\[\d+\])|kernel):(?: |$)/y;
/** The mark of a kernel message that landed inside another line. */
const INNER_STAMP = new RegExp(String.raw`(?:<\d>)?\[ {0,4}\d{1,10}\.\d{6}\](?:${CALLER})?(?: |$)`);

function endOf(pattern: RegExp, line: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(line) ? pattern.lastIndex : start;
}

/** Saves the patterns a look at most lines, which start with ` `, a tab, `#` or `o`. */
function mayBePrefix(code: number): boolean {
  return code > 35 && code !== 111;
}

export interface BareLine {
  text: string;
  /** Whether the line had one of printk's prefixes. */
  stamped: boolean;
}

export function withoutPrefixes(line: string): BareLine {
  let start = 0;
  let stamped = false;
  while (line.charCodeAt(start) === 0xfffd) start++;
  const first = start;
  while (mayBePrefix(line.charCodeAt(start))) {
    let end = endOf(KERNEL, line, start);
    if (end === start) end = endOf(KMSG, line, start);
    if (end > start) stamped = true;
    else end = endOf(LOGGER, line, start);
    if (end === start && start > first) end = endOf(SENDER, line, start);
    if (end === start) break;
    start = end;
  }
  return { text: start ? line.slice(start) : line, stamped };
}

/** Splits a line at a printk time stamp inside it. */
export function splitAtStamp(text: string): { head: string; message: string } | undefined {
  const match = text.includes('[') ? INNER_STAMP.exec(text) : null;
  return match
    ? { head: text.slice(0, match.index), message: text.slice(match.index + match[0].length) }
    : undefined;
}

/** The start of a prefix that a kernel message cut off, as in `[   1[   12.000000] text`. */
export function brokenPrefixOf(text: string): string | undefined {
  const head = text[0] === '[' || text[0] === '<' ? splitAtStamp(text)?.head : undefined;
  return head && /^[[<][ \d.TC]{0,20}$/.test(head) ? head : undefined;
}

/** How grave a logger takes a line to be. */
const LEVEL =
  /\b(?:[VDIWEF]|DEBUG|INFO|NOTICE|WARN(?:ING)?|ERR(?:OR)?|debug|info|notice|warn(?:ing)?|err(?:or)?)\b/g;

/** netdev's CI times each line of a program, behind the runner's mark: `# 0.10 [+0.10] `. */
const RUNNER_STAMP = /^((?:# ){0,8})\d{1,9}\.\d{1,6} \[\+\d{1,9}\.\d{1,6}\](?: |$)/;

export function withoutRunnerStamps(text: string): string {
  let bare = text;
  for (let depth = 0; depth < 8 && bare.includes(' [+'); depth++) bare = bare.replace(RUNNER_STAMP, '$1');
  return bare;
}

/** A version line behind a prefix of no known form, such as `guest-1 | `, shows what to take off later lines. */
export function learnPrefix(text: string): { pattern: RegExp; rest: string } | undefined {
  const match = text.length < 200 ? /^(.*?[^\sK] ?)(\s*K?TAP version \d+)\s*$/.exec(text) : null;
  if (!match) return undefined;
  const source = match[1]
    .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
    .replace(LEVEL, LEVEL.source)
    .replace(/ *\d+/g, ' {0,16}\\d{1,20}(?!\\d)');
  return { pattern: new RegExp(`^${source}`), rest: match[2] };
}
