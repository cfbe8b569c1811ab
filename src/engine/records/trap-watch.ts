// Notices a site that gives the same pages at ever new addresses, and warns when it is cut off.
import type { PageRequest } from '../../core/request.ts';
import type { SeenKeys } from '../../state/seen-keys.ts';
import { hostOf } from '../../urls/scope.ts';
import { isKnownSession, sessionNamesIn, sessionOf, withoutSession, withoutTokens } from '../../urls/sessions.ts';
import { growsFrom } from '../../urls/traps.ts';
import type { RunReporter } from './run-reporter.ts';

/** A page's links are followed from this many of its copies. */
const MOST_COPIES = 30;
const REMEMBERED_PAGES = 5000;
/** A parameter is a session id once it has given this many copies each, of this many different pages. */
const SESSION_EVIDENCE = { copies: 2, pages: 2 };
/** A healthy site hands out a few ids before its cookie takes over. */
const MOST_SESSION_CHANGES = 3;

interface KnownPage {
  /** The first addresses at which it came. */
  urls: string[];
  /** How often it came at an address made from one of those. Equal pages side by side, as in two manuals, are none. */
  copies: number;
}

/** Cuts off URL traps. It keeps its counts in memory, so a resumed run finds a trap anew. */
export class TrapWatch {
  readonly #pages = new Map<string, KnownPage>();
  /** By host and parameter: the pages that it has given copies of. */
  readonly #copiedBy = new Map<string, Set<string>>();
  /** By URL without its tokens: the digest of the page there, or null once two different ones have come. */
  readonly #digestByBareUrl = new Map<string, string | null>();
  #sessionChanges = 0;
  #hasSeenSession = false;

  constructor(
    private readonly reporter: RunReporter,
    private readonly seen: SeenKeys,
  ) {}

  /** Notes a page by its digest, and says whether it has come so often that its links are not to be followed. */
  isCopy(url: string, digest: string): boolean {
    const page = this.#pages.get(digest) ?? { urls: [], copies: 0 };
    // The newest goes last, so that the first is the one to forget.
    this.#pages.delete(digest);
    this.#pages.set(digest, page);
    if (this.#pages.size > REMEMBERED_PAGES) this.#pages.delete(this.#pages.keys().next().value ?? '');
    const bare = withoutTokens(url);
    if (sessionNamesIn(url).length > 0) this.#noteDigest(bare, digest);
    const isRenamed = bare !== url && page.urls.some((earlier) => earlier !== url && withoutTokens(earlier) === bare);
    if (isRenamed || page.urls.some((earlier) => growsFrom(url, earlier))) page.copies++;
    if (page.urls.length < MOST_COPIES) page.urls.push(url);
    if (isRenamed && page.copies === SESSION_EVIDENCE.copies && !this.#namesPages(url))
      this.#suspectParameters(url, bare);
    return page.copies >= MOST_COPIES;
  }

  /** Whether the request is for a page that was queued before under another session id. `key` is its key. */
  isInNewSession({ url, referrer = '' }: PageRequest, key: string): boolean {
    const isLearnt = (name: string) => this.#hasProvedSession(url, name) && !this.#namesPages(url);
    const isSession = (name: string) => isKnownSession(name, url) || isLearnt(name);
    const bare = withoutSession(key, isSession);
    // The prefix keeps it apart from real keys, under which rows may wait for an outcome.
    if (bare === key) return this.#hasSeenSession && this.seen.has(`t${bare}`);
    this.#hasSeenSession = true;
    if (this.seen.addIfNew(`t${bare}`) && !this.seen.has(bare)) return false;
    const [earlier, now] = [sessionOf(referrer, isSession), sessionOf(url, isSession)];
    const keepsChanging = earlier !== '' && earlier !== now && ++this.#sessionChanges === MOST_SESSION_CHANGES;
    // A name that was only learnt may yet be wrong, so no link is left out for it in silence.
    const isGuess = sessionNamesIn(url).some((name) => !isKnownSession(name, url) && isLearnt(name));
    if (keepsChanging || (isGuess && !this.seen.has(key))) {
      const advice = 'To ignore the id from the start, name its parameter under `drop_params` in `canonicalize`.';
      this.#warn(
        `The site gives its links ever new session ids, as in ${url}, so they were followed only once. ${advice}`,
      );
    }
    return true;
  }

  warnOfCopies(url: string): void {
    const advice = 'To leave such URLs out, add a rule that has only a `match` for them.';
    this.#warn(
      `The site gives the same page at ever new addresses, such as ${url}, so its links were cut off. ${advice}`,
    );
  }

  /** For a link that is over `limits.url_repeats` or `limits.url_length`. One that is merely long is no trap. */
  warnOfGrowth(url: string, referrer: string, reason: 'url_trap' | 'url_length'): void {
    if (reason === 'url_length' && !growsFrom(url, referrer)) return;
    const limit = reason === 'url_trap' ? 'url_repeats' : 'url_length';
    const message = `Links that grow without end were cut off, such as ${url.slice(0, 200)}. If they are real pages, raise \`limits.${limit}\`.`;
    this.reporter.warn({ code: 'trap', message, at: ['limits', limit] });
  }

  #warn(message: string): void {
    this.reporter.warn({ code: 'trap', message });
  }

  #noteDigest(bare: string, digest: string): void {
    const known = this.#digestByBareUrl.get(bare);
    if (known === undefined && this.#digestByBareUrl.size >= REMEMBERED_PAGES) return;
    this.#digestByBareUrl.set(bare, known === undefined || known === digest ? digest : null);
  }

  /** Whether other values have given other pages at this address, as with `story?sid=7`. */
  #namesPages(url: string): boolean {
    return this.#digestByBareUrl.get(withoutTokens(url)) === null;
  }

  #suspectParameters(url: string, bare: string): void {
    for (const name of sessionNamesIn(url)) {
      const key = `${hostOf(url)} ${name}`;
      const pages = this.#copiedBy.get(key) ?? new Set();
      if (pages.size < SESSION_EVIDENCE.pages) this.#copiedBy.set(key, pages.add(bare));
    }
  }

  #hasProvedSession(url: string, name: string): boolean {
    return this.#copiedBy.size > 0 && this.#copiedBy.get(`${hostOf(url)} ${name}`)?.size === SESSION_EVIDENCE.pages;
  }
}
