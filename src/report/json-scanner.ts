// Cuts a JSON object into its members as its text comes, and one array among them into its items, so that only one
// of either is in memory at a time.

const MAX_DEPTH = 64;
/** Of a longer string, which can only be a log, the rest is left out. */
const LONGEST_STRING = 64 * 2 ** 20;
const LONGEST_VALUE = 3 * LONGEST_STRING;
/** The characters of one value outside its strings. */
const MOST_STRUCTURE = 2 ** 20;

const OUTSIDE_STRING = /[^"{}[\],:]*/y;
/** Bounded, since each round takes stack. */
const INSIDE_STRING = /[^"\\]*(?:\\(?:u[\s\S]{4}|[^u])[^"\\]*){0,1000}/y;

export interface JsonListener {
  /** Gets an empty array for the one that was cut into items. */
  onMember(key: string, value: unknown): void;
  onItem(value: unknown): void;
}

/** Throws `SyntaxError` for bad JSON, and `RangeError` past a limit. */
export class JsonScanner {
  #depth = 0;
  #key?: string;
  #isInList = false;
  #isAfterComma = false;
  #isOver = false;
  #value = '';
  #structure = 0;
  /** The length so far of the string that is open. */
  #string?: number;
  /** An escape that the last chunk cut in two. */
  #rest = '';

  constructor(
    private readonly listKey: string,
    private readonly listener: JsonListener,
  ) {}

  write(chunk: string): void {
    const text = this.#rest + chunk;
    this.#rest = '';
    for (let at = 0; at < text.length; ) {
      const pattern = this.#string === undefined ? OUTSIDE_STRING : INSIDE_STRING;
      pattern.lastIndex = at;
      pattern.test(text);
      const piece = text.slice(at, pattern.lastIndex);
      at = pattern.lastIndex;
      if (this.#string === undefined) this.#addStructure(piece.trim() && piece);
      else this.#addString(piece, this.#string);
      if (at === text.length) break;
      if (text[at] !== '\\') this.#take(text[at++]);
      else if (piece === '') {
        this.#rest = text.slice(at);
        break;
      }
    }
  }

  end(): void {
    if (!this.#isOver || this.#value)
      throw new SyntaxError(this.#isOver ? 'text follows its end' : 'it is cut short');
  }

  #addString(piece: string, length: number): void {
    if (length > LONGEST_STRING) return;
    this.#string = length + piece.length;
    this.#value +=
      this.#string > LONGEST_STRING ? `${piece}\\n[the rest was dropped: it is too long]\\n` : piece;
    if (this.#value.length > LONGEST_VALUE)
      throw new RangeError(`a value is longer than the limit of ${LONGEST_VALUE} characters`);
  }

  #addStructure(piece: string): void {
    this.#value += piece;
    this.#structure += piece.length;
    if (this.#structure > MOST_STRUCTURE)
      throw new RangeError(`a value has more parts than the limit of ${MOST_STRUCTURE}`);
  }

  #takeValue(): unknown {
    const text = this.#value;
    [this.#value, this.#structure, this.#isAfterComma] = ['', 0, false];
    return JSON.parse(text);
  }

  #take(char: string): void {
    const isBetweenValues = this.#depth === (this.#isInList ? 2 : 1);
    if (char === '"') this.#string = this.#string === undefined ? 0 : undefined;
    else if (this.#depth === 0) {
      if (char !== '{' || this.#isOver || this.#value) throw new SyntaxError('it is not one object');
      this.#depth = 1;
      return;
    } else if (isBetweenValues && this.#separate(char)) return;
    else if (char === '{' || char === '[') this.#depth++;
    else if (char === '}' || char === ']') this.#depth--;
    if (this.#depth > MAX_DEPTH)
      throw new RangeError(`the nesting is deeper than the limit of ${MAX_DEPTH} levels`);
    this.#addStructure(char);
  }

  /** Returns false for a character that is part of a value. */
  #separate(char: string): boolean {
    const closer = this.#isInList ? ']' : '}';
    if (char === '[' && !this.#isInList && this.#key === this.listKey && !this.#value) {
      this.#isInList = true;
      this.#depth++;
    } else if (char === ':' && !this.#isInList && this.#key === undefined)
      this.#key = String(this.#takeValue());
    else if (char === ',' || char === closer) {
      const isDue =
        char === ',' || this.#isAfterComma || this.#value || (!this.#isInList && this.#key !== undefined);
      if (isDue && this.#isInList) this.listener.onItem(this.#takeValue());
      else if (isDue) this.#endMember();
      this.#isAfterComma = char === ',';
      if (char === ',') return true;
      this.#value = this.#isInList ? '[]' : '';
      this.#isInList = false;
      this.#isOver = --this.#depth === 0;
    } else return false;
    return true;
  }

  #endMember(): void {
    if (this.#key === undefined) throw new SyntaxError('a member has no name');
    this.listener.onMember(this.#key, this.#takeValue());
    this.#key = undefined;
  }
}
