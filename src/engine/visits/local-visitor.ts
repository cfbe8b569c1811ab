import { STATUS_CODES } from 'node:http';
import { isLoopbackHost } from '../../fetch/address.ts';
import { createHttpFetcher } from '../../fetch/http.ts';
import { redirectOf } from '../../fetch/redirect.ts';
import { retryAfterMs } from '../../fetch/retry-after.ts';
import type { AddressPolicy, Fetcher, FetchOptions } from '../../fetch/types.ts';
import { PageError } from '../../language/errors.ts';
import type { CrawlRequest } from '../../language/request.ts';
import type { HttpResponse, ResponseHead } from '../../language/response.ts';
import { SecretMask } from '../../language/secrets.ts';
import type { Plan } from '../../spider/compile.ts';
import { hostOf } from '../../urls/scope.ts';
import { createExtractor } from '../../workers/pool.ts';
import { failed, RETRIED_STATUSES, type Visit, type VisitOutcome, type Visitor, type VisitWatch } from './visit.ts';

/** RFC 9309, 2.5. */
const ROBOTS_BYTES = 500 * 1024;
/** A little more than the sitemap protocol allows. */
const SITEMAP_BYTES = 64 * 2 ** 20;

export interface VisitorSetting {
  allowPrivateNetwork: boolean;
  env: NodeJS.ProcessEnv;
  /** The spider's state folder. Without one, nothing is cached. */
  stateDir?: string;
  offline?: boolean;
  /** Each visit brings its response along. */
  keepResponses?: boolean;
}

export function addressPolicy({ starts, scope }: Plan, allowPrivateNetwork: boolean): AddressPolicy {
  const named = [...[...starts.origins].map((origin) => hostOf(`${origin}/`)), ...scope.domains];
  return { allowLoopback: named.some(isLoopbackHost), allowPrivateNetwork };
}

export async function createLocalVisitor(plan: Plan, setting: VisitorSetting): Promise<Visitor> {
  const { secrets } = plan.context;
  const policy = addressPolicy(plan, setting.allowPrivateNetwork);
  let fetcher: Fetcher = await createHttpFetcher(plan.fetch, {
    policy,
    trustedOrigins: plan.starts.origins,
    secrets,
    env: setting.env,
  });
  if (plan.fetch.cache && setting.stateDir !== undefined) {
    const { withCache } = await import('../../fetch/cache.ts');
    const options = {
      dir: setting.stateDir,
      plan: plan.fetch,
      offline: setting.offline ?? false,
      mask: new SecretMask(secrets),
    };
    fetcher = await withCache(fetcher, options);
  }
  return new LocalVisitor(plan, fetcher, setting.keepResponses ?? false);
}

const isSuccess = (status: number) => status >= 200 && status < 300;

/** Fetches and reads pages in this process. */
class LocalVisitor implements Visitor {
  readonly #extractor;

  constructor(
    private readonly plan: Plan,
    private readonly fetcher: Fetcher,
    private readonly keepResponses: boolean,
  ) {
    this.#extractor = createExtractor(plan.context, plan.extraction);
  }

  async visit(request: CrawlRequest, watch: VisitWatch): Promise<Visit> {
    let startedAt = performance.now();
    const onSent = () => {
      startedAt = performance.now();
      watch.sent();
    };
    let answer: Omit<Visit, 'outcome'> | undefined;
    try {
      const response = await this.fetcher.fetch(request, {
        referrer: request.referrer,
        onSent,
        ...this.#bodyOptions(request),
      });
      const { status, headers, body } = response;
      answer = {
        status,
        elapsedMs: performance.now() - startedAt,
        bytes: body.length,
        offline: response.cached === 'fresh',
        retryAfterMs: RETRIED_STATUSES.has(status) ? retryAfterMs(headers, Date.now()) : undefined,
        // A copy, because extraction may move the body to another thread.
        response: this.keepResponses ? { ...response, body: Buffer.from(body) } : undefined,
      };
      if (isSuccess(status)) watch.received(body.length, !answer.offline);
      return { ...answer, outcome: await this.#read(request, response) };
    } catch (error) {
      if (!(error instanceof PageError)) throw error;
      const outcome = failed(error.reason, error.message, error.retryable);
      return {
        elapsedMs: performance.now() - startedAt,
        bytes: 0,
        offline: error.reason === 'not_cached',
        ...answer,
        outcome,
      };
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.fetcher.close(), this.#extractor.close()]);
  }

  #goesToRules(request: CrawlRequest, { status }: ResponseHead): boolean {
    const isPage = !request.robots && request.sitemap === undefined;
    return isPage && (isSuccess(status) || this.plan.settings.handledStatuses.has(status));
  }

  #bodyOptions(request: CrawlRequest): FetchOptions {
    if (request.robots) return { maxBytes: ROBOTS_BYTES, truncate: true };
    if (request.sitemap !== undefined) return { maxBytes: SITEMAP_BYTES };
    if (this.keepResponses) return {};
    return {
      wantsBody: (head) => this.#goesToRules(request, head) && this.plan.extraction.needsBody(request.rule, head),
    };
  }

  async #read(request: CrawlRequest, response: HttpResponse): Promise<VisitOutcome> {
    const { status } = response;
    if (this.#goesToRules(request, response)) {
      return { kind: 'page', result: await this.#extractor.extract({ request, response, fetchedAt: Date.now() }) };
    }
    if (!isSuccess(status)) {
      const to = redirectOf(request, response);
      return to
        ? { kind: 'redirect', to }
        : failed(`http_${status}`, `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim());
    }
    if (request.sitemap === undefined) return { kind: 'robots', body: response.body };
    const { readSitemap } = await import('../../starts/sitemap.ts');
    return {
      kind: 'sitemap',
      ...(await readSitemap(response, { since: this.plan.starts.sitemaps.get(request.sitemap)?.since })),
    };
  }
}
