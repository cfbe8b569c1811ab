// Joins rows with their detail pages and files.
import { randomUUID } from 'node:crypto';
import { joinRows, tally } from '../../core/item.ts';
import { hasValue, valueAt } from '../../core/json.ts';
import type { Plan } from '../../spider/compile.ts';
import { type PendingRow, PendingRows } from '../../state/pending-rows.ts';
import type { ItemProcessor } from './item-processor.ts';
import type { JoinResult, Need, PartialItem, RowWithNeeds } from './partial-item.ts';
import type { RunTransaction } from './run-transaction.ts';

/** Holds rows until their detail pages and files have come, joins them, and hands them to the item processor. */
export class ItemJoiner {
  readonly #pending: PendingRows<PartialItem, JoinResult>;
  #isGivingUpFiles = false;
  #isGivingUpPages = false;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly processor: ItemProcessor,
  ) {
    this.#pending = new PendingRows(transaction.state.database, transaction.state.codec);
  }

  add(row: RowWithNeeds, source: Pick<PartialItem, 'url' | 'rules' | 'once'>): void {
    this.#advance({ joined: [], ...source, ...row });
  }

  /** How many items wait for a page or a file. */
  get waitingCount(): number {
    return this.#pending.unwrittenCount;
  }

  /** The key at which the redirects from this one end, as far as they are known. */
  endOf(key: string): string {
    return this.#lookUp(key).key;
  }

  /** Records what a request gave, and moves on the items that wait for it. */
  setResult(key: string, result: JoinResult): void {
    this.#pending.setResult(key, result);
    for (const waiting of this.#pending.takeFor(key)) this.#resume(waiting);
  }

  /** The request is to be made again. */
  clearResult(key: string): void {
    this.#pending.setResult(key, undefined);
  }

  /** Writes the items that wait for pages that will not come; with `files`, also those that wait for files. */
  giveUp({ files }: { files: boolean }): void {
    [this.#isGivingUpPages, this.#isGivingUpFiles] = [true, files];
    for (const waiting of this.#pending.takeUnwritten()) this.#resume(waiting);
  }

  #resume(waiting: PendingRow<PartialItem>): void {
    const { key, result } = this.#lookUp(waiting.key);
    if (waiting.written && (!result || result.kind === 'failed')) this.#pending.add({ ...waiting, key });
    else if (!waiting.written) this.#advance(waiting.partial);
    else if (result?.kind === 'rows' || result?.kind === 'file') this.#redo(waiting.partial);
  }

  /** An item that lacked several things waits for each of them, and is made again only once. */
  #redo(partial: PartialItem): void {
    const { draft } = partial;
    if (!draft || this.processor.withdraw(draft.id)) this.#advance(draft?.from ?? partial);
  }

  /** Follows redirects. Two that lead to each other give nothing. */
  #lookUp(first: string): { key: string; result: JoinResult | undefined } {
    const passed = new Set<string>();
    for (let key = first; !passed.has(key); ) {
      const result = this.#pending.resultOf(key);
      if (result?.kind !== 'moved') return { key, result };
      passed.add(key);
      key = result.key;
    }
    return { key: first, result: { kind: 'nothing' } };
  }

  /** Takes an item as far as the results that are in allow. */
  readonly #advance = (first: PartialItem): void => {
    // A queue and not recursion, because a chain of joins is as long as a site makes it.
    const partials = [first];
    for (const partial of partials) {
      const need = partial.needs[0];
      if (!need) this.processor.process(partial, this.#advance);
      else if (need.isOld) tally(this.transaction.counters.dropped, 'once');
      else for (const next of this.#resolveNeed(partial, need)) partials.push(next);
    }
  };

  /** What becomes of an item by its first need: nothing if it must wait, several if a detail page has several rows. */
  #resolveNeed(partial: PartialItem, need: Need): PartialItem[] {
    const needs = partial.needs.slice(1);
    const { key, result } = need.key === undefined ? { key: '', result: undefined } : this.#lookUp(need.key);
    const isGivenUp = partial.download ? this.#isGivingUpFiles : this.#isGivingUpPages;
    const mayComeOnResume = result?.kind === 'failed' && result.mayCome && !this.#isGivingUpPages;
    if ((key && !result && !isGivenUp) || mayComeOnResume) {
      this.#pending.add({ key, partial, written: false });
      return [];
    }
    const isStillQueued = key !== '' && !result && !need.isTooDeep;
    if (result?.kind === 'failed' || (isStillQueued && this.transaction.run.keepsQueue)) {
      partial.draft ??= { id: randomUUID(), from: { ...partial } };
      this.#pending.add({ key, partial, written: true });
    }
    if (result?.kind === 'old') return [{ ...partial, needs: [{ isOld: true }] }];
    const isLacking = result?.kind === 'failed' ? result.isLost : isStillQueued;
    // A next page that is lacking gives no item that could carry the mark.
    if (isLacking && need.isExtra) this.transaction.state.runPages.flaw(partial.once ?? []);
    else if (isLacking) partial.isPartial = true;
    if (partial.download) {
      const files = [...partial.download.files, result?.kind === 'file' ? result.file : null];
      return [{ ...partial, needs, download: { ...partial.download, files } }];
    }
    const page = result?.kind === 'rows' && !partial.joined.includes(key) ? result : undefined;
    if (!page || page.rows.length === 0) {
      const absent = this.plan.extraction.rules[page?.rule ?? need.rule ?? -1]?.carriedFields ?? [];
      const item = joinRows(partial.item, Object.fromEntries(absent.map((field) => [field, null])));
      return need.isExtra ? [] : [{ ...partial, needs, item }];
    }
    return this.#joinPage(partial, key, page);
  }

  /** One item for each row of the detail page, and one more that waits for its next page. */
  #joinPage(partial: PartialItem, key: string, page: Extract<JoinResult, { kind: 'rows' }>): PartialItem[] {
    const needs = partial.needs.slice(1);
    const joined = [...partial.joined, key];
    const results = page.rows.map((row): PartialItem => {
      const item = joinRows(partial.item, row.item);
      const missing = [partial.missing, row.missing].find(
        (field) => field !== undefined && !hasValue(valueAt(item, field)),
      );
      return {
        url: partial.url,
        rules: [...partial.rules, page.rule],
        joined,
        once: page.once ? [...(partial.once ?? []), ...page.once] : partial.once,
        draft: partial.draft,
        isPartial: partial.isPartial,
        item,
        missing,
        needs: [...row.needs, ...needs],
      };
    });
    if (page.next) results.push({ ...partial, joined, needs: [{ key: page.next, isExtra: true }, ...needs] });
    return results;
  }
}
