// Adds what a run gave, and what its outputs took, to the memory across runs.
import { EVERY_SCOPE } from '../state/finished-pages.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { deliveriesOf } from './deliveries.ts';
import { rememberAccepted, rememberTaken } from './item-memory.ts';
import type { OncePlan } from './once.ts';
import { settlePages } from './settle-pages.ts';

/**
 * Called when the next run begins, because until then this one may still be continued. So memory never changes during
 * a run, and an output that starts again from the top of the journal picks the same items.
 */
export function settleRun(state: StateStore, run: RunRecord, once: ReadonlyMap<number, OncePlan>): void {
  const { rememberedItems, runPages } = state;
  // Version 1 did not note a run's volatile fields, so those of the spider as it is now must do.
  const [{ volatileFields = [] } = {}] = once.values();
  run.memory ??= { onceScope: EVERY_SCOPE, volatileFields, changed: [] };
  const { guard, changed } = run.memory;
  const deliveries = deliveriesOf(state, run);
  if (!runPages.isEmpty) settlePages(state, run, run.memory, deliveries);
  if (guard !== undefined) rememberAccepted(state, rememberedItems.get(guard), run);
  for (const { output, itemSet } of changed) {
    const set = rememberedItems.get(itemSet);
    const passedOver = rememberedItems.takePassedOver(set);
    const delivery = deliveries.find((other) => other.output === output);
    if (delivery) rememberTaken(state, set, run, delivery, ({ seq }) => !passedOver.has(seq));
  }
  run.takenBy = deliveries.filter(({ tookAll }) => tookAll).map(({ output }) => output);
  if (run.isInherited)
    run.takenThrough = Object.fromEntries(deliveries.map(({ output, throughSeq }) => [output, throughSeq]));
  runPages.clear();
  state.refusals.clear();
}
