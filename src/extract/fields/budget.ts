// Limits the text, values and work that the fields of one page may take.
import { PageError } from '../../core/errors.ts';

const HINT = 'look for `each`, `all` or `..` whose matches lie inside one another';

/** Bounds what one page can cost. Matches within matches multiply, so the size of the page alone does not. */
export class PageBudget {
  #characters: number;
  #values: number;
  #steps: number;
  #visits = 200_000_000;

  constructor(bodyBytes: number) {
    this.#characters = 64_000_000 + 8 * bodyBytes;
    this.#values = 2_000_000 + bodyBytes / 4;
    this.#steps = 20_000_000 + 20 * bodyBytes;
  }

  /** For text that was read, whether or not it is kept. */
  spendText(characters: number): void {
    this.#characters -= characters;
    if (this.#characters < 0) throw new PageError('too_much_data', `the fields give too much text; ${HINT}`);
  }

  spendValues(count: number): void {
    this.#values -= count;
    if (this.#values < 0) throw new PageError('too_much_data', `the fields give too many values; ${HINT}`);
  }

  /** For JSON values that were visited. */
  spendSteps(count: number): void {
    this.#steps -= count;
    if (this.#steps < 0) throw new PageError('too_much_data', `the fields visit too many JSON values; ${HINT}`);
  }

  /** For nodes that an XPath visited. */
  spendVisits(count: number): void {
    this.#visits -= count;
    if (this.#visits < 0) {
      throw new PageError('too_complex', 'the XPaths visit over 200 million nodes on this page; narrow them down');
    }
  }

  /** A list or an object is shared while it is in memory, but is written out in full each time. */
  spendOn(value: unknown): void {
    if (typeof value === 'string') this.spendText(value.length);
    if (typeof value !== 'object' || value === null) return;
    const pending: object[] = [value];
    for (let next = pending.pop(); next; next = pending.pop()) {
      for (const entry of Array.isArray(next) ? next : Object.entries(next).flat()) {
        if (typeof entry === 'object' && entry !== null) pending.push(entry);
        this.spendText(typeof entry === 'string' ? entry.length + 1 : 2);
      }
    }
  }
}
