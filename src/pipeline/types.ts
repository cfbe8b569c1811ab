// The types that the pipeline shares with the engine.

import type { Item, ItemShape } from '../core/item.ts';
import type { DropReason } from '../core/reasons.ts';

/** What the steps need from the run, for the items of one page. */
export interface PipelineContext {
  pageUrl: string;
  /** The labels of the rules that the item comes from, in the order of joining. */
  rules: readonly string[];
  /** The item passed every step. */
  keep(item: Item): void;
  /** `reason` names the step and its fields, such as `require title`. */
  drop(reason: DropReason): void;
  /** A transform could not read a value of this field, and gave null. */
  unreadable?(field: string): void;
  /** True the first time in a run that it is given this key. */
  isFirst(key: string): boolean;
  /** Takes the item out of the pipeline until its files are saved. It comes back at `step + 1`. */
  download(item: Item, step: number): void;
}

export interface DownloadPlan {
  field: string;
  into: string;
  /** Absolute. */
  folder: string;
  maxBytes: number;
}

export interface Pipeline {
  /** Sends one item through the steps from `from` on. It may change the item. */
  run(item: Item, context: PipelineContext, from?: number): void;
  /** The kinds of item that come out. */
  shapes: ItemShape[];
  /** The `download` steps, by their index. */
  downloads: ReadonlyMap<number, DownloadPlan>;
}
