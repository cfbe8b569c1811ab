// Collects the links of one page, and pairs them with the rows that they carry.
import type { Item } from '../../core/item.ts';
import type { FoundRequest } from '../../core/request.ts';
import { linksWithin, resolveUrl } from '../../documents/links.ts';
import { isElement } from '../../documents/nodes.ts';
import { toRequested } from '../../documents/resolve.ts';
import { isNode, type Match, type PageContext } from '../fields/page-context.ts';
import type { Row } from '../types.ts';
import type { LinkExtractor, Target } from './follow.ts';

/** Whether a request goes to a rule whose `once.key` names `item`. Undefined if the spider has no such rule. */
export type NeedsRow = ((url: string, rule: number | undefined) => boolean) | undefined;

type Carry = NonNullable<Row['carry']>;

const isPlain = (target: Target) => typeof target === 'string';
const urlOf = (target: Target) => (isPlain(target) ? target : target.url);

/** Collects the links and requests that the `follow` entries find on one page. */
export class FoundLinks {
  links: string[] = [];
  readonly requests: FoundRequest[] = [];
  /** For `once.key`: the row in which each URL stands, or the page's only row. */
  #rowsByUrl: Map<string, Item> | undefined;
  #onlyRow: Item | undefined;
  #mayRepeat = false;

  constructor(
    private readonly page: PageContext,
    private readonly needsRow: NeedsRow,
  ) {}

  /**
   * Runs the `follow` entries for the current row, and gives the requests that carry it. An entry with `all` makes one
   * such list for each of its links. Undefined if no entry carries it.
   */
  followRow(extractors: LinkExtractor[], scope: Match, isOnlyRow: boolean): Carry[] | undefined {
    if (extractors.length === 0 && !this.needsRow) return undefined;
    const row = this.page.templateValues().item;
    if (isOnlyRow) this.#onlyRow = row;
    else if (this.needsRow) this.#indexRowUrls(scope, row);
    let carries: Carry[] | undefined;
    for (const extractor of extractors) {
      const targets = extractor.targets(scope, this.page);
      // The forms of all rows may go to one address, which then says nothing about the row.
      const urls = this.page.content && targets.filter((target) => isPlain(target) || !target.search).map(urlOf);
      if (urls?.length) this.page.content?.push(urls);
      if (extractor.carries) carries = this.#carry(carries ?? [[]], extractor, targets, row);
      else this.#add(extractor, targets, row);
    }
    return carries;
  }

  #carry(carries: Carry[], extractor: LinkExtractor, targets: Target[], row: Item): Carry[] {
    const noLink = extractor.rule === undefined ? {} : { rule: extractor.rule };
    this.page.budget.spendValues(carries.length * targets.length);
    return carries.flatMap((carry) => {
      if (targets.length === 0) return [[...carry, noLink]];
      return targets.map((target) => [...carry, this.#request(target, row)]);
    });
  }

  /** Runs the `follow` entries of the page as a whole, after its rows. */
  followPage(extractors: LinkExtractor[]): void {
    for (const extractor of extractors) this.#add(extractor, extractor.targets(this.page.body, this.page));
    if (this.#mayRepeat) this.links = [...new Set(this.links)];
  }

  #add(extractor: LinkExtractor, targets: Target[], own?: Item): void {
    if (!this.needsRow && this.links.length === 0 && targets.every(isPlain)) {
      this.links = [...targets];
      return;
    }
    this.#mayRepeat = true;
    for (const target of targets) {
      const url = urlOf(target);
      const row = this.needsRow?.(url, extractor.rule)
        ? (own ?? this.#rowsByUrl?.get(url) ?? this.#onlyRow)
        : undefined;
      if (!isPlain(target) || row) this.requests.push(this.#request(target, row));
      else this.links.push(url);
    }
  }

  #request(target: Target, row: Item | undefined): FoundRequest {
    const request = { ...(isPlain(target) ? { url: target } : target), ...(row && { row }) };
    this.page.budget.spendOn(request);
    return request;
  }

  #indexRowUrls(scope: Match, row: Item): void {
    const { body } = this.page;
    const inside = isNode(scope) && isElement(scope) ? linksWithin([scope], body, { nofollow: false }, {}) : [];
    const values = [...Object.values(row), ...(inside.length > 0 || isNode(scope) ? [] : Object.values(scope ?? {}))];
    const written = values.flatMap(
      (value) => (typeof value === 'string' && value.length < 4096 && resolveUrl(value, body)) || [],
    );
    this.#rowsByUrl ??= new Map();
    for (const url of [...inside, ...written.map((link) => toRequested(link, body))]) {
      if (!this.#rowsByUrl.has(url)) this.#rowsByUrl.set(url, row);
    }
  }
}
