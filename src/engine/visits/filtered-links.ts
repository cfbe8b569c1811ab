// What a visitor must know to leave links out of a page's result, and how it accounts for them.
import type { UrlSkip } from '../../core/reasons.ts';

/** These depend on the URL alone, and give no warning. */
export const PLAIN_SKIPS = ['offsite', 'no_rule', 'denied'] as const satisfies UrlSkip[];

export type PlainSkip = (typeof PLAIN_SKIPS)[number];

export const isPlainSkip = (reason: unknown): reason is PlainSkip => PLAIN_SKIPS.includes(reason as PlainSkip);

/** How a run routes links just now, beyond what its spider says. Both lists only grow. */
export interface Routing {
  /** The hosts that start URLs have redirected to, which are in scope. */
  addedHosts: readonly string[];
  /** The reasons of which the run has listed enough links, and now only counts them. */
  unlisted: readonly PlainSkip[];
}

/** The plain links that were taken out of a page's result, because the run would only count them. */
export interface FilteredLinks {
  /** How many the run has had before. */
  repeats: number;
  /** The fingerprints of those that it would skip. By them it counts each URL once, whoever finds it. */
  skipped: Partial<Record<PlainSkip, number[]>>;
  /** The run has dealt with the links that were left in. Only now may they be taken for repeats. */
  onRecorded?(): void;
}
