// Holds items back from the outputs when too many have changed since they were last accepted.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, messageOf } from '../core/errors.ts';
import type { Item } from '../core/item.ts';
import { type Json, toText, valueAt } from '../core/json.ts';
import { count, formatShare } from '../core/units.ts';
import { csvLine } from '../outputs/csv-line.ts';
import type { ItemSet } from '../state/remembered-items.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import type { GuardedField, GuardPlan } from './guard-plan.ts';
import { keyText, keyValues } from './item-digests.ts';

interface Change {
  item: Item;
  field: GuardedField;
  before: Json;
  now: Json;
}

/**
 * Compares a run's items with their last accepted values, and moves `releasedSeq` past each batch that has not changed too much.
 * Only items that are known count towards a batch. New items are released with the batch that they fall in.
 */
export class DriftGuard {
  #readSeq: number;
  #compared = 0;
  #changes: Change[] = [];
  #hasChecked: boolean;

  constructor(
    private readonly plan: GuardPlan,
    private readonly state: StateStore,
    private readonly run: RunRecord,
    private readonly accepted: ItemSet,
  ) {
    this.#readSeq = run.releasedSeq;
    this.#hasChecked = run.releasedSeq > run.firstSeq;
  }

  /** Checks the batches that are full, or with `isLast` all. Gives a sentence for each that has too many changes. */
  check(isLast: boolean): string[] {
    const violations: string[] = [];
    const release = (seq: number) => {
      const violation = this.#checkBatch();
      if (violation) violations.push(violation);
      if (violation && this.plan.stop) return false;
      this.run.releasedSeq = seq;
      return true;
    };
    for (const { item, seq, before } of this.#unreadItems()) {
      if (before) {
        for (const field of this.plan.fields) {
          const change = {
            item,
            field,
            before: valueAt(before, field.name) ?? null,
            now: valueAt(item, field.name) ?? null,
          };
          if (field.differs(change.before, change.now)) this.#changes.push(change);
        }
        this.#compared++;
      }
      if (this.#compared === 0) this.run.releasedSeq = seq;
      else if (this.#compared === this.plan.batch && !release(seq)) return violations;
    }
    this.#readSeq = this.run.lastSeq;
    if (this.#compared === 0) this.run.releasedSeq = this.run.lastSeq;
    else if (isLast) release(this.run.lastSeq);
    return violations;
  }

  /** This run has items, and none has the key of an accepted one. */
  get comparedNothing(): boolean {
    return !this.#hasChecked && this.run.counters.items > 0;
  }

  /** Each item with its last accepted value. One that lacks a lost page has none: its nulls are no change. */
  *#unreadItems(): Generator<{ item: Item; seq: number; before: Item | undefined }> {
    const { journal, rememberedItems, codec } = this.state;
    for (const batch of journal.itemBatches(this.#readSeq, this.run.lastSeq)) {
      const keys = batch.map(({ item, isPartial }) => (!isPartial && keyText(item, this.plan.key, codec.mask)) || '');
      const stored = rememberedItems.lookUp(this.accepted, keys);
      for (const [index, { item, seq }] of batch.entries()) {
        const text = stored[index];
        yield { item, seq, before: text ? codec.unpack<Item>(text) : undefined };
      }
    }
  }

  #checkBatch(): string | undefined {
    const [compared, changes] = [this.#compared, this.#changes];
    const over = this.plan.fields.flatMap((field) => {
      const changed = changes.filter((change) => change.field === field).length;
      // One change in the few items that are left over at the end is no sign of anything.
      const size = changed === 1 && this.#hasChecked ? this.plan.batch : compared;
      return changed / size > field.threshold + Number.EPSILON ? [{ field, changed }] : [];
    });
    [this.#compared, this.#changes, this.#hasChecked] = [0, [], true];
    if (over.length === 0) return undefined;
    this.#report(changes.filter((change) => over.some(({ field }) => field === change.field)));
    const parts = over.map(
      ({ field, changed }) =>
        `\`${field.name}\` changed in ${changed} of ${count(compared, 'item')} (${formatShare(changed / compared)}, above ${formatShare(field.threshold)})`,
    );
    return `Against the last accepted values, ${parts.join(', and ')}.`;
  }

  #report(changes: Change[]): void {
    const file = path.join(this.state.folder.runDir(this.run.id), 'guard.csv');
    const rows = changes.map(({ item, field, before, now }) => [
      keyValues(item, this.plan.key).map(toText).join(' | '),
      field.name,
      before,
      now,
    ]);
    const text = [...(this.run.guardReport ? [] : [['key', 'field', 'old', 'new']]), ...rows]
      .map((row) => csvLine(row))
      .join('');
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, this.state.codec.mask.conceal(text), { flag: this.run.guardReport ? 'a' : 'w' });
    } catch (error) {
      throw new CrawlError(`The guard's report could not be written: ${messageOf(error)}`);
    }
    this.run.guardReport = file;
  }
}
