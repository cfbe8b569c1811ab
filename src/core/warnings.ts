// What a run warns of, and what it counts as lost.
import type { Tally } from './item.ts';

/** The strings are stored in the state and shown in summaries, so none may be renamed. */
export type WarningCode =
  | 'lost' // Pages or items were lost.
  | 'fewer_items' // The run has under half the items of the last complete run.
  | 'never_matched' // A selector or a rule found nothing in the whole run.
  | 'coverage_fell' // A field has a value far less often than in the last complete run.
  | 'missing_each' // A rule scrapes only the first row of a list.
  | 'missing_carry' // A list's rows and their detail pages give separate items.
  | 'logged_out' // The cookies have expired, or the pages redirect to a login.
  | 'trap' // A URL trap was cut off.
  | 'truncated'; // A list ended in a way that does not look like its end.

/** Something that may be wrong with a run's data. The message names the key and its line, and what to try. */
export interface RunWarning {
  code: WarningCode;
  message: string;
}

/** A warning before its line is known. */
export interface RaisedWarning extends RunWarning {
  /** The keys that lead to the part of the spider that it is about, such as `['rules', 0, 'paginate']`. */
  at?: readonly (string | number)[];
  /** How often it was raised, if more than once. */
  times?: number;
}

/** A `list` is a page with more behind it: a list's page or a sitemap. An `item` is one that an output refused. */
export type LossKind = 'page' | 'list' | 'item';

export type Losses = Tally<LossKind>;

export const countLost = ({ page = 0, list = 0, item = 0 }: Losses = {}): number => page + list + item;
