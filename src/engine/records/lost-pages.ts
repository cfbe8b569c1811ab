// Decides which failed requests are losses, and counts them.
import { toList } from '../../core/lists.ts';
import type { FailureReason } from '../../core/reasons.ts';
import type { CrawlRequest } from '../../core/request.ts';
import type { Plan } from '../../spider/compile.ts';
import type { QueuedRequest } from '../../state/frontier.ts';
import { RunNotes } from '../../state/run-notes.ts';
import type { RunRecord } from '../../state/runs.ts';
import { hasMoreBehindIt, isForbidden } from '../requests/failure-kinds.ts';
import type { Failed } from '../visits/visit.ts';
import { ForbiddenRows, type Place } from './forbidden-rows.ts';
import type { RunReporter } from './run-reporter.ts';
import type { RunTransaction } from './run-transaction.ts';

/** After these the page may well exist. Statuses, `dns` and `not_json` depend on more than their reason. */
const LOSSES: ReadonlySet<FailureReason> = new Set([
  'connection',
  'tls',
  'proxy',
  'timeout',
  'bad_response',
  'bad_encoding',
  'robots_unreachable',
  'crawl_delay',
  'retry_after',
  'outage',
  'blocked',
  'logged_out',
  'error_page',
  'not_a_sitemap',
  'extraction_timeout',
  'render_timeout',
  'browser_crash',
  'not_saved',
  'worker_lost',
  'bad_message',
]);
const LOST_STATUS = /^http_(408|429|5\d\d)$/;

/** A 401 or 403 that is no loss so far, with its id in the table of failures. */
interface Refusal {
  queued: QueuedRequest;
  id: number;
}

/** Records failures. One is a loss if its page may exist and was not read; 404 and an unknown host name are answers. */
export class LostPages {
  readonly #rows: ForbiddenRows<Refusal>;
  /** Of the requests under way, by key. */
  readonly #places = new Map<string, Place<Refusal>>();
  /** A page that was lost and is refused again stays lost, though its row of refusals may be shorter this time. */
  readonly #wereLost: RunNotes<true>;
  readonly #lastComplete: RunRecord | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
    /** This URL got a 401 or 403, as the last of so many in a row. */
    private readonly onForbiddenRow: (url: string, length: number) => void,
  ) {
    this.#rows = new ForbiddenRows(plan.settings.concurrency.perHost);
    this.#wereLost = new RunNotes(transaction.state, 'lost');
    this.#lastComplete = transaction.state.runs.lastComplete(transaction.run);
  }

  noteStart({ key, request }: QueuedRequest): void {
    this.#places.set(key, this.#rows.start(request.url));
  }

  noteEnd({ key }: QueuedRequest): void {
    this.#places.delete(key);
  }

  noteRead({ url }: CrawlRequest): void {
    this.transaction.state.readPages.add(url);
  }

  /** Records a failure, and gives the requests that are lost by it: none, this one, or a whole row of refused ones. */
  fail(queued: QueuedRequest, failure: Failed): QueuedRequest[] {
    const isLost = isForbidden(failure) ? this.#wasReadable(queued) : this.#isLoss(queued.request, failure);
    this.reporter.fail(queued, failure, isLost);
    const lost = isForbidden(failure) ? this.#addToRow(queued, isLost) : [];
    if (isLost) lost.push(queued);
    for (const { request } of lost) this.reporter.lose(this.#isListPage(request) ? 'list' : 'page');
    return lost;
  }

  /** Takes the failures, or only the lost ones, out of the run and its counts, and gives their requests. */
  *takeBack(which: 'all' | 'lost'): Generator<QueuedRequest> {
    const { state, run, counters } = this.transaction;
    for (const { queued, reason, isLost } of state.incidents.takeFailures(run, which)) {
      if (isLost) this.#wereLost.set(queued.key, true);
      counters.failed--;
      const left = (counters.failures[reason] ?? 0) - 1;
      if (left > 0) counters.failures[reason] = left;
      else delete counters.failures[reason];
      yield queued;
    }
    delete run.losses?.page;
    delete run.losses?.list;
  }

  /** Gives the requests that become losses, because this one makes their row long enough. */
  #addToRow(queued: QueuedRequest, isLost: boolean): QueuedRequest[] {
    const { incidents } = this.transaction.state;
    const place = this.#places.get(queued.key);
    if (!place) return [];
    const { length, blocked } = this.#rows.refuse(place, isLost ? undefined : { queued, id: incidents.lastFailureId });
    for (const { id } of blocked) incidents.markLost(id);
    this.onForbiddenRow(queued.request.url, length);
    return blocked.map((refusal) => refusal.queued);
  }

  #wasReadable({ key, request }: QueuedRequest): boolean {
    const wasRead = this.#lastComplete && this.transaction.state.readPages.has(this.#lastComplete, request.url);
    return wasRead || this.#wereLost.get(key) !== undefined;
  }

  #isLoss(request: CrawlRequest, { reason, retryable }: Failed): boolean {
    if (reason === 'dns') return retryable === true;
    // Something else stands in the place of a list.
    if (reason === 'not_json') return this.#isListPage(request) || this.#ruleOf(request)?.each !== undefined;
    return LOSSES.has(reason) || LOST_STATUS.test(reason);
  }

  #isListPage(request: CrawlRequest): boolean {
    return Boolean(this.#ruleOf(request)?.paginate) || hasMoreBehindIt(request);
  }

  #ruleOf(request: CrawlRequest) {
    return request.kind === 'page' ? toList(this.plan.context.spider.rules)[request.rule] : undefined;
  }
}
