// Warns where a site keeps searches in the session, and one of them may not have been read.
import type { CrawlRequest } from '../../core/request.ts';
import type { SeenKeys } from '../../state/seen-keys.ts';
import type { Router } from './router.ts';
import type { RunReporter } from './run-reporter.ts';

/** Notices the addresses that several searches share. */
export class SearchWatch {
  constructor(
    private readonly router: Router,
    private readonly reporter: RunReporter,
    private readonly seen: SeenKeys,
  ) {}

  /** A request of a search is queued. */
  note(request: CrawlRequest): void {
    const address = this.#addressOf(request);
    if (!this.seen.addIfNew(`search ${address}`)) this.seen.addIfNew(`searches ${address}`);
  }

  /** A POST that `form` did not send has no search, so its redirect can be a duplicate. */
  checkRedirect(from: CrawlRequest, to: CrawlRequest): void {
    // A next link that is tried again with GET only looks like a redirect.
    const isAnswerToPost =
      from.method === 'POST' && to.method !== 'POST' && !(from.kind === 'page' && from.paging?.link);
    if (from.search || !isAnswerToPost || !this.seen.has(this.router.keyOf(to))) return;
    const cause = `A POST to ${from.url} redirects to ${to.url}, which is read only once.`;
    const hint =
      'If that page shows the last search of the session, send each with `follow: { form: … }`, or in a run of its own.';
    this.#warn(`${cause} ${hint}`, from);
  }

  /** A failed request is queued again, when the session has moved on. */
  checkRetry(request: CrawlRequest): void {
    if (!request.search || !this.seen.has(`searches ${this.#addressOf(request)}`)) return;
    const cause = `${request.url} was fetched again after other forms were sent, so it may show another search.`;
    this.#warn(`${cause} Run the spider again from the start.`, request);
  }

  #addressOf(request: CrawlRequest): string {
    return this.router.targetOf({ ...request, search: undefined });
  }

  #warn(message: string, { rule }: CrawlRequest): void {
    this.reporter.warn({ code: 'truncated', message, at: rule < 0 ? ['start_urls'] : ['rules', rule] });
  }
}
