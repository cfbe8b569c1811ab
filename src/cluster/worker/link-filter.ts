// Takes the links that the run would only count out of a page's result.
import { INSPECTED_PAGES } from '../../core/observations.ts';
import type { PageRequest } from '../../core/request.ts';
import { Router } from '../../engine/records/router.ts';
import { type FilteredLinks, isPlainSkip, type PlainSkip, type Routing } from '../../engine/visits/filtered-links.ts';
import type { PageOutcome } from '../../engine/visits/visit.ts';
import type { Plan } from '../../spider/compile.ts';
import { fingerprintOf } from '../../urls/fingerprints.ts';
import { mayNameSession, withoutSession } from '../../urls/sessions.ts';

const RECENT_LINKS = 50_000;
/** The run never answers for a result that it drops, so the oldest that wait are forgotten. */
const MOST_UNANSWERED = 2000;

/** What the run does with a link that it has had before. */
type Fate = PlainSkip | 'duplicate';

export interface LinkFilterOptions {
  /** Whether the worker has all the rules of `canonicalize`, and so makes the same keys as the run. */
  hasAllKeyRules: boolean;
  conceal(text: string): string;
}

/**
 * Applies scope, rules and keys to a page's plain links, and leaves in only those that the run may want. A link counts
 * as a repeat only once the run has said that it has recorded it, so a result that is dropped takes no link with it.
 */
export class LinkFilter {
  readonly #router: Router;
  /** By URL and by key, in two generations to bound the memory. */
  #recent = new Map<string, Fate>();
  #older = new Map<string, Fate>();
  /** By the id of the visit: what its links will teach, once the run has recorded them. */
  readonly #unanswered = new Map<string, [string, Fate][]>();
  readonly #listsByRule = new Map<number, number>();
  #unlisted: Routing['unlisted'] = [];

  constructor(
    private readonly plan: Plan,
    private readonly options: LinkFilterOptions,
  ) {
    this.#router = new Router(plan);
  }

  /** `addedHosts` are those that are new since the last call. */
  updateRouting({ addedHosts, unlisted }: Routing): void {
    this.#unlisted = unlisted;
    if (addedHosts.length === 0) return;
    for (const host of addedHosts) this.#router.scope.add(host);
    [this.#older, this.#recent] = [new Map(), new Map()];
    this.#unanswered.clear();
  }

  noteRecorded(id: string): void {
    for (const [name, fate] of this.#unanswered.get(id) ?? []) this.#remember(name, fate);
    this.#unanswered.delete(id);
  }

  filter(id: string, request: PageRequest, outcome: PageOutcome): PageOutcome {
    if (outcome.result.links.length === 0 || this.#runNeedsAll(request, outcome)) return outcome;
    const filtered: FilteredLinks = { repeats: 0, skipped: {} };
    const lessons: [string, Fate][] = [];
    const links = outcome.result.links.filter((url) => {
      const fate = this.#recall(url) ?? this.#route(url, request.url, lessons);
      if (fate === 'duplicate') filtered.repeats++;
      else if (fate) {
        filtered.skipped[fate] ??= [];
        filtered.skipped[fate].push(fingerprintOf(this.options.conceal(url)));
      }
      return fate === undefined;
    });
    // `once` would take a page that is left without links for a blank one, and never for finished.
    if (links.length === 0 && this.#looksBlank(request, outcome)) return outcome;
    if (lessons.length > 0) this.#unanswered.set(id, lessons);
    if (this.#unanswered.size > MOST_UNANSWERED) this.#unanswered.delete(this.#unanswered.keys().next().value ?? '');
    return { ...outcome, result: { ...outcome.result, links }, filtered };
  }

  /** A start page may widen the scope for its own links, and a rule's first lists show whether they lack a `carry`. */
  #runNeedsAll({ start, rule }: PageRequest, { result }: PageOutcome): boolean {
    if (start) return true;
    if (result.rows.length < 2) return false;
    const lists = (this.#listsByRule.get(rule) ?? 0) + 1;
    this.#listsByRule.set(rule, lists);
    return lists <= INSPECTED_PAGES;
  }

  #looksBlank(request: PageRequest, { result }: PageOutcome): boolean {
    return this.plan.once.get(request.rule)?.isBlank(request, { ...result, links: [] }) ?? false;
  }

  /** Undefined for a link that the run must see. */
  #route(url: string, referrer: string, lessons: [string, Fate][]): Fate | undefined {
    const routed = this.#router.link({ url }, referrer, 0);
    if (isPlainSkip(routed)) {
      if (this.#unlisted.includes(routed)) return routed;
      lessons.push([url, routed]);
      return undefined;
    }
    // The run warns of traps. With `limits.depth` it keeps every way to a page, since one may turn out to be shorter.
    if (typeof routed === 'string' || Number.isFinite(this.plan.settings.limits.depth)) return undefined;
    const key = this.#keyOf(routed);
    if (key !== undefined && this.#recall(key)) return 'duplicate';
    lessons.push([url, 'duplicate']);
    if (key !== undefined) lessons.push([key, 'duplicate']);
    return undefined;
  }

  /** Undefined if the run tells more from a URL than its key, as it does for `once` and for session ids. */
  #keyOf(request: PageRequest): string | undefined {
    if (!this.options.hasAllKeyRules || this.plan.once.has(request.rule)) return undefined;
    const key = this.#router.keyOf(request);
    return withoutSession(key, mayNameSession) === key ? key : undefined;
  }

  #recall(name: string): Fate | undefined {
    const recent = this.#recent.get(name);
    if (recent) return recent;
    const older = this.#older.get(name);
    if (older) this.#remember(name, older);
    return older;
  }

  #remember(name: string, fate: Fate): void {
    if (this.#recent.set(name, fate).size >= RECENT_LINKS) [this.#older, this.#recent] = [this.#recent, new Map()];
  }
}
