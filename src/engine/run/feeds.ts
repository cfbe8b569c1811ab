import { ItemIndex } from '../../history/item-index.ts';
import { messageOf } from '../../language/errors.ts';
import type { RunSummary } from '../../language/summary.ts';
import type { Ending, OutputPlan, OutputSetting } from '../../outputs/types.ts';
import type { Cursor } from '../../state/cursors.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { Ledger } from '../records/ledger.ts';
import { Feed } from './feed.ts';

/** How far the slowest output may fall behind before the crawl waits for it. */
const MOST_BEHIND_ENTRIES = 2000;
const MOST_BEHIND_BYTES = 8 * 2 ** 20;

/** Where an output goes on, given the cursor that it left and where a new one would begin. */
function continuedCursor(plan: OutputPlan, saved: Cursor | undefined, firstSeq: number, newSeq: number): Cursor {
  const overwrites = plan.overwrites ?? false;
  if (saved?.overwrites === overwrites) return saved;
  // A file that was written whole, and is now appended to, already holds its items.
  if (!overwrites && saved?.finished) return { seq: saved.seq, overwrites };
  return { seq: overwrites || saved ? firstSeq : newSeq, overwrites };
}

/** A run's outputs. One that fails stops no other, and catches up when the run is resumed. */
export class Feeds {
  readonly #feeds: Feed[];

  /** An appended output that is new to the run begins after `newSeq`. `changed` compares with `baseline`. */
  constructor(
    plans: readonly OutputPlan[],
    private readonly ledger: Ledger,
    { newSeq, baseline }: { newSeq: number; baseline: readonly RunRecord[] },
    onChange: () => void,
  ) {
    const { store, run } = ledger;
    const saved = store.cursors.all();
    ledger.recorded = new Set(plans.flatMap((plan) => plan.kinds).filter((kind) => kind !== 'item'));
    this.#feeds = plans.map((plan) => {
      const cursor = continuedCursor(plan, saved.get(plan.label), run.firstSeq, newSeq);
      // Saved now, so that even an output that never opens is known to be behind.
      ledger.saveCursor(plan.label, cursor);
      const known = plan.changedBy && new ItemIndex(store, baseline, plan.changedBy);
      return new Feed(plan, cursor, ledger, known, (feed) => {
        if (feed.hasFailed && this.isAnyAlive) ledger.log('warning', `${troubleOf(feed)} The other outputs go on.`);
        onChange();
      });
    });
  }

  get isAnyAlive(): boolean {
    return this.#feeds.some((feed) => feed.isAlive);
  }

  get areAllAlive(): boolean {
    return this.#feeds.every((feed) => feed.isAlive);
  }

  /** What went wrong with the outputs that failed. */
  get failure(): string | undefined {
    return (
      this.#feeds
        .filter((feed) => feed.hasFailed)
        .map(troubleOf)
        .join('\n') || undefined
    );
  }

  get isBehind(): boolean {
    const { committedSeq, entryBytes } = this.ledger;
    const most = Math.min(MOST_BEHIND_ENTRIES, MOST_BEHIND_BYTES / entryBytes);
    return this.#flowing.some((feed) => feed.isAlive && committedSeq - feed.cursor.seq > most);
  }

  async open(setting: OutputSetting): Promise<void> {
    await Promise.all(this.#feeds.map((feed) => feed.open(setting)));
  }

  async deliver({ isLast = false } = {}): Promise<void> {
    await Promise.all((isLast ? this.#feeds : this.#flowing).map((feed) => feed.deliver()));
  }

  /** Files are replaced last, so that a failure elsewhere leaves the old ones as they were. */
  async close(endingNow: () => Ending, summaryNow: () => RunSummary): Promise<void> {
    const inOrder = this.#feeds.toSorted((a, b) => Number(a.cursor.overwrites) - Number(b.cursor.overwrites));
    for (const feed of inOrder) await feed.close(endingNow(), summaryNow());
  }

  /** While items may still be withdrawn, an output that is written whole waits for the end. */
  get #flowing(): Feed[] {
    return this.ledger.run.isRetried ? this.#feeds.filter((feed) => !feed.cursor.overwrites) : this.#feeds;
  }
}

function troubleOf({ plan, trouble }: Feed): string {
  const message = messageOf(trouble);
  return `${message.includes(plan.label) ? '' : `${plan.label}: `}${message}${/[.?]$/.test(message) ? '' : '.'}`;
}
