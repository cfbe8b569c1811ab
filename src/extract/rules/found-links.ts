import type { Item } from '../../core/item.ts';
import type { FoundRequest } from '../../core/request.ts';
import { linksWithin, resolveUrl } from '../../documents/links.ts';
import { isElement } from '../../documents/nodes.ts';
import { withoutFragment } from '../../documents/resolve.ts';
import { isNode, type Match, type PageContext } from '../fields/page-context.ts';
import type { Row } from '../types.ts';
import type { Follower } from './follow.ts';

/** Whether a request goes to a rule whose `once.key` names `item`. Undefined if the spider has no such rule. */
export type NeedsRow = ((url: string, rule: number | undefined) => boolean) | undefined;

type Carry = NonNullable<Row['carry']>;

/** Gathers where one page leads. */
export class FoundLinks {
  links: string[] = [];
  readonly requests: FoundRequest[] = [];
  /** For `once.key`: the row in which each URL stands, or the page's only row. */
  #rowsByUrl: Map<string, Item> | undefined;
  #onlyRow: Item | undefined;
  #mayRepeat = false;

  constructor(
    private readonly reading: PageContext,
    private readonly needsRow: NeedsRow,
  ) {}

  /**
   * Reads the entries of the row that `item` now stands for, and gives the ways in which it is carried: one for each
   * link of an entry with `all`. Undefined if no entry carries it.
   */
  followRow(followers: Follower[], scope: Match, isOnlyRow: boolean): Carry[] | undefined {
    if (followers.length === 0 && !this.needsRow) return undefined;
    const row = this.reading.templateValues().item;
    if (isOnlyRow) this.#onlyRow = row;
    else if (this.needsRow) this.#noteUrls(scope, row);
    let ways: Carry[] | undefined;
    for (const follower of followers) {
      const urls = follower.urls(scope, this.reading);
      if (urls.length > 0) this.reading.content?.push(urls);
      if (follower.carries) ways = this.#carry(ways ?? [[]], follower, urls, row);
      else this.#add(follower, urls, row);
    }
    return ways;
  }

  #carry(ways: Carry[], follower: Follower, urls: string[], row: Item): Carry[] {
    const noLink = follower.rule === undefined ? {} : { rule: follower.rule };
    this.reading.budget.spendValues(ways.length * urls.length);
    return ways.flatMap((way) => {
      if (urls.length === 0) return [[...way, noLink]];
      return urls.map((url) => [...way, this.#request(follower, url, row)]);
    });
  }

  /** Reads the entries of the page as a whole, after its rows. */
  followPage(followers: Follower[]): void {
    for (const follower of followers) this.#add(follower, follower.urls(this.reading.body, this.reading));
    if (this.#mayRepeat) this.links = [...new Set(this.links)];
  }

  #add(follower: Follower, urls: string[], own?: Item): void {
    if (!follower.keys && !this.needsRow && this.links.length === 0) {
      this.links = [...urls];
      return;
    }
    this.#mayRepeat = true;
    for (const url of urls) {
      const row = this.needsRow?.(url, follower.rule) ? (own ?? this.#rowsByUrl?.get(url) ?? this.#onlyRow) : undefined;
      if (follower.keys || row) this.requests.push(this.#request(follower, url, row));
      else this.links.push(url);
    }
  }

  #request(follower: Follower, url: string, row: Item | undefined): FoundRequest {
    const request = { url, ...follower.keys?.(this.reading), ...(row && { row }) };
    this.reading.budget.spendOn(request);
    return request;
  }

  #noteUrls(scope: Match, row: Item): void {
    const { body } = this.reading;
    const inside = isNode(scope) && isElement(scope) ? linksWithin([scope], body, { nofollow: false }, {}) : [];
    const values = [...Object.values(row), ...(inside.length > 0 || isNode(scope) ? [] : Object.values(scope ?? {}))];
    const written = values.flatMap(
      (value) => (typeof value === 'string' && value.length < 4096 && resolveUrl(value, body)) || [],
    );
    this.#rowsByUrl ??= new Map();
    for (const url of [...inside, ...written.map(withoutFragment)]) {
      if (!this.#rowsByUrl.has(url)) this.#rowsByUrl.set(url, row);
    }
  }
}
