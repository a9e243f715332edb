/** Numbers distinct names from 0, in a few bytes each: it keeps their 64-bit hashes, and not the names. */
export class NameIndex {
  size = 0;
  /** Two words for each name, by its number. */
  #hashes = new Int32Array(1024);
  /** An open-addressed table of numbers plus one, at most half full. */
  #slots = new Int32Array(1024);
  #low = 0;
  #high = 0;

  /** -1 for a name that was never added. */
  find(name: string): number {
    return this.#slots[this.#slotOf(name)] - 1;
  }

  add(name: string): number {
    if (2 * this.size === this.#slots.length) this.#grow();
    const slot = this.#slotOf(name);
    if (this.#slots[slot] === 0) {
      this.#hashes[2 * this.size] = this.#low;
      this.#hashes[2 * this.size + 1] = this.#high;
      this.#slots[slot] = ++this.size;
    }
    return this.#slots[slot] - 1;
  }

  #slotOf(name: string): number {
    let [low, high] = [name.length, 0x6a09e667];
    for (let at = 0; at < name.length; at++) {
      const code = name.charCodeAt(at);
      low = Math.imul(low ^ code, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high ^ code, 0x85ebca77);
      high ^= high >>> 13;
    }
    this.#low = low;
    this.#high = high;
    return this.#probe(low, high);
  }

  #probe(low: number, high: number): number {
    const mask = this.#slots.length - 1;
    for (let slot = low & mask; ; slot = (slot + 1) & mask) {
      const at = 2 * (this.#slots[slot] - 1);
      if (at < 0 || (this.#hashes[at] === low && this.#hashes[at + 1] === high)) return slot;
    }
  }

  #grow(): void {
    const old = this.#hashes;
    this.#hashes = new Int32Array(2 * old.length);
    this.#hashes.set(old);
    this.#slots = new Int32Array(2 * this.#slots.length);
    for (let number = 0; number < this.size; number++)
      this.#slots[this.#probe(old[2 * number], old[2 * number + 1])] = number + 1;
  }
}
