// What a run notes about its pages, to explain at its end why a part of the spider found nothing.

/** How many of each rule's first pages are searched for clues. */
export const INSPECTED_PAGES = 3;

/** What a closer look at one page shows. The texts are sentences, and may quote the page. */
export interface PageClues {
  /** Why the page as a whole gives so little, such as that scripts build it. */
  page?: string;
  /** By dotted path, why a field has no value. `(each)` and `(next)` stand for `each` and `paginate`. */
  fields?: Record<string, string>;
  /** The rule has no `each`, and yet its fields match this many rows, which this selector may pick. */
  list?: { rows: number; each?: string };
  /** The data has a place for the next page, and it is empty, so the list really has one page. */
  isOnlyPage?: true;
}

/** What was seen of the requests that went to one rule. */
export interface RuleObservations {
  pages: number;
  /** By dotted path, whether a field has had a value. A field that no row had is absent. */
  hasValue: Record<string, boolean>;
  /** Its `paginate` has found a next page, or a clear end. */
  hasPaged?: true;
  /** The first clue of each kind. `list` stays only while every inspected page has it. */
  clues: PageClues;
  /** The rule that got one link for each row on every inspected page, or `NO_RULE` if none did. */
  detailRule?: number;
  /** Its requests that were redirected to a login page, and the first such page. */
  login?: { redirects: number; url: string };
  /** Those of its pages that were such login pages. */
  loginPages?: number;
}

/** What a run has seen. It is saved with each commit, so it goes on after a resume. */
export interface Observations {
  /** By the index of each rule that a request went to, even if that request then failed. */
  rules: Record<number, RuleObservations>;
  /** Files and sitemaps that were read. */
  others: number;
  /** The run began before observations were kept, so they do not cover all of it. */
  isPartial?: true;
}
