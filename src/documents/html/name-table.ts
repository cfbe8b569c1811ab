// Looks tag and attribute names up straight from a page's bytes.
const ALPHABET = 'abcdefghijklmnopqrstuvwxyz123456-';
const WIDTH = ALPHABET.length + 1;
const ROOT = 1;

/** For each byte, its position in the alphabet in either case, or 0. */
const SYMBOLS = new Uint8Array(256);
for (const [index, letter] of [...ALPHABET].entries()) {
  SYMBOLS[letter.charCodeAt(0)] = SYMBOLS[letter.toUpperCase().charCodeAt(0)] = index + 1;
}

/** A trie, which finds a known tag or attribute name in a page's bytes without making a string of them. */
export class NameTable<Value> {
  /** State 0 is a dead end. */
  private readonly steps: Uint16Array;
  private readonly values: (Value | undefined)[] = [undefined, undefined];

  constructor(entries: [name: string, value: Value][]) {
    this.steps = new Uint16Array(entries.reduce((states, [name]) => states + name.length, 2) * WIDTH);
    for (const [name, value] of entries) {
      let state = ROOT;
      for (const letter of name) {
        const slot = state * WIDTH + ALPHABET.indexOf(letter) + 1;
        this.steps[slot] ||= this.values.push(undefined) - 1;
        state = this.steps[slot];
      }
      this.values[state] = value;
    }
  }

  find(bytes: Uint8Array, start: number, end: number): Value | undefined {
    const { steps } = this;
    let state = ROOT;
    for (let at = start; at < end; at++)
      state = steps[state * WIDTH + (SYMBOLS[bytes[at] as number] as number)] as number;
    return this.values[state];
  }
}
