// Decides whether failures are those of single pages or of their host, and holds back a host that is in doubt.
import { NO_RULE } from '../../core/request.ts';
import { formatDuration } from '../../core/units.ts';
import type { KeyedRequest } from '../../state/frontier.ts';
import { hostOf, originOf } from '../../urls/scope.ts';
import { failed, type Visit } from '../visits/visit.ts';
import type { AttemptOptions, Attempts } from './attempts.ts';
import { causeOf, FORBIDDEN_IN_A_ROW, isForbidden, looksLikeOutage, looksLikeThrottling } from './failure-kinds.ts';
import type { HostPauses } from './host-pauses.ts';
import { asKnownGood, type KnownGood, OriginHealth } from './origin-health.ts';
import { Outage } from './outage.ts';
import type { Patience } from './patience.ts';

/** With fewer failed URLs than this and none queued, no page is fetched again just to test the host. */
const SUSPECTS_WORTH_A_PAGE = { after500: 3, afterOthers: 2 };
/** So many failures of one kind outweigh a test that a cache in front of the site may have answered. */
const FAILURES_PAST_A_CACHE = 10;
/** How many new URLs start with each try of such an outage, in case those that failed are only a broken section. */
const OTHERS_PER_TRY = 4;
/** A long crawl may find more links to a host that it gave up. After this long it asks again. */
const GIVEN_UP_MS = 30 * 60_000;
const MOST_ORIGINS = 10_000;

/** What a run keeps of each origin that has answered, so that it still knows after a resume. */
export interface AnsweredOrigins {
  get(origin: string): { knownGood?: KnownGood } | undefined;
  set(origin: string, known: { knownGood?: KnownGood }): void;
}

export interface OutageParts extends Pick<AttemptOptions, 'scheduler' | 'observer' | 'stopping'> {
  attempts: Attempts;
  pauses: HostPauses;
  patience: Patience;
  answered?: AnsweredOrigins;
  hasMoreQueued?(host: string): boolean;
  obeysRobots?: boolean;
  onCrash?(error: unknown): void;
}

class Origin {
  readonly health = new OriginHealth();
  /** Set while a known good URL is being asked for. */
  check: Promise<void> | undefined;
  outage: Outage | undefined;
  /** The length of the last row of refusals that led to a check. */
  checkedRow = 0;
  /** How many new requests may start although it is held. */
  exemptions = 0;
  readonly onRelease: (() => void)[] = [];

  constructor(readonly name: string) {}

  get isHeld(): boolean {
    return this.check !== undefined || this.outage !== undefined || this.health.isSuspect;
  }

  release(): void {
    for (const resolve of this.onRelease.splice(0)) resolve();
  }
}

/**
 * Watches each origin's answers. When several URLs fail in a row, it asks again for one that was good: if that fails
 * too, the origin is down or has blocked the crawl. Origins, and not host names, because each port is its own server.
 */
export class Outages {
  readonly #origins = new Map<string, Origin>();
  readonly #held = new Set<Origin>();

  constructor(private readonly parts: OutageParts) {}

  healthOf(url: string): OriginHealth {
    return this.#originOf(url).health;
  }

  outageOf(url: string): Outage | undefined {
    return this.#originOf(url).outage;
  }

