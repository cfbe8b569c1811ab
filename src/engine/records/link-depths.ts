// Keeps each page at the least depth at which it can be reached.
import type { FoundRequest, PageRequest } from '../../core/request.ts';
import type { QueuedRequest } from '../../state/frontier.ts';
import { RunNotes } from '../../state/run-notes.ts';
import type { StateStore } from '../../state/state-store.ts';

/** A link that was too deep. A plain one is only its URL. */
export type DeepLink = string | { found: FoundRequest; marks?: Pick<PageRequest, 'carried'> };

/** How many plain links are remembered, to spare working out their keys and looking up their depths. */
const MOST_MET_LINKS = 50_000;

/** What became of a plain link. It has no key while it has only been met past the limit. */
export type MetLink = { key: string; depth: number } | { key?: undefined };

/** Where a page leads, as far as its own depth matters to that. It is stored. */
interface Links {
  url: string;
  /** The keys of its next page and its redirect, which share its depth. */
  beside: string[];
  /** The keys of the pages one deeper. */
  below: string[];
  tooDeep: DeepLink[];
}

/**
 * Makes `limits.depth` reach the same pages whichever answers first. A page may be found by a long way before a slow
 * page shows a shorter one. So its links are kept, and then follow it up, without it being fetched again.
 */
export class LinkDepths {
  readonly #depths: RunNotes<number>;
  readonly #links: RunNotes<Links>;
  /** The pages that have moved up, and whose links have yet to. */
  readonly #raised: string[] = [];
  /** By URL. A depth here is never less than the page's real one. */
  readonly #met = new Map<string, MetLink>();
  /** The page whose links are being queued. */
  #page: { key: string; depth: number; links: Links } | undefined;

  constructor(
    state: StateStore,
    private readonly limit: number,
    private readonly follow: (link: DeepLink, referrer: string, depth: number) => void,
  ) {
    this.#depths = new RunNotes(state, 'depth');
    this.#links = new RunNotes(state, 'links');
  }

  /** Whether the page whose links are being queued could yet turn out to be less deep. */
  get mayRise(): boolean {
    return this.#page !== undefined;
  }

  /** What is queued from now until `settle` comes from this request. Gives it with its least depth. */
  begin(queued: QueuedRequest): QueuedRequest {
    const { key, request } = queued;
    if (request.kind !== 'page' || request.depth === 0) return queued;
    const depth = Math.min(request.depth, this.#depths.get(key) ?? request.depth);
    if (depth > 0) this.#page = { key, depth, links: { url: request.url, beside: [], below: [], tooDeep: [] } };
    return { ...queued, request: { ...request, depth } };
  }

  /** A page was found at this depth. Gives the least at which it has been. */
  reach(key: string, depth: number, isNew: boolean): number {
    if (isNew) this.#depths.set(key, depth);
    const least = isNew ? depth : this.#raise(key, depth);
    this.#noteLink(key, depth, least);
    return least;
  }

  remember(url: string, link: MetLink): void {
    if (this.#met.size >= MOST_MET_LINKS) this.#met.clear();
    this.#met.set(url, link);
  }

  /** Whether this plain link was met before, and no nearer the start now. It then needs no other look. */
  meetAgain(url: string, depth: number): boolean {
    const met = this.#met.get(url);
    if (!met || (met.key === undefined ? depth <= this.limit : depth < met.depth)) return false;
    if (met.key === undefined) this.noteTooDeep(url);
    else this.#noteLink(met.key, depth, met.depth);
    return true;
  }

  noteTooDeep(link: DeepLink): void {
    this.#page?.links.tooDeep.push(link);
  }

  /** Stores the links of the page in hand, and moves up all that lies behind the pages that have moved up. */
  settle(): void {
    this.#store();
    // The list grows meanwhile.
    for (const key of this.#raised) {
      const links = this.#links.get(key);
      if (!links) continue;
      const depth = this.#depths.get(key) ?? 0;
      for (const other of links.beside) this.#raise(other, depth);
      for (const other of links.below) this.#raise(other, depth + 1);
      if (links.tooDeep.length === 0 || depth >= this.limit) continue;
      this.#page = { key, depth, links };
      for (const link of links.tooDeep.splice(0)) this.follow(link, links.url, depth + 1);
      this.#links.set(key, links);
      this.#page = undefined;
    }
    this.#raised.length = 0;
  }

  #noteLink(key: string, depth: number, least: number): void {
    const page = this.#page;
    if (page && depth === page.depth && least > 0) page.links.beside.push(key);
    else if (page && least > 1) page.links.below.push(key);
  }

  #store(): void {
    if (!this.#page) return;
    const { key, links } = this.#page;
    if (links.beside.length + links.below.length + links.tooDeep.length > 0) this.#links.set(key, links);
    this.#page = undefined;
  }

  #raise(key: string, depth: number): number {
    // A page has no note if it was queued before a resume that added the limit.
    const known = this.#depths.get(key) ?? depth;
    if (depth >= known) return known;
    this.#depths.set(key, depth);
    this.#raised.push(key);
    return depth;
  }
}
