// Opens what a run remembers of the earlier runs with its params.
import type { OutputPlan } from '../outputs/types.ts';
import { EVERY_SCOPE } from '../state/finished-pages.ts';
import type { ItemSet } from '../state/remembered-items.ts';
import { type MemoryUse, paramsKey, type RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { type Delivery, outputName } from './deliveries.ts';
import { rememberAccepted, rememberTaken } from './item-memory.ts';
import { COMMAND_LINE, type OncePlan, onceScopesOf } from './once.ts';
import { OutputFilter } from './output-filter.ts';

/** The readers of the guard's sets of items, for the spider's outputs and for `-o`. No output has such a name. */
const GUARD = { own: '', commandLine: ' -o' };

const wasForCommandLine = (run: RunRecord): boolean => run.memory?.onceScope.endsWith(COMMAND_LINE) ?? false;

/** What an output took of an earlier run, if that is known. */
function takenOf(run: RunRecord, output: string): Pick<Delivery, 'took' | 'tookAll'> | undefined {
  const { status, takenBy, takenThrough = {} } = run;
  if (wasForCommandLine(run)) return undefined;
  // Version 1 did not note who took a run, and compared with it all the same.
  if (status === 'finished' && (takenBy?.includes(output) ?? true)) return { tookAll: true, took: () => true };
  const lastSeq = Object.hasOwn(takenThrough, output) ? takenThrough[output] : undefined;
  return lastSeq === undefined ? undefined : { tookAll: false, took: (seq) => seq <= lastSeq };
}

interface MemoryInputs {
  once: ReadonlyMap<number, OncePlan>;
  /** `-o` or `-O` stands in for the spider's outputs. */
  replacesOutputs: boolean;
}

/** Gives the drift guard and the outputs their memory, and notes in the run's record which it is to be added to. */
export class RunMemory {
  readonly #use: MemoryUse;
  readonly #hasOnce: boolean;
  /** The runs with the same params that are kept, newest first. */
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
    const { volatileFields = [], settings } = plans[0] ?? {};
    if (settings && !run.memory) state.provisionalPages.reopenChanged(onceScope, settings);
    this.#use = { changed: [], ...run.memory, onceScope, volatileFields, settings };
    run.memory = this.#use;
    this.#hasOnce = plans.length > 0;
    const shortestAge = Math.min(...plans.map(({ afterMs }) => afterMs));
    if (shortestAge < Infinity) state.takenItems.removeOlder(onceScope, Date.now() - shortestAge);

    this.#earlier = state.runs.sameParamsBefore(run);
    // Their items are remembered in this same transaction, so they may be pruned from now on.
    for (const old of replacesOutputs ? [] : this.#earlier)
      if (old.isInherited) state.runs.save({ ...old, isInherited: undefined });
  }

  /** Whether the run has a use for memory, and finds none because only runs with other params came before it. */
  get hasNewParams(): boolean {
    const { guard, changed } = this.#use;
    const usesMemory = this.#hasOnce || guard !== undefined || changed.length > 0;
    const isOfOthers = (other: RunRecord) => other.number < this.run.number && !other.isForgotten;
    return usesMemory && this.#earlier.length === 0 && this.state.runs.all().some(isOfOthers);
  }

  /**
   * The last accepted value of each item. What a run into `-o` accepts does not count for the spider's own outputs,
   * unless there has been no other kind of run.
   */
  acceptedItems(key: readonly string[]): ItemSet {
    const isOwn = !wasForCommandLine(this.run);
    const set = this.state.rememberedItems.open(paramsKey(this.run), isOwn ? GUARD.own : GUARD.commandLine, key);
    const finished = this.#earlier.filter(({ status }) => status === 'finished');
    const own = finished.filter((run) => !wasForCommandLine(run));
    const accepted = isOwn && (set.through > 0 || own.length > 0) ? own : finished;
    for (const run of this.#toLearnFrom(set, accepted)) rememberAccepted(this.state, set, run);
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
    const taken = this.#earlier.filter((run) => takenOf(run, output));
    for (const run of this.#toLearnFrom(set, taken)) {
      const delivery = takenOf(run, output);
      if (delivery) rememberTaken(this.state, set, run, delivery, accepts);
    }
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
