// Answers whether robots.txt allows a URL.
import { isWebUrl, NO_RULE } from '../../core/request.ts';
import { formatDuration } from '../../core/units.ts';
import { parseRobots } from '../../urls/robots.ts';
import { hostOf, originOf } from '../../urls/scope.ts';
import { type Failed, failed } from '../visits/visit.ts';
import { LONGEST_PAUSE_MS } from './patience.ts';
import type { Requester } from './requester.ts';
import type { Scheduler } from './scheduler.ts';

// RFC 9309, 2.3.1.2 and 2.4.
const MOST_REDIRECTS = 5;
const KEPT_MS = 24 * 3_600_000;
/** A server that was down is asked again sooner. */
const FAILURE_KEPT_MS = 10 * 60_000;
/** The bounds on what is kept: a file that was let go is fetched again. */
const MOST_ORIGINS = 20_000;
const MOST_BYTES = 32 * 2 ** 20;

/** What an origin's robots.txt says, or why nothing there may be fetched. */
type RobotsRules = (ReturnType<typeof parseRobots> & { kind?: undefined }) | Failed;

/** What robots.txt means for one URL. It is a failure if the file could not be read, or asks for too long a delay. */
export type RobotsAnswer = 'allowed' | 'disallowed' | Failed;

interface Known {
  rules: RobotsRules;
  bytes: number;
  expires: number;
}

const ALLOW_ALL: RobotsRules = { allows: () => true, crawlDelayMs: undefined };

/** Fetches and keeps the robots.txt of each origin, and passes its `Crawl-delay` on to the scheduler. */
export class RobotsFiles {
  readonly #known = new Map<string, Known>();
  readonly #loading = new Map<string, Promise<RobotsRules>>();
  #bytes = 0;

  constructor(
    private readonly requester: Requester,
    private readonly scheduler: Scheduler,
    private readonly userAgent: string,
  ) {}

  /** The answer for a URL, unless its origin's robots.txt must be fetched first. */
  knownAnswer(url: string): RobotsAnswer | undefined {
    const known = this.#known.get(originOf(url));
    return known && known.expires > Date.now() ? this.#apply(known.rules, url) : undefined;
  }

  /** The answer for a URL. Callers that ask about one origin at once share one fetch of its robots.txt. */
  async answer(url: string): Promise<RobotsAnswer> {
    const known = this.knownAnswer(url);
    if (known) return known;
    const origin = originOf(url);
    const loading = this.#loading.get(origin) ?? this.#load(origin).finally(() => this.#loading.delete(origin));
    this.#loading.set(origin, loading);
    return this.#apply(await loading, url);
  }

  #apply(rules: RobotsRules, url: string): RobotsAnswer {
    if (rules.kind) return rules;
    // Each time, because the scheduler forgets a host that has been idle.
    if (rules.crawlDelayMs) this.scheduler.paceOf(hostOf(url)).keepCrawlDelay(rules.crawlDelayMs);
    return rules.allows(url) ? 'allowed' : 'disallowed';
  }

  async #load(origin: string): Promise<RobotsRules> {
    const { rules, bytes = 0 } = await this.#fetch(`${origin}/robots.txt`);
    this.#forget(origin);
    this.#known.set(origin, { rules, bytes, expires: Date.now() + (rules.kind ? FAILURE_KEPT_MS : KEPT_MS) });
    this.#bytes += bytes;
    for (const oldest of this.#known.keys()) {
      if (this.#known.size <= MOST_ORIGINS && this.#bytes <= MOST_BYTES) break;
      this.#forget(oldest);
    }
    return rules;
  }

  #forget(origin: string): void {
    this.#bytes -= this.#known.get(origin)?.bytes ?? 0;
    this.#known.delete(origin);
  }

  async #fetch(first: string): Promise<{ rules: RobotsRules; bytes?: number }> {
    let url = first;
    for (let hops = 0; hops <= MOST_REDIRECTS && isWebUrl(url); hops++) {
      const request = { kind: 'robots', url, rule: NO_RULE, depth: 0 } as const;
      const { outcome, status = 0 } = await this.requester.request({ key: url, request });
      if (outcome.kind === 'redirect') url = outcome.to.url;
      else if (outcome.kind === 'robots') return { rules: this.#read(outcome.body), bytes: outcome.body.length };
      else if (outcome.kind !== 'failed' || (status >= 300 && status < 500) || outcome.reason === 'not_cached') break;
      else return { rules: unreachable(outcome, status) };
    }
    return { rules: ALLOW_ALL };
  }

  #read(body: Uint8Array): RobotsRules {
    const robots = parseRobots(body, this.userAgent);
    const { crawlDelayMs = 0 } = robots;
    if (crawlDelayMs <= LONGEST_PAUSE_MS) return robots;
    const lengths = `${formatDuration(crawlDelayMs)}, and the longest pause is ${formatDuration(LONGEST_PAUSE_MS)}`;
    return failed('crawl_delay', `robots.txt asks for a Crawl-delay of ${lengths}`);
  }
}

/** When the server itself can't be reached, that is the cause to name, and robots.txt only where it showed. */
function unreachable({ reason, message, retryable }: Failed, status: number): Failed {
  if (status === 0) return failed(reason, `${message} (when asking for robots.txt)`, retryable);
  return failed('robots_unreachable', `robots.txt could not be read (${message}), so it allows nothing`);
}
