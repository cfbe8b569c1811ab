// Picks the journal entries that one output is to get.
import type { OutputPlan } from '../outputs/types.ts';
import type { ItemEntry, JournalEntry } from '../state/journal-entries.ts';
import { type ItemSet, PARTIAL } from '../state/remembered-items.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { outputName } from './deliveries.ts';
import { changedDigests } from './item-memory.ts';
import { pageItemOf } from './settle-pages.ts';

/** Leaves out the entries that are not for an output, and the items that it has taken in earlier runs. */
export class OutputFilter {
  constructor(
    private readonly plan: OutputPlan,
    private readonly state: StateStore,
    private readonly run: RunRecord,
    /** What it last took, if it has `changed`. */
    private readonly lastTaken: ItemSet | undefined,
    /** Set if `once` fetches pages again from which an output has items already. */
    private readonly onceScope: string | undefined,
  ) {}

  /** Whether it leaves out items for what earlier runs did. */
  get usesMemory(): boolean {
    return this.lastTaken !== undefined || this.onceScope !== undefined;
  }

  pick(entries: readonly JournalEntry[]): JournalEntry[] {
    const { kinds, accepts } = this.plan;
    const ofKinds = entries.filter(({ kind }) => kinds.includes(kind));
    if (!accepts && !this.usesMemory) return ofKinds;
    const items = ofKinds.filter((entry) => entry.kind === 'item');
    const passedOver = accepts ? items.filter((entry) => !accepts(entry)) : [];
    if (this.lastTaken) {
      const seqs = passedOver.map(({ seq }) => seq);
      this.state.rememberedItems.addPassedOver(this.lastTaken, seqs);
    }
    const leftOut = new Set<JournalEntry>([...passedOver, ...this.#unchanged(items), ...this.#takenBefore(items)]);
    return ofKinds.filter((entry) => !leftOut.has(entry));
  }

  #unchanged(items: ItemEntry[]): ItemEntry[] {
    const { lastTaken, state } = this;
    if (!lastTaken) return [];
    const digests = items.map((entry) => changedDigests(entry, lastTaken, state.codec.mask));
    const keys = digests.map(([key]) => key);
    const remembered = state.rememberedItems.lookUp(lastTaken, keys);
    return items.filter(({ isPartial }, index) => {
      const [before, now] = [remembered[index], digests[index]?.[1]];
      if (!before || !now) return false;
      // The nulls of a lost page are no change in an item that the output has whole.
      return before.includes(now) || (isPartial && !before.includes(PARTIAL));
    });
  }

  #takenBefore(items: ItemEntry[]): ItemEntry[] {
    const { onceScope, state, run } = this;
    if (onceScope === undefined) return [];
    const ofOncePages = items.filter(({ once }) => once);
    const known = ofOncePages.map((entry) => pageItemOf(entry, run, state));
    const isTaken = state.takenItems.lookUp(onceScope, outputName(this.plan.label, run, state), known);
    return ofOncePages.filter((_, index) => isTaken[index]);
  }
}
