// Resolves the links of a page to absolute URLs.
import { withoutFragment, withRouteOnly } from '../core/fragments.ts';
import type { PageBody } from './body.ts';
import { encodeQuery, UTF_8 } from './encoding.ts';
import { detached } from './nodes.ts';

/** A path and query that the URL parser would leave as they are, unless the path has dot segments. */
const PLAIN_REFERENCE = /^[\w.~/+,;=@!$()*-][\w.~/+,;=@!$()*%-]*(?:\?[\w.~/+,;=@!$()*%&:[\]?-]*)?$/;
const DOT_SEGMENT = /(?:^|\/)(?:\.|%2e){1,2}(?:[/?]|$)/i;
/** A host that the URL parser would leave as it is, unless it has punycode, which must be checked. */
const PLAIN_ORIGIN = /^https?:\/\/(?:[a-z\d-]{1,63}\.){1,8}[a-z]{1,63}(?=\/)/;
/** The origin, the folder and the rest of an http(s) URL as the URL parser writes it, less its fragment. */
const URL_PARTS = /^(https?:\/\/[^/]+)((?:[^?#]*\/))[^#]*/;

const isPlainReference = (reference: string) => PLAIN_REFERENCE.test(reference) && !DOT_SEGMENT.test(reference);

/** True for most absolute links, and only for those that the URL parser would give back unchanged. */
export function isNormalUrl(href: string): boolean {
  const origin = PLAIN_ORIGIN.exec(href)?.[0];
  return origin !== undefined && !origin.includes('xn--') && isPlainReference(href.slice(origin.length));
}

function withEncodedQuery(href: string, encoding: string): string {
  if (encoding === UTF_8) return href;
  const [, path, query, fragment] = /^([^?#]*\?)([^#]*)(.*)$/s.exec(href) ?? [];
  if (query === undefined || !/[\x80-\uffff]/.test(query)) return href;
  const encoded = encodeQuery((fragment ? query : query.replace(/(?<! ) +$/, '')).replace(/[\t\n\r]/g, ''), encoding);
  return `${path}${encoded}${fragment}`;
}

/** An absolute URL of any scheme, as a browser makes it from a link on this page. */
export function resolveUrl(href: string, body: PageBody): string | undefined {
  return URL.parse(withEncodedQuery(href, body.encoding), body.baseUrl)?.href;
}

/** A link of this page as it is requested: with no fragment, unless that is a route which a rule may render. */
export const toRequested = (url: string, body: PageBody): string =>
  body.keepsRoutes ? withRouteOnly(url) : withoutFragment(url);

/**
 * Resolves the many links of one page, and drops their fragments. Most links are plain paths, which are joined to
 * the base without the URL parser.
 */
export function linkResolver(body: PageBody): (href: string) => string | undefined {
  const [page, origin, folder] = URL_PARTS.exec(body.baseUrl) ?? [];

  function joined(href: string): string | undefined {
    if (origin === undefined || folder === undefined) return undefined;
    if (href === '' || href === '#') return page;
    let rest = href.startsWith(origin) && href[origin.length] === '/' ? href.slice(origin.length) : href;
    let parent = rest.startsWith('/') ? '' : folder;
    while (rest.startsWith('../')) {
      parent = parent.slice(0, parent.lastIndexOf('/', parent.length - 2) + 1);
      rest = rest.slice(3);
    }
    rest = withoutFragment(rest);
    if (rest.startsWith('//') || !isPlainReference(rest)) return undefined;
    return detached(origin + parent + rest);
  }

  return (href) => {
    if (isNormalUrl(href)) return detached(href);
    const url = joined(href) ?? resolveUrl(href, body);
    return url && withoutFragment(url);
  };
}
