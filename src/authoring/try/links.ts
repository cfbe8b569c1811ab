// Works out what a run would do with each link of one page.

import { type FoundRequest, isWebUrl } from '../../core/request.ts';
import { PageBody } from '../../documents/body.ts';
import { pageLinks, resolveUrl } from '../../documents/links.ts';
import { Router } from '../../engine/records/router.ts';
import { bodyOptionsOf } from '../../extract/compile.ts';
import type { PageResult } from '../../extract/types.ts';
import { looksLikeLogout } from '../../fetch/login/signs.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { hostOf } from '../../urls/scope.ts';
import type { LoadedPage } from '../page-loader.ts';

export interface LinkOutcome {
  url: string;
  method?: string;
  body?: string;
  via: 'link' | 'carry' | 'next' | 'refresh';
  /** The label of the rule that would read it, or that denies it. */
  rule?: string;
  /** The rule was named, and not picked by the URL. */
  named?: true;
  /** Why it would not be fetched, as a run's summary names it. */
  skipped?: string;
}

/** The requests that the page's rule gives, in the order in which a run queues them. robots.txt is not asked. */
export function linkOutcomesOf(plan: Plan, page: LoadedPage, result: PageResult): LinkOutcome[] {
  const { request, response } = page;
  const { rules } = plan.extraction;
  const router = new Router(plan);
  // The page counts as a start URL, and those set the scope unless the spider does.
  if (plan.scope.implicit) for (const url of [page.askedUrl, response.url]) router.scope.add(hostOf(url));
  const seen = new Set([router.keyOf(request), ...(request.chain?.keys ?? [])]);
  const outcomeVia = (via: LinkOutcome['via']) => (found: FoundRequest) => {
    const { url, method, body } = found;
    const outcome: LinkOutcome = { url, ...(method && { method }), ...(body !== undefined && { body }), via };
    const routed = router.link(found, response.url, request.depth + Number(via === 'link' || via === 'carry'));
    if (routed === 'denied') outcome.rule = rules[found.rule ?? rules.findIndex((rule) => rule.matches(url))]?.label;
    if (typeof routed === 'string') return { ...outcome, skipped: routed };
    const key = router.keyOf(routed);
    if (seen.has(key)) outcome.skipped = 'duplicate';
    seen.add(key);
    return { ...outcome, rule: rules[routed.rule]?.label, ...(routed.named && { named: routed.named }) };
  };
  const carried = result.rows.flatMap(({ carry = [] }) => carry.flatMap((to) => (to.url === undefined ? [] : [to])));
  return [
    ...carried.map(outcomeVia('carry')),
    ...(result.next ? [result.next] : []).map(outcomeVia('next')),
    ...(result.requests ?? []).map(outcomeVia('link')),
    ...(result.refresh === undefined ? [] : [{ url: result.refresh }]).map(outcomeVia('refresh')),
    ...result.links.map((url): LinkOutcome => {
      const logsOut = plan.context.spider.login !== undefined && looksLikeLogout(url);
      return logsOut ? { url, via: 'link', skipped: 'logout' } : outcomeVia('link')({ url });
    }),
  ];
}

/** The page's links that its rule does not give at all. */
export function otherLinksOf(plan: Plan, { response }: LoadedPage, given: readonly LinkOutcome[]): LinkOutcome[] {
  const body = new PageBody(response, bodyOptionsOf(new SpiderPath(plan.context)));
  const reasons = new Map<string, string>();
  const unmarked = new Set(pageLinks(body, { nofollow: plan.context.spider.respect_nofollow === true }, {}));
  for (const url of pageLinks(body, { nofollow: false }, {}))
    reasons.set(url, unmarked.has(url) ? 'not_selected' : 'nofollow');
  for (const { name, attribs } of body.linking) {
    if ((name !== 'a' && name !== 'area') || attribs.href === undefined) continue;
    const url = resolveUrl(attribs.href, body);
    if (url === undefined || !isWebUrl(url)) reasons.set(url ?? attribs.href, url ? 'scheme' : 'invalid_url');
  }
  for (const { url } of given) reasons.delete(url);
  return [...reasons].map(([url, skipped]) => ({ url, via: 'link', skipped }));
}
