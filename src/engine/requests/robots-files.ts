import { isWebUrl, NO_RULE } from '../../core/request.ts';
import { formatDuration } from '../../core/units.ts';
import { parseRobots } from '../../urls/robots.ts';
import { type Failed, failed } from '../visits/visit.ts';
import { LONGEST_PAUSE_MS, type Requester } from './requester.ts';

// RFC 9309, 2.3.1.2 and 2.4.
const MOST_REDIRECTS = 5;
const KEPT_MS = 24 * 3_600_000;
/** A server that was down is asked again sooner. */
const FAILURE_KEPT_MS = 10 * 60_000;
/** The bounds on what is kept: a file that was let go is fetched again. */
const MOST_ORIGINS = 20_000;
const MOST_BYTES = 32 * 2 ** 20;

/** What an origin's robots.txt says, or why nothing there may be fetched. */
export type RobotsVerdict = (ReturnType<typeof parseRobots> & { kind?: undefined }) | Failed;

interface Known {
  verdict: RobotsVerdict;
  bytes: number;
  expires: number;
}

const ALLOW_ALL: RobotsVerdict = { allows: () => true, crawlDelayMs: undefined };

/** Fetches and keeps the robots.txt of each origin. */
export class RobotsFiles {
  readonly #known = new Map<string, Known>();
  #bytes = 0;

  constructor(
    private readonly requester: Requester,
    private readonly userAgent: string,
  ) {}

  known(origin: string): RobotsVerdict | undefined {
    const known = this.#known.get(origin);
    return known && known.expires > Date.now() ? known.verdict : undefined;
  }

  async load(origin: string): Promise<RobotsVerdict> {
    const { verdict, bytes = 0 } = await this.#fetch(`${origin}/robots.txt`);
    this.#forget(origin);
    this.#known.set(origin, { verdict, bytes, expires: Date.now() + (verdict.kind ? FAILURE_KEPT_MS : KEPT_MS) });
    this.#bytes += bytes;
    for (const oldest of this.#known.keys()) {
      if (this.#known.size <= MOST_ORIGINS && this.#bytes <= MOST_BYTES) break;
      this.#forget(oldest);
    }
    return verdict;
  }

  #forget(origin: string): void {
    this.#bytes -= this.#known.get(origin)?.bytes ?? 0;
    this.#known.delete(origin);
  }

  async #fetch(first: string): Promise<{ verdict: RobotsVerdict; bytes?: number }> {
    let url = first;
    for (let hops = 0; hops <= MOST_REDIRECTS && isWebUrl(url); hops++) {
      const request = { url, rule: NO_RULE, depth: 0, robots: true } as const;
      const { outcome, status = 0 } = await this.requester.request({ key: url, request });
      if (outcome.kind === 'redirect') url = outcome.to.url;
      else if (outcome.kind === 'robots') return { verdict: this.#read(outcome.body), bytes: outcome.body.length };
      else if (outcome.kind !== 'failed' || (status >= 300 && status < 500) || outcome.reason === 'not_cached') break;
      else return { verdict: unreachable(outcome, status) };
    }
    return { verdict: ALLOW_ALL };
  }

  #read(body: Uint8Array): RobotsVerdict {
    const robots = parseRobots(body, this.userAgent);
    const { crawlDelayMs = 0 } = robots;
    if (crawlDelayMs <= LONGEST_PAUSE_MS) return robots;
    const lengths = `${formatDuration(crawlDelayMs)}, and the longest pause is ${formatDuration(LONGEST_PAUSE_MS)}`;
    return failed('crawl_delay', `robots.txt asks for a Crawl-delay of ${lengths}`);
  }
}

/** When the server itself can't be reached, that is the cause to name, and robots.txt only where it showed. */
function unreachable({ reason, message }: Failed, status: number): Failed {
  if (status === 0) return failed(reason, `${message} (when asking for robots.txt)`);
  return failed('robots_unreachable', `robots.txt could not be read (${message}), so it allows nothing`);
}
