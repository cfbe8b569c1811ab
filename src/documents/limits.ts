// Limits the depth and size of a parsed page.
import { PageError } from '../core/errors.ts';

const MOST_PARTS = 3_000_000;
const MOST_ATTRIBUTES = 1000;

export function checkAttributeCount(count: number): void {
  if (count > MOST_ATTRIBUTES) throw new PageError('too_complex', `an element has over ${MOST_ATTRIBUTES} attributes`);
}

export function checkPartCount(count: number): void {
  if (count > MOST_PARTS) throw new PageError('too_complex', 'the page has over 3 million parts');
}

/** Stops a parser as soon as its tree is too deep or too large. */
export class TreeBudget {
  private parts = 0;

  constructor(
    private readonly nesting: number,
    private readonly containers = 'elements',
  ) {}

  /** Counts elements, attributes, runs of text and comments, or JSON's lists and objects. */
  spend(parts: number): void {
    this.parts += parts;
    checkPartCount(this.parts);
  }

  checkDepth(depth: number): void {
    if (depth > this.nesting) {
      throw new PageError('nesting', `${this.containers} are nested more than ${this.nesting} deep (limits.nesting)`);
    }
  }
}
