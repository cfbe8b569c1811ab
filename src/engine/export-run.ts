// Writes the items of a stored run to an output.
import { CrawlError, messageOf } from '../core/errors.ts';
import type { Json } from '../core/json.ts';
import { type OutputContext, type OutputPlan, ReaderGoneError } from '../outputs/types.ts';
import { AlreadyRunning, lockSpider } from '../state/lock.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { summarize } from './run/run-end.ts';

export interface Exported {
  /** How many items the output took now, and how many it had already. */
  taken: number;
  known: number;
  /** The `seq` of each item that it refused. */
  refused: number[];
  position: Json;
}

/** For an output that is to get only the items that it refused. The state knows those of the newest run. */
function remainderFor(state: StateStore, run: RunRecord, { label, keepsRepeats }: OutputPlan) {
  if (!keepsRepeats || state.runs.latest()?.id !== run.id) return undefined;
  const cursor = state.cursors.all().get(label);
  const seqs = new Set(state.refusals.of(label));
  return cursor?.finished && seqs.size > 0 ? { position: cursor.position, seqs } : undefined;
}

async function writeItems(state: StateStore, run: RunRecord, plan: OutputPlan, context: OutputContext) {
  const refused: number[] = [];
  let known = 0;
  const onKnown = (count: number) => {
    known += count;
  };
  const output = await plan.create({ ...context, onKnown, onRefused: (seq) => refused.push(seq) });
  const summary = summarize(state.folder.spider, run, { reason: run.reason ?? 'stopped' });
  const remainder = remainderFor(state, run, plan);
  let { position } = await output.open(remainder?.position);
  let offered = 0;
  try {
    for (const batch of state.journal.batches(run.firstSeq, run.releasedSeq)) {
      const items = batch.filter((entry) => entry.kind === 'item' && (plan.accepts?.(entry) ?? true));
      const lacking = remainder ? items.filter(({ seq }) => remainder.seqs.has(seq)) : items;
      if (lacking.length > 0) position = await output.write(lacking);
      onKnown(items.length - lacking.length);
      offered += items.length;
    }
  } catch (error) {
    // Nothing will resume an export, so it leaves no temporary file.
    await output
      .close('failed', summary)
      .then(() => output.discard?.(position))
      .catch(() => {});
    throw error;
  }
  position = await output.close('finished', summary);
  return { taken: offered - refused.length - known, known, refused, position };
}

/** Offers every item that the output's `rule` and `when` pick. Gives undefined if its reader went away. */
export function exportRun(
  state: StateStore,
  run: RunRecord,
  plan: OutputPlan,
  context: OutputContext,
): Promise<Exported | undefined> {
  return writeItems(state, run, plan, context).catch((error: unknown) => {
    if (error instanceof ReaderGoneError) return undefined;
    const isUnnamed = error instanceof CrawlError && !error.message.includes(plan.label);
    throw isUnnamed ? new CrawlError(`${plan.label}: ${messageOf(error)}`) : error;
  });
}

/** Notes what one of the spider's outputs now has of the newest run, so that no later run offers it that again. */
export function noteExport(state: StateStore, run: RunRecord, label: string, { refused, position }: Exported): void {
  let unlock: () => void;
  try {
    unlock = lockSpider(state.folder);
  } catch (error) {
    if (error instanceof AlreadyRunning) return;
    throw error;
  }
  try {
    state.database.transaction(() => {
      const cursor = state.cursors.all().get(label);
      const latest = state.runs.latest();
      if (!cursor || latest?.id !== run.id || latest.releasedSeq !== run.releasedSeq) return;
      state.cursors.save(label, { seq: run.releasedSeq, position, overwrites: cursor.overwrites, finished: true });
      state.refusals.remove(label);
      for (const seq of refused) state.refusals.add(label, seq);
    });
  } finally {
    unlock();
  }
}
