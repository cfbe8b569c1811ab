// The types of what the JSON API gives and an HTML report holds. Users rely on these names.
import type { Column, ColumnType, Item } from '../core/item.ts';
import type { Counters, Failure, Skip } from '../core/summary.ts';
import type { ChangedItem } from '../history/diff.ts';
import type { LogLevel } from '../monitor/events.ts';
import type { RunListing } from '../monitor/run-list.ts';
import type { Scalar } from '../spec/spider-path.ts';
import type { Sample } from '../state/samples.ts';

export type { RunListing, Sample };

export const ACTIONS = ['start', 'pause', 'continue', 'stop'] as const;
export type Action = (typeof ACTIONS)[number];

export interface ParamView {
  name: string;
  type: 'string' | 'number' | 'boolean';
  /** What a run gets unless it is started with another value. Null if the param is required. */
  default: Scalar | null;
}

export interface SpiderView {
  name: string;
  /** Null if the file is invalid, or has gone while a crawl still runs. */
  file: string | null;
  description: string | null;
  schedule: { cron: string; timezone: string; catch_up: boolean } | null;
  params: ParamView[];
  next_runs: string[];
  state: 'idle' | 'starting' | 'running' | 'paused' | 'stopping';
  /** A run is due, and waits for the one under way. */
  waiting: boolean;
  /** Why its file is invalid, its last crawl could not start, or its state cannot be read. */
  error: string | null;
  /** Newest first. */
  runs: RunListing[];
}

export interface SpiderList {
  spiders: SpiderView[];
  problems: { file: string; message: string }[];
  /** The formats in which a run's items can be downloaded. */
  formats: string[];
}

export interface RunView extends RunListing, Counters {
  params: Record<string, Scalar>;
  columns: Column[];
  has_guard_report: boolean;
  /** The guard has not let every item through, so a download lacks some or all. */
  has_held_items: boolean;
  /** The last good run before it. */
  previous: (RunListing & Counters) | null;
  samples: Sample[];
}

/** The share of the sampled values that fall into a range, or equal a value. */
export interface Bin {
  label: string;
  share: number;
  previous_share: number | null;
}

export interface Distribution {
  /** `lengths` is for text that seldom repeats. */
  kind: 'numbers' | 'dates' | 'lengths' | 'values';
  bins: Bin[];
}

export interface FieldView extends Distribution {
  name: string;
  type: ColumnType;
  coverage: number | null;
  previous_coverage: number | null;
}

export interface FieldList {
  /** How many items the distributions rest on. Coverage counts all. */
  sampled: number;
  fields: FieldView[];
}

/** A part of a list. Pass `next` as `after` for the part that follows; it is null at the end. */
export interface ListPage<T> {
  entries: T[];
  next: number | null;
  /** Only with changes. */
  comparison?: Comparison;
}

export interface ListQuery {
  after: number;
  limit: number;
  search: string;
  /** For items: the field to sort by, and the direction. */
  sort?: string | undefined;
  order?: SortOrder | undefined;
  /** For changes: only those of this kind. */
  kind?: ChangeKind | undefined;
}

export const SORT_ORDERS = ['asc', 'desc'] as const;
export type SortOrder = (typeof SORT_ORDERS)[number];

export interface ItemView {
  position: number;
  url: string;
  /** The guard has not let it through to the outputs. */
  held: boolean;
  item: Item;
}

export interface GuardChange {
  key: string;
  field: string;
  old: string;
  new: string;
}

/** In the order in which they are listed. */
export const CHANGE_KINDS = ['changed', 'added', 'removed'] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

/** `changes` is empty unless the item is a changed one. */
export interface ItemChange extends ChangedItem {
  kind: ChangeKind;
}

/** What a run's changes rest on. Each page of them has it. */
export interface Comparison {
  /** Null if there is no earlier finished run with the same params. */
  from: string | null;
  /** The fields by which items are matched. */
  key: readonly string[];
  counts: Record<ChangeKind, number>;
  /** False if the run may have missed items, so that none can be called removed. */
  lists_removed: boolean;
}

export interface LogLine {
  time: string;
  level: LogLevel;
  message: string;
}

/** What `crawl repair --json` prints. */
export interface RepairReport {
  pages: number;
  failures: string[];
  results: { name: string; place: string; symptom: string; mend: string | null; explanation: string }[];
  diff: string;
  /** Added by the server: the command that applies the diff. */
  command: string;
}

/** The last time that `crawl repair` was asked about a run. */
export interface RepairView {
  state: 'none' | 'running' | 'done' | 'failed';
  report: RepairReport | null;
  error: string | null;
}

export interface ListElements {
  items: ItemView;
  failures: Failure;
  skips: Skip;
  guard: GuardChange;
  changes: ItemChange;
  log: LogLine;
}

export type ListName = keyof ListElements;

/** The lists that a report holds too. */
export type ReportListName = Exclude<ListName, 'changes' | 'log'>;

/** The data in the file that `--report` writes. */
export interface HtmlReport {
  run: RunView;
  fields: FieldList;
  lists: { [Name in ReportListName]: ListPage<ListElements[Name]> };
}
