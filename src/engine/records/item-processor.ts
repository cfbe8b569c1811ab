// Takes a joined item through the pipeline into the journal.
import { type Item, tally } from '../../core/item.ts';
import { hasValue, valueAt } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { DropReason } from '../../core/reasons.ts';
import { givesItem } from '../../extract/rules/shapes.ts';
import type { Plan } from '../../spider/compile.ts';
import type { Enqueuer } from './enqueuer.ts';
import { IncompleteItems } from './incomplete-items.ts';
import type { Need, PartialItem } from './partial-item.ts';
import type { RunReporter } from './run-reporter.ts';
import type { RunTransaction } from './run-transaction.ts';

/** These drop an item that its page should have given. The other steps drop those that are not wanted. */
const MISSED_ITEM = /^(required?|validate|item_limit)\b/;

/** Runs the pipeline on each joined item, and writes the items that it keeps to the journal. */
export class ItemProcessor {
  readonly #incomplete: IncompleteItems;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
    private readonly enqueuer: Enqueuer,
  ) {
    this.#incomplete = new IncompleteItems(transaction.state);
  }

  /** A `download` step gives the item back through `awaitFiles`. It comes here again once its files are in. */
  process(partial: PartialItem, awaitFiles: (partial: PartialItem) => void): void {
    const { download, missing, url } = partial;
    if (missing !== undefined) {
      this.#drop(`required ${missing}`, partial);
      return;
    }
    const rules = partial.rules.map((rule) => this.plan.extraction.rules[rule]);
    if (!givesItem(rules)) return;
    const labels = rules.map((rule) => rule?.label ?? '');
    const step = download && this.plan.pipeline.downloads.get(download.step);
    const item = step
      ? {
          ...partial.item,
          [step.into]: Array.isArray(valueAt(partial.item, step.field)) ? download.files : (download.files[0] ?? null),
        }
      : partial.item;
    this.plan.pipeline.run(
      item,
      {
        pageUrl: url,
        rules: labels,
        keep: (kept) => this.#keep(kept, labels, partial),
        drop: (reason) => this.#drop(reason, partial),
        unreadable: (field) => this.#countUnreadable(field, labels),
        isFirst: (key) => this.#isFirst(`i ${key}`, partial),
        download: (waiting, index) => awaitFiles(this.#requestFiles({ ...partial, item: waiting }, index)),
      },
      download ? download.step + 1 : 0,
    );
  }

  /** Takes what was written of an incomplete item out of the journal and the counts. False if that was done before. */
  withdraw(id: string): boolean {
    const withdrawn = this.#incomplete.withdraw(id);
    for (const item of withdrawn ?? []) this.#count(item, -1);
    return withdrawn !== undefined;
  }

  #isFirst(key: string, { draft }: PartialItem): boolean {
    const isFirst = this.transaction.state.seen.addIfNew(key);
    if (isFirst && draft) this.#incomplete.note(draft.id, { keys: [key] });
    return isFirst;
  }

  #requestFiles(partial: PartialItem, step: number): PartialItem {
    const field = this.plan.pipeline.downloads.get(step)?.field ?? '';
    const needs = toList(valueAt(partial.item, field) ?? undefined).map((href): Need => {
      if (!hasValue(href)) return {};
      const url = typeof href === 'string' ? URL.parse(href, partial.url) : null;
      if (!url) {
        this.reporter.skip('invalid_url', String(href), partial.url);
        return {};
      }
      url.hash = '';
      return { key: this.enqueuer.file(url.href, step, partial.url).key };
    });
    return { ...partial, needs, download: { step, files: [] } };
  }

  /** It counts for the last rule that gave to the item. */
  #countUnreadable(field: string, labels: string[]): void {
    const rule = this.transaction.counters.rules[labels.at(-1) ?? ''];
    if (rule) tally(rule.unreadable, field);
  }

  #drop(reason: DropReason, { once, isPartial }: PartialItem): void {
    const { counters, state } = this.transaction;
    tally(counters.dropped, reason);
    if (once && (isPartial || MISSED_ITEM.test(reason))) state.runPages.flaw(once);
  }

  #keep(item: Item, labels: string[], partial: PartialItem): void {
    const { url, draft } = partial;
    const { counters, run } = this.transaction;
    if (counters.items >= this.plan.settings.limits.items) {
      this.#drop('item_limit', partial);
      return;
    }
    this.#count(item, 1);
    this.transaction.addItem(item, labels, url, partial);
    if (draft) this.#incomplete.note(draft.id, { seqs: [run.lastSeq] });
  }

  #count(item: Item, change: 1 | -1): void {
    const { counters } = this.transaction;
    counters.items += change;
    for (const field in item) tally(counters.coverage, field, hasValue(item[field]) ? change : 0);
    for (const field of this.plan.expect.nestedFields)
      tally(counters.coverage, field, hasValue(valueAt(item, field)) ? change : 0);
  }
}
