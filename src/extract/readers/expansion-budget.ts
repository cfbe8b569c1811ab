// Limits the values that a table or structured data may expand to.
import { PageError } from '../../core/errors.ts';
import type { Json } from '../../core/json.ts';

const MOST_VALUES = 3_000_000;
const CHARACTERS_PER_VALUE = 32;

/** Limits how far table spans and references, which repeat their content, can expand a small page. */
export class ExpansionBudget {
  used = 0;

  constructor(private readonly subject: string) {}

  spend(value: Json = null): void {
    this.used += 1 + (typeof value === 'string' ? value.length / CHARACTERS_PER_VALUE : 0);
    if (this.used > MOST_VALUES) throw new PageError('too_complex', `${this.subject} comes to over 3 million values`);
  }
}
