// Opens a spider's state database, and gives access to its tables.
import fs from 'node:fs';
import { SecretMask } from '../core/secrets.ts';
import type { RunStatus } from '../core/summary.ts';
import { Codec } from './codec.ts';
import { Cursors } from './cursors.ts';
import { type Database, openVersioned } from './database.ts';
import { FinishedPages } from './finished-pages.ts';
import type { SpiderFolder } from './folder.ts';
import { Incidents } from './incidents.ts';
import { Journal } from './journal.ts';
import { isLocked } from './lock.ts';
import { MIGRATIONS } from './migrations.ts';
import { ProvisionalPages } from './provisional-pages.ts';
import { ReadPages } from './read-pages.ts';
import { Refusals } from './refusals.ts';
import { RememberedItems } from './remembered-items.ts';
import { RunPages } from './run-pages.ts';
import { isIntact, paramsKey, type RunRecord, Runs } from './runs.ts';
import { Samples } from './samples.ts';
import { SeenKeys } from './seen-keys.ts';
import { TakenItems } from './taken-items.ts';

/** An inherited run waits this many runs for one that writes to the spider's own outputs. Some spiders never do. */
const INHERITED_FOR_RUNS = 30;
/** A running crawl writes its heartbeat every second. */
const LONGEST_SILENCE_MS = 60_000;

/**
 * One spider's saved state. Anyone may read it at any time; only the holder of the spider's lock writes.
 * Without a mask, secrets are read as their markers.
 */
export class StateStore {
  readonly database: Database;
  readonly codec: Codec;
  readonly runs: Runs;
  readonly journal: Journal;
  readonly incidents: Incidents;
  readonly samples: Samples;
  readonly cursors: Cursors;
  readonly finishedPages: FinishedPages;
  readonly provisionalPages: ProvisionalPages;
  readonly runPages: RunPages;
  readonly takenItems: TakenItems;
  readonly rememberedItems: RememberedItems;
  readonly seen: SeenKeys;
  readonly readPages: ReadPages;
  readonly refusals: Refusals;

  constructor(
    readonly folder: SpiderFolder,
    mask = new SecretMask(),
  ) {
    this.database = openVersioned(folder.database, MIGRATIONS);
    this.codec = new Codec(mask);
    this.runs = new Runs(this.database);
    this.journal = new Journal(this.database, this.codec);
    this.incidents = new Incidents(this.database, this.codec);
    this.samples = new Samples(this.database);
    this.cursors = new Cursors(this.database, this.codec);
    this.finishedPages = new FinishedPages(this.database, this.codec);
    this.provisionalPages = new ProvisionalPages(this.database, this.codec);
    this.runPages = new RunPages(this.database, this.codec);
    this.takenItems = new TakenItems(this.database, this.codec);
    this.rememberedItems = new RememberedItems(this.database);
    this.seen = new SeenKeys(this.database, this.codec);
    this.readPages = new ReadPages(this.database, mask.conceal);
    this.refusals = new Refusals(this.database, this.codec);
  }

  /** `dead` if the run's process is gone or its heartbeat has stopped. */
  statusOf(run: RunRecord): RunStatus | 'running' | 'dead' {
    if (run.status !== 'running') return run.status;
    const isAlive =
      Date.now() - run.heartbeatAt < LONGEST_SILENCE_MS && this.runs.latest()?.id === run.id && isLocked(this.folder);
    if (isAlive) return 'running';
    // It may have ended, and freed its lock, since it was read.
    const { status } = this.runs.find(run.id) ?? run;
    return status === 'running' ? 'dead' : status;
  }

  /** Empties what is only needed to fetch more in the newest run. */
  clearQueue(): void {
    this.runPages.flawWaiting();
    this.database.exec('DELETE FROM frontier; DELETE FROM seen; DELETE FROM outcomes; DELETE FROM waiting');
  }

  /**
   * Removes all but the newest `keep` runs, the one that the newest is compared with, and for each set of params its
   * newest run, its last complete one, and the last in which its selectors worked.
   */
  prune(keep: number): void {
    const runs = this.runs.all();
    const baseline = runs[0] && this.runs.lastGoodBefore(runs[0]);
    const newestNumbers = new Map<string, number>();
    const hasNewerComplete = new Set<string>();
    const hasNewerIntact = new Set<string>();
    for (const [index, run] of runs.entries()) {
      const params = paramsKey(run);
      const isLastOfKind = !newestNumbers.has(params) || (run.complete && !hasNewerComplete.has(params));
      const isLastIntact = isIntact(run) && !hasNewerIntact.has(params);
      const newest = newestNumbers.get(params) ?? run.number;
      newestNumbers.set(params, newest);
      if (run.complete) hasNewerComplete.add(params);
      if (isLastIntact) hasNewerIntact.add(params);
      const isStillInherited = run.isInherited && newest - run.number < keep + INHERITED_FOR_RUNS;
      const isKept = index < keep || isLastOfKind || isLastIntact || isStillInherited || run.id === baseline?.id;
      if (!isKept || (run.isForgotten && index > 0)) this.remove(run);
    }
  }

  /** Removes a run that is not the newest, with its items and files. */
  remove(run: RunRecord): void {
    for (const table of [this.journal, this.incidents, this.samples, this.readPages, this.runs]) table.remove(run);
    fs.rmSync(this.folder.runDir(run.id), { recursive: true, force: true });
  }

  /** Gives free pages back to the disk once they are a large part of the file, and empties the write-ahead log. */
  compact(): void {
    const pages = (name: string) => this.database.value<number>(`PRAGMA ${name}`) ?? 0;
    if (pages('freelist_count') > Math.max(2500, pages('page_count') / 2))
      this.database.rows('PRAGMA incremental_vacuum');
    this.database.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    this.database.close();
  }
}
