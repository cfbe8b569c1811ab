import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, messageOf } from '../core/errors.ts';
import { type Json, toText, valueAt } from '../core/json.ts';
import { count, formatShare } from '../core/units.ts';
import { csvLine } from '../outputs/csv-line.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import type { GuardedField, GuardPlan } from './guard-plan.ts';
import { ItemIndex, keyValues } from './item-index.ts';

interface Change {
  key: string;
  field: GuardedField;
  before: Json;
  now: Json;
}

/**
 * Stands between the journal and the outputs, and moves the run's `releasedSeq` past each batch that passes.
 * A batch is filled by items that the last good run also had; new items only travel with it.
 */
export class DriftGuard {
  readonly #baseline: ItemIndex;
  #readSeq: number;
  #compared = 0;
  #changes: Change[] = [];
  #hasJudged: boolean;

  constructor(
    private readonly plan: GuardPlan,
    private readonly store: StateStore,
    private readonly run: RunRecord,
    /** Newest first. */
    private readonly goodRuns: readonly RunRecord[],
  ) {
    this.#baseline = new ItemIndex(store, goodRuns, plan.key);
    this.#readSeq = run.releasedSeq;
    this.#hasJudged = run.releasedSeq > run.firstSeq;
  }

  /** Judges the batches that are full, or with `isLast` all. Gives a sentence for each that has too many changes. */
  review(isLast: boolean): string[] {
    const objections: string[] = [];
    const judge = (seq: number) => {
      const objection = this.#judge();
      if (objection) objections.push(objection);
      if (objection && this.plan.stop) return false;
      this.run.releasedSeq = seq;
      return true;
    };
    for (const { item, seq } of this.store.journal.items(this.#readSeq, this.run.lastSeq)) {
      const before = this.#baseline.find(item);
      if (before) {
        const key = keyValues(item, this.plan.key).map(toText).join(' | ');
        for (const field of this.plan.fields) {
          const change = {
            key,
            field,
            before: valueAt(before, field.name) ?? null,
            now: valueAt(item, field.name) ?? null,
          };
          if (field.differs(change.before, change.now)) this.#changes.push(change);
        }
        this.#compared++;
      }
      if (this.#compared === 0) this.run.releasedSeq = seq;
      else if (this.#compared === this.plan.batch && !judge(seq)) return objections;
    }
    this.#readSeq = this.run.lastSeq;
    if (this.#compared === 0) this.run.releasedSeq = this.run.lastSeq;
    else if (isLast) judge(this.run.lastSeq);
    return objections;
  }

  /** The last good run had items, this one has too, and they share no key. */
  get comparedNothing(): boolean {
    return !this.#hasJudged && this.run.counters.items > 0 && this.goodRuns.some((run) => run.counters.items > 0);
  }

  close(): void {
    this.#baseline.close();
  }

  #judge(): string | undefined {
    const [compared, changes] = [this.#compared, this.#changes];
    const over = this.plan.fields.flatMap((field) => {
      const changed = changes.filter((change) => change.field === field).length;
      // One change in the few items that are left over at the end is no sign of anything.
      const size = changed === 1 && this.#hasJudged ? this.plan.batch : compared;
      return changed / size > field.threshold + Number.EPSILON ? [{ field, changed }] : [];
    });
    [this.#compared, this.#changes, this.#hasJudged] = [0, [], true];
    if (over.length === 0) return undefined;
    this.#report(changes.filter((change) => over.some(({ field }) => field === change.field)));
    const parts = over.map(
      ({ field, changed }) =>
        `\`${field.name}\` changed in ${changed} of ${count(compared, 'item')} (${formatShare(changed / compared)}, above ${formatShare(field.threshold)})`,
    );
    return `Since run ${this.goodRuns[0]?.id}, ${parts.join(', and ')}.`;
  }

  #report(changes: Change[]): void {
    const file = path.join(this.store.folder.runDir(this.run.id), 'guard.csv');
    const rows = changes.map(({ key, field, before, now }) => [key, field.name, before, now]);
    const text = [...(this.run.guardReport ? [] : [['key', 'field', 'old', 'new']]), ...rows]
      .map((row) => csvLine(row))
      .join('');
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, this.store.codec.mask.conceal(text), { flag: this.run.guardReport ? 'a' : 'w' });
    } catch (error) {
      throw new CrawlError(`The guard's report could not be written: ${messageOf(error)}`);
    }
    this.run.guardReport = file;
  }
}
