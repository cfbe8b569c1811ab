// Opens what a run remembers of the earlier runs with its params.
import type { OutputPlan } from '../outputs/types.ts';
import { EVERY_SCOPE } from '../state/finished-pages.ts';
import type { ItemSet } from '../state/remembered-items.ts';
import { type MemoryUse, paramsKey, type RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { outputName } from './deliveries.ts';
import { rememberAccepted, rememberTaken } from './item-memory.ts';
import { type OncePlan, onceScopesOf } from './once.ts';
import { OutputFilter } from './output-filter.ts';

/** The reader of the guard's set of items. No output has an empty name. */
const GUARD = '';
const WHOLE_RUN = { tookAll: true, took: () => true };

interface MemoryInputs {
  once: ReadonlyMap<number, OncePlan>;
  /** `-o` or `-O` stands in for the spider's outputs. */
  replacesOutputs: boolean;
}

/** Gives the drift guard and the outputs their memory, and notes in the run's record which it is to be added to. */
export class RunMemory {
  readonly #use: MemoryUse;
  readonly #hasOnce: boolean;
  /** The finished runs with the same params that are kept, newest first. */
  readonly #earlier: RunRecord[];

  constructor(
    private readonly state: StateStore,
    private readonly run: RunRecord,
    { once, replacesOutputs }: MemoryInputs,
  ) {
    const [ownScope, commandLineScope] = onceScopesOf(run);
    const plans = [...once.values()];
    // A run that is resumed with the spider's own outputs gives them all its items.
    let onceScope = replacesOutputs ? (run.memory?.onceScope ?? commandLineScope) : ownScope;
    if (run.isInherited) onceScope = EVERY_SCOPE;
    this.#use = { changed: [], ...run.memory, onceScope, volatileFields: plans[0]?.volatileFields ?? [] };
    run.memory = this.#use;
    this.#hasOnce = plans.length > 0;
    const shortestAge = Math.min(...plans.map(({ afterMs }) => afterMs));
    if (shortestAge < Infinity) state.takenItems.removeOlder(onceScope, Date.now() - shortestAge);

    const earlier = state.runs.sameParamsBefore(run);
    this.#earlier = earlier.filter(({ status }) => status === 'finished');
    // Their items are remembered in this same transaction, so they may be pruned from now on.
    for (const old of replacesOutputs ? [] : earlier)
      if (old.isInherited) state.runs.save({ ...old, isInherited: undefined });
  }

  /** The last accepted value of each item. */
  acceptedItems(key: readonly string[]): ItemSet {
    const set = this.state.rememberedItems.open(paramsKey(this.run), GUARD, key);
    for (const run of this.#toLearnFrom(set, this.#earlier)) rememberAccepted(this.state, set, run);
    this.#use.guard = set.id;
    return set;
  }

  filterFor(plan: OutputPlan): OutputFilter {
    const { state, run } = this;
    const { onceScope } = this.#use;
    const hasTakenItems = this.#hasOnce && state.takenItems.hasAny(onceScope);
    const lastTaken = plan.changedBy && this.#lastTakenBy(plan, plan.changedBy);
    return new OutputFilter(plan, state, run, lastTaken, hasTakenItems ? onceScope : undefined);
  }

  #lastTakenBy({ label, accepts = () => true }: OutputPlan, key: readonly string[]): ItemSet {
    const output = outputName(label, this.run, this.state);
    const set = this.state.rememberedItems.open(paramsKey(this.run), output, key);
    // Version 1 did not note who took a run, and compared with it all the same.
    const taken = this.#earlier.filter(({ takenBy }) => takenBy?.includes(output) ?? true);
    for (const run of this.#toLearnFrom(set, taken)) rememberTaken(this.state, set, run, WHOLE_RUN, accepts);
    if (!this.#use.changed.some(({ itemSet }) => itemSet === set.id))
      this.#use.changed.push({ output, itemSet: set.id });
    return set;
  }

  /**
   * A set that is new, as after an upgrade or a change of its key, catches up with the kept runs, oldest first.
   * The last complete one has all that counts of those before it, unless `once` has skipped their pages.
   */
  #toLearnFrom(set: ItemSet, runs: RunRecord[]): RunRecord[] {
    const unknown = runs.filter(({ number }) => number > set.through);
    const lastComplete = this.#hasOnce ? -1 : unknown.findIndex(({ complete }) => complete);
    return unknown.slice(0, lastComplete < 0 ? undefined : lastComplete + 1).reverse();
  }
}
