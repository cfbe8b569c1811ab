// Counts the pages that a run has left, where the queue shows that.
import { NO_RULE } from '../../core/request.ts';
import type { RulePlan } from '../../extract/types.ts';
import type { QueueWatcher, RequestOutline } from '../../state/frontier.ts';

/** How many pages of a kind must be read before their links stand for those of the rest. A list's pages are alike. */
const FEWEST_READ = { inList: 2, other: 10 };

/** The requests of one rule, or the sitemaps. */
class RequestGroup {
  queued = 0;
  /** The pages behind the queued pages of lists. */
  ahead = 0;
  listsOfUnknownLength = 0;
  /** Lists of which only `paginate.max` is known. */
  boundedLists = 0;
  read = 0;
  /** The pages that those which were read led to. */
  found = 0;
  /** One of its pages has led to pages that lead on in turn. */
  branches = false;

  constructor(
    readonly followsLinks: boolean,
    readonly paginates: boolean,
  ) {}

  get leadsOn(): boolean {
    return this.followsLinks || this.paginates;
  }

  get pagesLeft(): number | undefined {
    const own = this.queued + this.ahead;
    if (this.listsOfUnknownLength > 0) return undefined;
    if (this.queued === 0 || !this.followsLinks) return own;
    if (this.branches || this.read < FEWEST_READ[this.paginates ? 'inList' : 'other']) return undefined;
    return own * (1 + this.found / this.read);
  }
}

/**
 * Follows the frontier. The size of a run is known if each queued request leads nowhere, or to a known number of
 * next pages, or like the others of its rule only to pages that lead nowhere.
 */
export class WorkLeft implements QueueWatcher {
  readonly #rules = new Map<number, RequestGroup>([[NO_RULE, new RequestGroup(true, false)]]);
  readonly #sitemaps = new RequestGroup(true, false);
  readonly #files = new RequestGroup(false, false);
  #filesFound = 0;
  /** What the request that is being recorded has added. */
  #found = 0;
  #hasBranched = false;
  #hasRedirected = false;

  constructor(rules: readonly Pick<RulePlan, 'index' | 'followsLinks' | 'paginates'>[]) {
    for (const { index, followsLinks, paginates } of rules)
      this.#rules.set(index, new RequestGroup(followsLinks, paginates));
  }

  /** Undefined if it is not known. With `isMost`, a list may end sooner. */
  get pages(): { amount: number; isMost: boolean } | undefined {
    let [amount, isMost] = [0, false];
    for (const group of [...this.#rules.values(), this.#sitemaps]) {
      amount += group.pagesLeft ?? Number.NaN;
      isMost ||= group.boundedLists > 0;
    }
    return Number.isFinite(amount) ? { amount, isMost } : undefined;
  }

  get files(): { read: number; queued: number; perPage: number } {
    const { read, queued } = this.#files;
    const pagesRead = [...this.#rules.values()].reduce((sum, group) => sum + group.read, 0);
    return { read, queued, perPage: pagesRead > 0 ? this.#filesFound / pagesRead : 0 };
  }

  present(request: RequestOutline, amount: number): void {
    const group = this.#groupOf(request);
    group.queued += amount;
    if (!group.paginates) return;
    const { ahead, isMost } = request.paging ?? {};
    if (typeof ahead === 'number') group.ahead += ahead * amount;
    else group.listsOfUnknownLength += amount;
    if (isMost) group.boundedLists += amount;
  }

  added(request: RequestOutline): void {
    this.present(request, 1);
    if (request.chain) this.#hasRedirected = true;
    else if (request.kind === 'file') this.#filesFound++;
    else if (request.start || request.paging) return;
    else if (this.#groupOf(request).leadsOn) this.#hasBranched = true;
    else this.#found++;
  }

  done(request: RequestOutline): void {
    this.present(request, -1);
    const group = this.#groupOf(request);
    // An index of sitemaps says nothing of the sitemaps that it lists.
    if (this.#hasBranched && group === this.#sitemaps) Object.assign(group, { read: 0, found: 0 });
    else if (!this.#hasRedirected) {
      group.read++;
      group.found += this.#found;
      group.branches ||= this.#hasBranched;
    }
    this.#found = 0;
    this.#hasBranched = this.#hasRedirected = false;
  }

  #groupOf({ kind, rule }: RequestOutline): RequestGroup {
    if (kind === 'sitemap') return this.#sitemaps;
    return (kind === 'page' && this.#rules.get(rule)) || this.#files;
  }
}
