// Reports the items that a service refuses.
import { CrawlError } from '../../core/errors.ts';
import { toText } from '../../core/json.ts';
import { printable, shorten } from '../../core/terminal.ts';
import type { ItemEntry } from '../../state/journal-entries.ts';
import type { OutputContext } from '../types.ts';
import { keyOf } from './keys.ts';
import type { ServiceTarget } from './targets.ts';

/** An item that the destination does not take as it is set up now, however often it is sent. */
export interface Refusal {
  entry: Pick<ItemEntry, 'seq' | 'url' | 'item'>;
  reason: string;
}

const MOST_NAMED = 20;

/** Tells the run of each refused item, and names the first few to the user. */
export class RefusalReport {
  #count = 0;
  #lastReason = '';

  constructor(
    private readonly target: ServiceTarget & { key?: string[] },
    private readonly context: OutputContext,
  ) {}

  add({ entry, reason }: Refusal): void {
    const { label, key: fields = [] } = this.target;
    this.context.onRefused?.(entry.seq);
    this.#lastReason = printable(shorten(reason, 300));
    if (++this.#count > MOST_NAMED) return;
    const key = keyOf(entry.item, fields)?.map((value, index) => `${fields[index]} ${toText(value)}`);
    const item = `${key ? `with ${shorten(key.join(', '), 100)} ` : ''}from ${entry.url}`;
    this.context.warn(`${label} refused the item ${printable(item)}: ${this.#lastReason}`);
  }

  /**
   * A destination that has taken nothing is set up wrongly, and fails. One with `changed` may have been offered
   * only what it refused before.
   */
  failureIf(hasTakenNone: boolean): CrawlError | undefined {
    if (!hasTakenNone || this.#count === 0 || this.target.takesChanges) return undefined;
    return new CrawlError(`it refused every item; the last because: ${this.#lastReason}`);
  }
}
