// A run's counters, and the summary that is made of them.
import type { Item, Tally } from './item.ts';
import type { DropReason, EndReason, FailureReason, SkipReason } from './reasons.ts';
import type { Wait } from './waits.ts';
import type { RunWarning } from './warnings.ts';

export interface RuleCounters {
  pages: number;
  rows: number;
  /** For each field, the pages on which it found nothing. */
  missed: Tally;
  /** For each field, the values that could not be read as its type. */
  unreadable: Tally;
  /** For each number field, the pages on which a separator was guessed. */
  guessed: Tally;
}

/** A run's counters. They are saved with each commit, so they go on after a resume. */
export interface Counters {
  pages: number;
  items: number;
  failed: number;
  queued: number;
  /** Attempts, with robots.txt, retries and redirect hops. */
  requests: number;
  retries: number;
  bytes: number;
  /** The sum of the response times. */
  latency_ms: number;
  /** Responses by status code. */
  statuses: Tally;
  /** URLs, items and pages by reason. */
  skipped: Tally<SkipReason>;
  dropped: Tally<DropReason>;
  failures: Tally<FailureReason>;
  /** For each field, the items that have a value. */
  coverage: Tally;
  /** By rule label. */
  rules: Record<string, RuleCounters>;
  /** What the rules' `stats` recorded. */
  stats: Item;
}

export type RunStatus = 'finished' | 'failed' | 'interrupted';

export type { EndReason };

/** What `--summary` writes. */
export interface RunSummary extends Counters {
  spider: string;
  run: string;
  status: RunStatus;
  reason: EndReason;
  /** What went wrong, if the run failed. */
  error?: string;
  /** Whether the run has everything: nothing was lost, no limit ended it, and it has no `fewer_items` warning. */
  complete: boolean;
  /** Pages that may exist and were not read, and items that an output refused. */
  lost: number;
  warnings: RunWarning[];
  /** Whether `--resume` has anything left to do. */
  resumable: boolean;
  started_at: string;
  ended_at: string;
  /** Time spent running, over all resumes. */
  duration_ms: number;
  /** The CSV of the changes that the guard found. */
  guard_report?: string;
  /** In a distributed run, those that were set aside at any time. */
  workers_set_aside?: WorkerSetAside[];
}

/** A worker that kept failing pages which others fetched, and the reason of those failures. */
export interface WorkerSetAside {
  id: string;
  host: string;
  reason: string;
}

export function emptyCounters(): Counters {
  return {
    pages: 0,
    items: 0,
    failed: 0,
    queued: 0,
    requests: 0,
    retries: 0,
    bytes: 0,
    latency_ms: 0,
    statuses: {},
    skipped: {},
    dropped: {},
    failures: {},
    coverage: {},
    rules: {},
    stats: {},
  };
}

/** A URL that was not fetched. */
export interface Skip {
  url: string;
  /** One of those in reasons.ts. It is text here, as it may be read back from an earlier version's state. */
  reason: string;
  referrer?: string;
}

/** A request that failed. */
export interface Failure extends Skip {
  message: string;
}

/** How far a running crawl has come. */
export interface Estimate {
  /** From 0 to 1. */
  share: number;
  /** Absent while the crawl has no steady pace. */
  leftMs?: number;
  /** Only a limit is known, and the crawl may end sooner. */
  isBound?: true;
}

/** What a running crawl is doing just now. */
export interface Live {
  /** Requests under way. */
  active: number;
  paused: boolean;
  concurrency: number;
  /** Absent while the size of the crawl is not known. */
  estimate?: Estimate | undefined;
  /** The hosts and services that are being waited for, if any. */
  waiting?: Wait[];
  /** In a distributed run, the workers that are there. `set_aside` is the reason of the failures for which one is set aside. */
  workers?: { id: string; host: string; pages: number; set_aside?: string }[];
}
