// Gives each form that `follow` posts a search of its own, since the site may keep its answer in the session.
import { shortHash } from '../../core/hash.ts';
import type { HttpRequest, Search } from '../../core/request.ts';
import { SecretMask } from '../../core/secrets.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import type { PageContext } from '../fields/page-context.ts';

/** The searches that one entry of `follow` begins. */
export class Searches {
  readonly #entry: string;
  /** A search is the same with a new token, and no digest is made of a secret. */
  readonly #mask: SecretMask;

  constructor(
    { path, context }: SpiderPath,
    private readonly carries: boolean,
  ) {
    this.#entry = path.join('.');
    this.#mask = new SecretMask(context.secrets);
  }

  /** Whether this entry's form led to the page. */
  ledTo({ input }: PageContext): boolean {
    return input.request.search?.entries.includes(this.#entry) ?? false;
  }

  /** A form on a page of another entry's search is a part of that one. An entry's own are not, or they would never end. */
  of({ url, body }: HttpRequest, page: PageContext): Search {
    const { search, paging, url: pageUrl } = page.input.request;
    const isOwn = this.ledTo(page);
    const outer = isOwn ? undefined : search;
    // A form may only say "the first row", and leave it to the session to know of which page.
    const within = outer || (paging && this.carries && !isOwn) ? [outer?.id, pageUrl, paging?.number] : [];
    const id = shortHash(this.#mask.conceal([...within, url, body].join('\n')));
    return { id, entries: [...(outer?.entries ?? []), this.#entry] };
  }
}
