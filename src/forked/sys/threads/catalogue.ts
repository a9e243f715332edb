// A thread has no time to evaluate thousands of exports. It gets a catalogue of them, and loads what it uses.

/** Gives one of a catalogue's texts. */
type Texts = (index: number) => string;

const BUCKETS = 128;
/** Marks a value that is the path of the module to ask. */
const ELSEWHERE = '@';

const bucketOf = (name: string): number =>
  (name.length * 31 + name.charCodeAt(name.length - 1) * 7 + name.charCodeAt(name.length >> 1)) % BUCKETS;

/**
 * Lines of `NAME=value`, spread over short texts so that finding one is quick and nothing has to be parsed.
 * `homes` has the module that defines each object and function.
 */
export function catalogue(exports: Record<string, unknown>, homes: Map<unknown, string>): string[] {
  const buckets: string[][] = Array.from({ length: BUCKETS }, () => ['']);
  for (const name of Object.keys(exports)) {
    const value = exports[name];
    const text =
      typeof value === 'number' || value === undefined
        ? value
        : typeof value === 'bigint'
          ? `${value}n`
          : ELSEWHERE + (homes.get(value) ?? '');
    buckets[bucketOf(name)].push(`${name}=${text}`);
  }
  return buckets.map((lines) => `${lines.join('\n')}\n`);
}

function lookUp(texts: Texts, name: string | symbol): string | undefined {
  const text = typeof name === 'string' && name ? texts(bucketOf(name)) : '';
  const line = text.indexOf(`\n${String(name)}=`);
  if (line < 0) return;
  const start = text.indexOf('=', line) + 1;
  return text.slice(start, text.indexOf('\n', start));
}

/** Stands in for a module's exports. `load` gives those of another module, or with '' the real ones. */
export function lazyExports(texts: Texts, load: (path: string) => Record<string, unknown>): object {
  function read(name: string): unknown {
    const text = lookUp(texts, name) ?? 'undefined';
    if (text.startsWith(ELSEWHERE)) return load(text.slice(1))[name] ?? load('')[name];
    if (text === 'undefined') return;
    return text.endsWith('n') ? BigInt(text.slice(0, -1)) : Number(text);
  }
  const has = (_: object, name: string | symbol): boolean => lookUp(texts, name) !== undefined;
  const get = (known: Record<string, unknown>, name: string): unknown => (known[name] ??= read(name));
  return new Proxy(Object.create(null), {
    has,
    get,
    ownKeys: () => Object.keys(load('')),
    getOwnPropertyDescriptor: (known, name: string) =>
      has(known, name) ? { get: () => get(known, name), enumerable: true, configurable: true } : undefined,
  });
}
