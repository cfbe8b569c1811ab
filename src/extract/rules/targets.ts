// Compiles the fields that give URLs: the entries of `follow`, and `paginate.next`.
import type { Element } from 'domhandler';
import { tally } from '../../core/item.ts';
import { hasValue, type Json } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { PageBody } from '../../documents/body.ts';
import { postbackOf } from '../../documents/forms/postback.ts';
import { linksWithin, pageLinks, resolveUrl } from '../../documents/links.ts';
import { isElement } from '../../documents/nodes.ts';
import { toRequested } from '../../documents/resolve.ts';
import type { Field } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileCleanUp } from '../fields/clean-up.ts';
import { type FieldContext, type Find, NOTHING } from '../fields/find.ts';
import { isNode, type Match, oncePerPage, type PageContext } from '../fields/page-context.ts';
import { plainValue } from '../fields/parts.ts';
import { compileSource, optionsOf } from '../fields/source.ts';

/** Absolute http(s) URLs without fragments, each once. */
export type FindUrls = (scope: Match, page: PageContext) => string[];

/** The URL to request for a link. One that cannot be requested is counted. */
export function webUrl(href: Json, { body, skipped, budget }: PageContext): string | undefined {
  const url = typeof href === 'object' || typeof href === 'boolean' ? undefined : resolveUrl(String(href), body);
  budget.spendOn(url);
  if (url !== undefined && /^https?:/.test(url)) return toRequested(url, body);
  tally(skipped, url === undefined ? 'invalid_url' : 'scheme');
  return undefined;
}

/** Feeds and sitemaps give a URL as the text of an element, and a script has no links but in its text. */
function holdsUrlAsText(element: Element, page: PageContext): boolean {
  if (!page.isXml(element)) return element.name === 'script';
  return element.attribs.href === undefined && !element.children.some(isElement);
}

const UNSENT_POSTBACK = 'has ASP.NET postback links, which `follow` sends only as `form: SELECTOR`';
const ANY_LINK = { nofollow: false };

/** The links that the page marks `nofollow`, whichever field finds them. */
function nofollowLinks(body: PageBody): Set<string> {
  const marked = new Set(pageLinks(body, ANY_LINK, {}));
  for (const url of pageLinks(body, { nofollow: true }, {})) marked.delete(url);
  return marked;
}

function linksAt(path: string): Find {
  return (match, page) => {
    const { body, skipped } = page;
    if (match instanceof PageBody) return pageLinks(body, ANY_LINK, skipped);
    if (!isNode(match) || !isElement(match) || holdsUrlAsText(match, page)) {
      return [plainValue(match, page)].flat().filter(hasValue);
    }
    const { href } = match.attribs;
    if (href !== undefined && page.isXml(match)) return [href];
    const links = linksWithin([match], body, ANY_LINK, skipped);
    if (links.length > 0) return links;
    page.tracer?.note(path, `<${match.name}> holds no link to follow`);
    if (path !== '(next)' && postbackOf(match) && !body.cautions.includes(UNSENT_POSTBACK))
      body.cautions.push(UNSENT_POSTBACK);
    return NOTHING;
  };
}

export async function compileTargets(
  field: Field,
  all: boolean,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<FindUrls> {
  // A date that `write` spells as an address is the element's text, not one of its links.
  const take: Find =
    optionsOf(field).write === undefined ? linksAt(context.path) : (match, page) => [plainValue(match, page)];
  const find = await compileSource(field, context, spiderPath, take);
  const cleanUp = await compileCleanUp(optionsOf(field), context, spiderPath);
  const marked = spiderPath.context.spider.respect_nofollow ? oncePerPage(nofollowLinks) : undefined;
  return (scope, page) => {
    // Even without `all`, every link is found, since a regex or its scheme may rule the first one out.
    const hrefs = [...new Set(find(scope, page, true) as Json[])];
    const urls = new Set<string>();
    for (const href of cleanUp ? toList(cleanUp(hrefs, page)).flat() : hrefs) {
      const url = hasValue(href) && href !== false ? webUrl(href, page) : undefined;
      if (url === undefined) continue;
      if (marked?.(page).has(url)) tally(page.skipped, 'nofollow');
      else urls.add(url);
      if (!all && urls.size > 0) break;
    }
    page.budget.spendValues(urls.size);
    return [...urls];
  };
}
