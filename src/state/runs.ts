// The table of runs.
import type { ItemShape } from '../core/item.ts';
import { parseJson, stringifyJson } from '../core/json.ts';
import type { Observations } from '../core/observations.ts';
import type { Counters, EndReason, Live, RunStatus, WorkerSetAside } from '../core/summary.ts';
import type { Losses, RaisedWarning, RunWarning } from '../core/warnings.ts';
import type { Scalar } from '../spec/spider-path.ts';
import type { Database } from './database.ts';

/**
 * All that is stored about a run, but for its items and URLs. Times are milliseconds since 1970.
 * Whoever puts text here conceals its secrets first.
 */
export interface RunRecord {
  number: number;
  id: string;
  /** A run that was killed stays `running`: `statusOf` tells. */
  status: RunStatus | 'running';
  reason?: EndReason;
  error?: string;
  resumable: boolean;
  /** Set when the run ends: whether it has everything. */
  complete?: boolean;
  /** What is lost as things stand. Whoever fetches a lost page again takes it off. */
  losses?: Losses;
  /** The warnings that were raised on the way. They outlast a resume. */
  raised?: RaisedWarning[];
  /** Set when the run ends: those that were raised, and those that its counters give. */
  warnings?: RunWarning[];
  observed?: Observations;
  /** The item counts of the latest runs, up to this one, that had far fewer items than the last complete run. */
  lowCounts?: number[];
  startedAt: number;
  endedAt?: number;
  heartbeatAt: number;
  durationMs: number;
  pid: number;
  params: Record<string, Scalar>;
  /** The params under which it is remembered, if the spider has gained others since. */
  formerParams?: Record<string, Scalar> | undefined;
  /** The params that count for its memory, if the spider has `remember_by`. */
  countedParams?: Record<string, Scalar> | undefined;
  /** A digest of each key of the spider that must not change within a run. */
  digests: Record<string, string>;
  shapes: ItemShape[];
  counters: Counters;
  live?: Live;
  workersSetAside?: WorkerSetAside[];
  /** The run's entries in the journal are those after `firstSeq`, up to and including `lastSeq`. */
  firstSeq: number;
  lastSeq: number;
  /** The entries up to here have passed the drift guard, and may go to the outputs. */
  releasedSeq: number;
  /** How many start requests are in the frontier, whether those are all, and whether one could be read. */
  starts: { queued: number; complete: boolean; read: boolean };
  /** What counts towards `limits.pages`: the pages that were asked for, whatever the answer. */
  pagesSpent?: number;
  /** Hosts that start URLs redirected to. */
  addedHosts: string[];
  /** Set once there is nothing more to fetch, though outputs may still be behind. */
  crawlEnded?: EndReason;
  /** `limits.time` ended the crawl, and its queue was kept for `--continue`. */
  keepsQueue?: true;
  /** The duration from which `limits.time` counts, if not from the start. */
  timeFromMs?: number;
  /** Set by `--retry-failed`: items may yet be taken out of the journal, for better ones. */
  isRetried?: true;
  /** It had finished once, and was taken up again. */
  hadFinished?: true;
  guardReport?: string;
  /** Version 1 stored it, so its items are all the memory that there is. It is not pruned until they are remembered. */
  isInherited?: true;
  memory?: MemoryUse;
  /** Set by `crawl forget --all` on the newest run, which can't be removed yet. No later run is compared with it. */
  isForgotten?: true;
  /** Set when the next run begins: the names of the outputs that took all its items. */
  takenBy?: string[];
  /** Set then too, for a run of version 1: the last entry that each output took. */
  takenThrough?: Record<string, number>;
}

type Params = RunRecord['params'];
export type HasParams = Pick<RunRecord, 'params' | 'formerParams' | 'countedParams'>;

/** The parts of the memory across runs that a run has used, and that it is added to when the next one begins. */
export interface MemoryUse {
  /** The scope in which its pages are finished. */
  onceScope: string;
  /** The fields that do not count when an item of an unfinished page is recognised. */
  volatileFields: string[];
  /** The digests of the settings on which its provisional pages depend. */
  settings?: Record<string, string> | undefined;
  /** The id of the drift guard's set of items. */
  guard?: number;
  changed: { output: string; itemSet: number }[];
}

