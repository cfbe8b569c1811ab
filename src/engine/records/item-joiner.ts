import { randomUUID } from 'node:crypto';
import { type Item, joinRows, tally } from '../../core/item.ts';
import { hasValue, type Json, valueAt } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { Row } from '../../extract/types.ts';
import type { Plan } from '../../spider/compile.ts';
import { type PendingRow, PendingRows } from '../../state/pending-rows.ts';
import type { SavedFile } from '../visits/visit.ts';
import type { Enqueuer } from './enqueuer.ts';
import { IncompleteItems } from './incomplete-items.ts';
import type { RunTransaction } from './run-transaction.ts';

/** Something that an item still needs: a detail page or a file. Without a key, there is none to wait for. */
export interface Need {
  key?: string;
  /** The rule that would have read it, which says what fields stay null. */
  rule?: number;
  /** An earlier run finished the page, so the item is old. */
  isOld?: true;
  /** The next page of a detail page: if it gives no rows, it gives no item. */
  isExtra?: true;
}

export interface RowWithNeeds extends Pick<Row, 'item' | 'missing'> {
  needs: Need[];
}

/** What a request gave. These and partial items are part of the state format. */
export type JoinResult =
  | { kind: 'rows'; rule: number; rows: RowWithNeeds[]; next?: string; once?: string[] }
  | { kind: 'moved'; key: string }
  | { kind: 'file'; file: SavedFile }
  | { kind: 'old' | 'nothing' | 'failed' };

/** An item on its way to the journal. */
interface PartialItem extends RowWithNeeds {
  url: string;
  rules: number[];
  /** The pages that it has been joined with, so that a cycle of links ends. */
  joined: string[];
  /** The keys by which `once` knows the pages that it comes from. They are not finished before it is written. */
  once?: string[];
  /** Set once it has gone on without something that failed: what it was then, for `--retry-failed` to begin from. */
  draft?: { id: string; from: PartialItem };
  /** Set while it waits in a `download` step. */
  download?: { step: number; files: Json[] };
}

