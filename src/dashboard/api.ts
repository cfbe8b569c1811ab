// The types of what the JSON API gives and an HTML report holds. Users rely on these names.
import type { Column, ColumnType, Item } from '../core/item.ts';
import type { Counters, Failure, Skip } from '../core/summary.ts';
import type { RunListing } from '../monitor/run-list.ts';
import type { Scalar } from '../spec/spider-path.ts';
import type { Sample } from '../state/samples.ts';

export type { RunListing, Sample };

export const ACTIONS = ['start', 'pause', 'continue', 'stop'] as const;
export type Action = (typeof ACTIONS)[number];

export interface SpiderView {
  name: string;
  /** Null if the file is invalid, or has gone while a crawl still runs. */
  file: string | null;
  description: string | null;
  schedule: { cron: string; timezone: string } | null;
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
}

export interface RunView extends RunListing, Counters {
  params: Record<string, Scalar>;
  columns: Column[];
  has_guard_report: boolean;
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
}

export interface ListQuery {
  after: number;
  limit: number;
  search: string;
}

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

export interface ListElements {
  items: ItemView;
  failures: Failure;
  skips: Skip;
  guard: GuardChange;
}

export type ListName = keyof ListElements;

/** The data in the file that `--report` writes. */
export interface HtmlReport {
  run: RunView;
  fields: FieldList;
  lists: { [Name in ListName]: ListPage<ListElements[Name]> };
}