  /** Whether new requests to this URL's origin must wait. */
  isHeld(url: string): boolean {
    if (this.#held.size === 0) return false;
    const origin = this.#originOf(url);
    return this.#held.has(origin) && origin.exemptions === 0;
  }

  /** A new request is about to start. */
  noteStart(url: string): void {
    if (this.#held.size === 0) return;
    const origin = this.#originOf(url);
    origin.exemptions = Math.max(0, origin.exemptions - 1);
  }

  /** Resolves when an origin that is held may be asked again. */
  released(url: string): Promise<void> {
    return new Promise((resolve) => this.#originOf(url).onRelease.push(resolve));
  }

  noteAnswer({ request }: KeyedRequest, { outcome }: Visit, startedAt: number): void {
    const origin = this.#originOf(request.url);
    const { health } = origin;
    const { hasAnswered, knownGood: before } = health;
    health.noteAnswer(startedAt);
    origin.outage?.noteAnswer();
    if (outcome.kind !== 'failed' && outcome.kind !== 'redirect') health.noteGood(request);
    const { knownGood } = health;
    const isBetterTest = !before !== !knownGood || before?.isStart !== knownGood?.isStart;
    if (!hasAnswered || isBetterTest) this.parts.answered?.set(origin.name, { knownGood });
    if (this.#held.size > 0) this.#update(origin);
  }

  /** A request's first attempt has failed in the way of an outage. */
  suspect({ key, request }: KeyedRequest, visit: Visit, startedAt: number): void {
    const origin = this.#originOf(request.url);
    if (!origin.health.hasAnswered) return;
    origin.health.addSuspect(key, startedAt, causeOf(visit));
    this.#update(origin);
  }

  /** The request has ended, one way or another. */
  forget({ key, request }: KeyedRequest): void {
    const origin = this.#originOf(request.url);
    origin.health.removeSuspect(key);
    this.#update(origin);
  }

  /** A retry has failed. If the host may be at fault, this finds out, and `outageOf` then tells. */
  async checkForOutage(keyed: KeyedRequest, visit: Visit, isLastTry: boolean): Promise<void> {
    const origin = this.#originOf(keyed.request.url);
    const { health } = origin;
    const isInDoubt = health.isSuspect || (isLastTry && health.suspectCount > 0);
    if (isInDoubt && !origin.outage) this.#beginCheck(origin, () => this.#findOutage(origin, keyed, visit));
    await origin.check;
  }

  /** So many URLs in a row got 401 or 403. Unless pages that were good still are, the origin is no longer asked. */
  checkForBlock(url: string, inARow: number): void {
    if (inARow < FORBIDDEN_IN_A_ROW) return;
    const origin = this.#originOf(url);
    // A row that was checked is checked again when it has doubled.
    if (origin.check || (inARow >= origin.checkedRow && inARow < origin.checkedRow * 2)) return;
    origin.checkedRow = inARow;
    this.#beginCheck(origin, async () => {
      const { knownGood } = origin.health;
      // A start page that still answers is believed only once.
      const isTest = knownGood && !(knownGood.isStart && inARow >= 2 * FORBIDDEN_IN_A_ROW);
      if (isTest && !isForbidden((await this.#probe(knownGood)).outcome)) return;
      const message = `${origin.name} refused ${inARow} URLs in a row, so it is no longer asked`;
      this.parts.observer.log('warning', `${message}. It may have blocked the crawl, or a login may have expired.`);
      this.parts.pauses.refuse(origin.name, failed('blocked', message), GIVEN_UP_MS);
    });
  }

  /** Forgets origins that are well, once there are many. */
  forgetIdle(): void {
    if (this.#origins.size < MOST_ORIGINS) return;
    for (const [name, origin] of this.#origins) {
      if (!origin.isHeld && origin.health.suspectCount === 0) this.#origins.delete(name);
    }
  }

  #originOf(url: string): Origin {
    const name = originOf(url);
    let origin = this.#origins.get(name);
    if (!origin) {
      origin = new Origin(name);
      const stored = this.parts.answered?.get(name);
      Object.assign(origin.health, { hasAnswered: stored !== undefined, knownGood: stored?.knownGood });
      this.#origins.set(name, origin);
    }
    return origin;
  }

  #update(origin: Origin): void {
    if (origin.isHeld) this.#held.add(origin);
    else if (this.#held.delete(origin)) origin.release();
  }

  #beginCheck(origin: Origin, check: () => Promise<void>): void {
    if (origin.check || this.parts.pauses.refusalOf(`${origin.name}/`)) return;
    origin.check = check()
      .catch(this.parts.onCrash)
      .finally(() => {
        origin.check = undefined;
        this.#update(origin);
      });
    this.#update(origin);
  }

  async #findOutage(origin: Origin, { request }: KeyedRequest, visit: Visit): Promise<void> {
    const { health } = origin;
    const test = this.#testFor(origin, visit);
    const answer = test && (await this.#probe(test));
    const isDown = answer !== undefined && looksLikeOutage(answer);
    // A 500 is most often a page's own, so it takes a failed test to blame it on the host.
    const isWeakTest = !test || answer?.isFromCdn || (test.isStart && !request.start);
    const isDownBehindTest = isWeakTest && visit.status !== 500 && health.failedAlike.count >= FAILURES_PAST_A_CACHE;
    if (isDown || isDownBehindTest) this.#waitOut(origin, visit, isDown ? test : undefined).catch(this.parts.onCrash);
    else health.blamePages();
  }

  /** The URL to test an origin with. A 502 comes from a proxy, which may well serve robots.txt itself. */
  #testFor({ name, health }: Origin, { status }: Visit): KnownGood | undefined {
    const robots = this.parts.obeysRobots ? { url: `${name}/robots.txt`, isStart: true as const } : undefined;
    // At a slow rate, a URL uses up its retries before the next has failed.
    const enoughSuspects = status === 500 ? SUSPECTS_WORTH_A_PAGE.after500 : SUSPECTS_WORTH_A_PAGE.afterOthers;
    const isMuchAtStake = health.suspectCount >= enoughSuspects || this.parts.hasMoreQueued?.(hostOf(`${name}/`));
    // On a busy machine, failures are retried before the good answers that came with them have been read.
    const unread = [...this.parts.attempts.unread].find(
      (request) => request.kind === 'page' && !request.start && originOf(request.url) === name,
    );
    const knownGood = (unread && asKnownGood(unread)) ?? health.knownGood;
    if (isMuchAtStake || status === 502) return knownGood ?? robots;
    if (status === 500) return undefined;
    return robots ?? (status === undefined ? knownGood : undefined);
  }

  async #probe({ url, headers }: KnownGood): Promise<Visit> {
    const request = { kind: 'robots', url, headers, rule: NO_RULE, depth: 0, isProbe: true } as const;
    return (await this.parts.attempts.make({ key: url, request })).visit;
  }

  async #waitOut(origin: Origin, first: Visit, test: KnownGood | undefined): Promise<void> {
    const { scheduler, observer, pauses, patience, stopping } = this.parts;
    const { name } = origin;
    const host = hostOf(`${name}/`);
    const { longestWaitMs } = patience;
    const [beganAt, givesUpAt] = [Date.now(), Date.now() + longestWaitMs];
    const askOthers = () => {
      origin.exemptions = OTHERS_PER_TRY;
      origin.release();
    };
    const outage = new Outage(causeOf(first), {
      givesUpAt,
      probe: test && (() => this.#probe(test)),
      askOthers: test ? undefined : askOthers,
      pauseLeftMs: () => pauses.leftMs(host),
      onWait: (cause, until) => observer.waits?.set(name, { for: name, cause, until, givesUpAt }),
      stopping,
    });
    origin.outage = outage;
    observer.log('info', `${name} is failing (${outage.cause}). Waiting for up to ${formatDuration(longestWaitMs)}.`);
    const isBack = await outage.tryUntilBack().finally(() => observer.waits?.delete(name));
    const waited = formatDuration(Date.now() - beganAt);
    if (!isBack) {
      const message = `${name} was given up after ${waited} (${outage.cause})`;
      observer.log('warning', `${message}. Its URLs are lost; \`limits.outage\` says how long to wait.`);
      pauses.refuse(name, failed('outage', message), GIVEN_UP_MS);
    } else if (!pauses.refusalOf(`${name}/`)) observer.log('info', `${name} is back after ${waited}.`);
    // A host that is back at once was more likely limiting the rate.
    if (isBack && !outage.hasAnsweredOthers && outage.tries === 1 && looksLikeThrottling(first)) {
      // A 429 has slowed it already.
      if (first.status === 503) scheduler.paceOf(host).slowDown(performance.now());
      origin.health.servedLater++;
    } else scheduler.paceOf(host).forgetComplaints();
    origin.outage = undefined;
    origin.exemptions = 0;
    origin.health.noteAnswer(performance.now());
    outage.releaseAll();
    this.#update(origin);
  }
}