/** Joins rows with their detail pages and files, and sends them through the pipeline into the journal. */
export class ItemJoiner {
  readonly #room: PendingRows<PartialItem, JoinResult>;
  readonly #drafts: IncompleteItems;
  #isGivingUpFiles = false;
  #isGivingUpPages = false;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly enqueuer: Enqueuer,
  ) {
    this.#room = new PendingRows(transaction.store.database, transaction.store.codec);
    this.#drafts = new IncompleteItems(transaction.store);
  }

  add(row: RowWithNeeds, source: Pick<PartialItem, 'url' | 'rules' | 'once'>): void {
    this.#advance({ joined: [], ...source, ...row });
  }

  /** The key at which the redirects from this one end, as far as they are known. */
  endOf(key: string): string {
    return this.#lookUp(key).key;
  }

  /** Records what a request gave, and moves on the items that wait for it. */
  settle(key: string, outcome: JoinResult): void {
    this.#room.setOutcome(key, outcome);
    for (const waiter of this.#room.takeFor(key)) this.#resume(waiter);
  }

  /** The request is to be made again. */
  unsettle(key: string): void {
    this.#room.setOutcome(key, undefined);
  }

  /** Writes the items that wait for pages that will not come; with `files`, also those that wait for files. */
  giveUp({ files }: { files: boolean }): void {
    [this.#isGivingUpPages, this.#isGivingUpFiles] = [true, files];
    for (const waiter of this.#room.takeUnwritten()) this.#resume(waiter);
  }

  #resume(waiter: PendingRow<PartialItem>): void {
    const { key, outcome } = this.#lookUp(waiter.key);
    if (waiter.written && (!outcome || outcome.kind === 'failed')) this.#room.add({ ...waiter, key });
    else if (!waiter.written) this.#advance(waiter.partial);
    else if (outcome?.kind === 'rows' || outcome?.kind === 'file') this.#redo(waiter.partial);
  }

  /** An item that lacked several things waits for each of them, and is made again only once. */
  #redo(partial: PartialItem): void {
    const { draft } = partial;
    const withdrawn = draft ? this.#drafts.withdraw(draft.id) : [];
    if (!withdrawn) return;
    for (const item of withdrawn) this.#count(item, -1);
    this.#advance(draft?.from ?? partial);
  }

  /** Follows redirects. Two that lead to each other give nothing. */
  #lookUp(first: string): { key: string; outcome: JoinResult | undefined } {
    const passed = new Set<string>();
    for (let key = first; !passed.has(key); ) {
      const outcome = this.#room.outcomeOf(key);
      if (outcome?.kind !== 'moved') return { key, outcome };
      passed.add(key);
      key = outcome.key;
    }
    return { key: first, outcome: { kind: 'nothing' } };
  }

  #advance(first: PartialItem): void {
    // A queue and not recursion, because a chain of joins is as long as a site makes it.
    const partials = [first];
    for (const partial of partials) {
      const need = partial.needs[0];
      if (!need) this.#complete(partial);
      else if (need.isOld) tally(this.transaction.counters.dropped, 'once');
      else for (const next of this.#meet(partial, need)) partials.push(next);
    }
  }

  /** What becomes of an item by its first need: nothing if it must wait, several if a detail page has several rows. */
  #meet(partial: PartialItem, need: Need): PartialItem[] {
    const needs = partial.needs.slice(1);
    const { key, outcome } = need.key === undefined ? { key: '', outcome: undefined } : this.#lookUp(need.key);
    const isGivenUp = partial.download ? this.#isGivingUpFiles : this.#isGivingUpPages;
    if (key && !outcome && !isGivenUp) {
      this.#room.add({ key, partial, written: false });
      return [];
    }
    if (outcome?.kind === 'failed') {
      partial.draft ??= { id: randomUUID(), from: { ...partial } };
      this.#room.add({ key, partial, written: true });
    }
    if (outcome?.kind === 'old') return [{ ...partial, needs: [{ isOld: true }] }];
    if (partial.download) {
      const files = [...partial.download.files, outcome?.kind === 'file' ? outcome.file : null];
      return [{ ...partial, needs, download: { ...partial.download, files } }];
    }
    const page = outcome?.kind === 'rows' && !partial.joined.includes(key) ? outcome : undefined;
    if (!page || page.rows.length === 0) {
      const absent = this.plan.extraction.rules[page?.rule ?? need.rule ?? -1]?.carriedFields ?? [];
      const item = joinRows(partial.item, Object.fromEntries(absent.map((field) => [field, null])));
      return need.isExtra ? [] : [{ ...partial, needs, item }];
    }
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
        item,
        missing,
        needs: [...row.needs, ...needs],
      };
    });
    if (page.next) results.push({ ...partial, joined, needs: [{ key: page.next, isExtra: true }, ...needs] });
    return results;
  }

  #complete(partial: PartialItem): void {
    const { counters } = this.transaction;
    const { download, missing, url } = partial;
    if (missing !== undefined) {
      tally(counters.dropped, `required ${missing}`);
      return;
    }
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
        keep: (kept) => this.#keep(kept, partial),
        drop: (reason) => tally(counters.dropped, reason),
        isFirst: (key) => this.#isFirst(`i ${key}`, partial),
        download: (waiting, index) => this.#download({ ...partial, item: waiting }, index),
      },
      download ? download.step + 1 : 0,
    );
  }

  #isFirst(key: string, { draft }: PartialItem): boolean {
    const isFirst = this.transaction.store.isFirst(key);
    if (isFirst && draft) this.#drafts.note(draft.id, { keys: [key] });
    return isFirst;
  }

  #download(partial: PartialItem, step: number): void {
    const field = this.plan.pipeline.downloads.get(step)?.field ?? '';
    const needs = toList(valueAt(partial.item, field) ?? undefined).map((href): Need => {
      if (!hasValue(href)) return {};
      const url = typeof href === 'string' ? URL.parse(href, partial.url) : null;
      if (!url) {
        this.transaction.skip('invalid_url', String(href), partial.url);
        return {};
      }
      url.hash = '';
      return { key: this.enqueuer.file(url.href, step, partial.url).key };
    });
    this.#advance({ ...partial, needs, download: { step, files: [] } });
  }

  #keep(item: Item, { rules, url, once = [], draft }: PartialItem): void {
    const { counters, store, run } = this.transaction;
    if (counters.items >= this.plan.settings.limits.items) {
      tally(counters.dropped, 'item_limit');
      for (const key of once) store.finishedPages.remove(key, run);
      return;
    }
    this.#count(item, 1);
    const labels = rules.map((rule) => this.plan.extraction.rules[rule]?.label ?? '');
    this.transaction.addItem(item, labels, url);
    for (const key of once) store.finishedPages.extend(key, run);
    if (draft) this.#drafts.note(draft.id, { seqs: [run.lastSeq] });
  }

  #count(item: Item, change: 1 | -1): void {
    const { counters } = this.transaction;
    counters.items += change;
    for (const field in item) tally(counters.coverage, field, hasValue(item[field]) ? change : 0);
    for (const field of this.plan.expect.nestedFields)
      tally(counters.coverage, field, hasValue(valueAt(item, field)) ? change : 0);
  }
}
