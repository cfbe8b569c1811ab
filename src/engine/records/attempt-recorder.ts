// Records each attempt at a request, whether or not it gave a page.

import { hash } from 'node:crypto';
import { tally } from '../../core/item.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { LogLevel } from '../../monitor/events.ts';
import type { KeyedRequest } from '../../state/frontier.ts';
import type { ResponseEntry } from '../../state/journal-entries.ts';
import { RunNotes } from '../../state/run-notes.ts';
import { originOf } from '../../urls/scope.ts';
import type { RequestObserver } from '../requests/attempts.ts';
import type { Visit } from '../visits/visit.ts';
import type { RunReporter } from './run-reporter.ts';
import type { RunTransaction } from './run-transaction.ts';

/** A broad crawl may have the same thing to say of every host. */
const MOST_WARNINGS = 20;

type ArchiveNotes = Pick<ResponseEntry, 'isRendered' | 'isTruncated'>;

/** Counts a run's attempts, and passes them on to the listeners and outputs that ask for them. */
export class AttemptRecorder implements RequestObserver {
  readonly #warned = new Set<string>();

  constructor(
    private readonly transaction: RunTransaction,
    private readonly reporter: RunReporter,
  ) {}

  get waits(): RunReporter['waits'] {
    return this.reporter.waits;
  }

  log(level: LogLevel, message: string): void {
    this.reporter.log(level, message);
  }

  paused(host: string, until: number): void {
    if (this.transaction.isOpen) new RunNotes<number>(this.transaction.state, 'pause').set(host, until);
  }

  retried(): void {
    this.transaction.counters.retries++;
  }

  sideRequest(): void {
    this.transaction.counters.requests++;
  }

  attempted(
    { key, request }: KeyedRequest,
    { status, elapsedMs, bytes, outcome, response, served, withheld }: Visit,
  ): void {
    const { transaction } = this;
    if (!transaction.isOpen) return;
    const { counters } = transaction;
    const { events } = this.reporter;
    counters.requests++;
    if (withheld) this.#reportWithheld(withheld.names, withheld.url);
    if (outcome.kind === 'page')
      for (const caution of outcome.result.cautions ?? []) this.#warnOnce(caution, `${request.url} ${caution}.`);
    counters.bytes += bytes;
    counters.latency_ms += Math.round(elapsedMs);
    if (status !== undefined) tally(counters.statuses, String(status));
    if (transaction.recordedKinds.size === 0 && !events.isHeard('request')) return;
    const url = this.reporter.conceal(request.url);
    const { method = 'GET' } = request;
    const error = outcome.kind === 'failed' ? this.reporter.conceal(outcome.message) : null;
    const attempt = { url, method, status: status ?? null, elapsedMs, error };
    events.emit('request', attempt);
    const at = Date.now();
    transaction.addRecord({ kind: 'request', ...attempt, at, bytes, fingerprint: hash('sha1', key) });
    const archive = ({ status, headers: all, body }: HttpResponse, notes: ArchiveNotes) => {
      const { 'set-cookie': _cookies, ...headers } = all;
      transaction.addRecord({ kind: 'response', url, method, status, headers, body, at, ...notes });
    };
    // A download's size is that of its file, and the body of one that failed is not read.
    const isCut = (body: Uint8Array) => request.kind === 'file' && (outcome.kind === 'failed' || body.length < bytes);
    if (served) archive(served, { isTruncated: isCut(served.body) });
    if (response) archive(response, { isRendered: served !== undefined });
  }

  #reportWithheld(names: string[], url: string): void {
    const headers = names.map((name) => `\`${name}\``).join(', ');
    const why = 'Credentials go only to the origins of the start URLs, and follow no redirect to another.';
    const message = `Left out of requests to ${originOf(url)}: the header ${headers}. ${why}`;
    this.#warnOnce(message, message);
  }

  #warnOnce(subject: string, message: string): void {
    if (this.#warned.size >= MOST_WARNINGS || this.#warned.has(subject)) return;
    this.#warned.add(subject);
    this.reporter.log('warning', message);
  }
}
