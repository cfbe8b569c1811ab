// Warns of a crawl that the site did not take for logged in.
import { toList } from '../../core/lists.ts';
import { NO_RULE } from '../../core/request.ts';
import { count } from '../../core/units.ts';
import type { RaisedWarning } from '../../core/warnings.ts';
import type { Plan } from '../../spider/compile.ts';
import { hostOf } from '../../urls/scope.ts';
import type { Evidence } from './evidence.ts';

/** A public site also has some links that need a login, so the redirects must far outnumber the pages that were read. */
const REDIRECTS_PER_PAGE = 3;

/** The warning if the cookies that `cookies.file` has for the start URLs have all expired. */
export async function expiredCookiesWarning({ fetch, starts }: Plan): Promise<RaisedWarning | undefined> {
  if (fetch.cookieFile === undefined) return undefined;
  const { readCookieFile } = await import('../../fetch/cookie-file.ts');
  const all = await readCookieFile(fetch.cookieFile);
  const hosts = [...starts.origins].map((origin) => hostOf(`${origin}/`));
  const forSite = all.filter(({ domain }) => hosts.some((host) => host === domain || host.endsWith(`.${domain}`)));
  const cookies = forSite.length > 0 ? forSite : all;
  const lastExpiry = cookies.reduce((last, { expires = Infinity }) => Math.max(last, expires), 0);
  if (cookies.length === 0 || lastExpiry > Date.now()) return undefined;
  const day = new Date(lastExpiry).toISOString().slice(0, 10);
  const message = `The site's cookies in \`cookies.file\` have all expired, the last on ${day}, so none was sent. Log in with a browser, and export them again.`;
  return { code: 'logged_out', at: ['cookies', 'file'], message };
}

function loginAdvice({ context: { spider } }: Plan): Pick<RaisedWarning, 'at'> & { advice: string } {
  if (spider.login) return { at: ['login'], advice: 'Check that `login.url` is that page, or set `login.expired`.' };
  if (typeof spider.cookies === 'object')
    return {
      at: ['cookies', 'file'],
      advice: 'The session in `cookies.file` may have expired; export the cookies again.',
    };
  return {
    at: ['start_urls'],
    advice: 'Add `login`, or give the cookies of a browser that is logged in as `cookies.file`.',
  };
}

export function loginRedirectWarning({ plan, run }: Evidence): RaisedWarning | undefined {
  // Expired cookies have been named as the cause.
  if (run.raised?.some(({ code }) => code === 'logged_out')) return undefined;
  const rules = toList(plan.context.spider.rules);
  const observed = Object.entries(run.observed?.rules ?? {});
  const pagesOf = ({ pages, loginPages = 0 }: (typeof observed)[number][1]) => pages - loginPages;
  const readNothing = observed.every(([, own]) => pagesOf(own) === 0);
  for (const [index, own] of observed) {
    const scrapes = Number(index) !== NO_RULE && rules[Number(index)]?.scrape !== undefined;
    if (!own.login || !(scrapes || readNothing)) continue;
    const { redirects, url } = own.login;
    const read = pagesOf(own) + (run.counters.skipped.once ?? 0);
    if (redirects <= read * REDIRECTS_PER_PAGE) continue;
    const { at, advice } = loginAdvice(plan);
    const were = `${count(redirects, 'page')} ${redirects === 1 ? 'was' : 'were'}`;
    return { code: 'logged_out', at, message: `${were} redirected to the login page ${url}. ${advice}` };
  }
  return undefined;
}