/** Stores the record of each run, and finds the runs that one is compared with. */
export class Runs {
  constructor(private readonly database: Database) {}

  /** Newest first. */
  all(): RunRecord[] {
    return this.database.rows<[string]>('SELECT record FROM runs ORDER BY number DESC').map(([text]) => toRecord(text));
  }

  latest(): RunRecord | undefined {
    const text = this.database.value<string>('SELECT record FROM runs ORDER BY number DESC LIMIT 1');
    return text === undefined ? undefined : toRecord(text);
  }

  find(id: string): RunRecord | undefined {
    const text = this.database.value<string>('SELECT record FROM runs WHERE id = ?', [id]);
    return text === undefined ? undefined : toRecord(text);
  }

  /** The finished runs before this one, newest first: only those with the same params, if there are any. */
  goodBefore(run: Pick<RunRecord, 'number' | 'params'>): RunRecord[] {
    const good = this.all().filter((other) => other.number < run.number && other.status === 'finished');
    const alike = good.filter((other) => haveSameParams(other, run));
    return alike.length > 0 ? alike : good;
  }

  /** The run that this one's items are compared with. */
  lastGoodBefore(run: Pick<RunRecord, 'number' | 'params'>): RunRecord | undefined {
    return this.goodBefore(run)[0];
  }

  /** The newest complete run before this one with the same params. It is never pruned. */
  lastComplete(run: Pick<RunRecord, 'number' | 'params'>): RunRecord | undefined {
    return this.sameParamsBefore(run).find((other) => other.complete);
  }

  /** The kept runs before this one that have the same params, newest first. */
  sameParamsBefore(run: Pick<RunRecord, 'number' | 'params'>): RunRecord[] {
    return this.all().filter((other) => other.number < run.number && !other.isForgotten && haveSameParams(other, run));
  }

  /** A spider that gains a param is the same spider while that param has its default, so its memory goes on. */
  formerParamsOf(params: Params, defaults: Readonly<Record<string, Scalar | null>>): Params | undefined {
    const runs = this.all();
    const hasGainedDefaults = (old: Params) =>
      Object.keys({ ...old, ...params }).every((name) => params[name] === (old[name] ?? defaults[name]));
    const same = runs.find((run) => textOf(run.params) === textOf(params));
    if (same) return same.formerParams;
    const earlier = runs.find((run) => hasGainedDefaults(run.params));
    return earlier && (earlier.formerParams ?? earlier.params);
  }

  add(record: Omit<RunRecord, 'number'>): RunRecord {
    this.database.run("INSERT INTO runs (id, record) VALUES (?, '')", [record.id]);
    const run = { number: this.database.value<number>('SELECT last_insert_rowid()') ?? 0, ...record };
    this.save(run);
    return run;
  }

  save(run: RunRecord): void {
    this.database.run('UPDATE runs SET record = ? WHERE number = ?', [stringifyJson(run), run.number]);
  }

  remove(run: RunRecord): void {
    this.database.run('DELETE FROM runs WHERE number = ?', [run.number]);
  }
}

const toRecord = (text: string) => parseJson(text) as unknown as RunRecord;
const textOf = (params: Params) => JSON.stringify(Object.entries(params).sort());
/** Names the set of params under which a run is remembered. It is stored. */
export const paramsKey = (run: HasParams): string => textOf(run.countedParams ?? run.formerParams ?? run.params);
export const haveSameParams = (a: HasParams, b: HasParams): boolean =>
  paramsKey(a) === paramsKey(b) || textOf(a.params) === textOf(b.params);

/** Whether a run was complete and warned of no selector, so that `crawl repair` can learn from its items. */
export const isIntact = ({ complete, warnings = [] }: RunRecord): boolean =>
  complete === true && !warnings.some(({ code }) => code === 'never_matched' || code === 'coverage_fell');
