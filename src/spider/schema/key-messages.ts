// Explains an unknown key, and suggests the one that was meant.
import { nearest } from '../../core/suggest.ts';
import type { SourceNode } from '../source.ts';
import { formsOf, keysOf, type Schema, SPIDER_SCHEMA } from './schema.ts';
import { series, ticked } from './value-messages.ts';

const MOST_LISTED_KEYS = 14;

/** Scrapy's names, in lower case, and what does their job here. */
const FROM_SCRAPY = new Map(
  Object.entries({
    allow: '`match` in a rule',
    deny: 'a rule with only `match`, above the others',
    allow_domains: '`allowed_domains`',
    deny_domains: 'a rule with only `match`, above the others',
    callback: '`scrape` in a rule, or `rule` to name the rule for a request',
    parse: '`scrape` in a rule',
    cb_kwargs: '`carry: true` in a `follow` entry',
    link_extractor: '`match` and `follow` in a rule',
    restrict_css: '`follow` with a selector',
    restrict_xpaths: '`follow` with a selector',
    start_requests: '`start_urls`, whose entries can be requests',
    sitemap_urls: '`start_urls: [{ sitemap: URL }]`',
    custom_settings: 'top-level keys such as `rate_limit`, `concurrency` and `limits`',
    download_delay: '`rate_limit: { requests: 1, per: 2s }`',
    autothrottle_enabled: '`rate_limit: { adaptive: true }`',
    download_timeout: '`timeout`',
    download_maxsize: '`limits.response_size`',
    concurrent_requests: '`concurrency.total`',
    concurrent_requests_per_domain: '`concurrency.per_host`',
    robotstxt_obey: '`robots`',
    retry_times: '`retries`',
    depth_limit: '`limits.depth`',
    closespider_pagecount: '`limits.pages`',
    closespider_itemcount: '`limits.items`',
    closespider_timeout: '`limits.time`',
    closespider_errorcount: '`limits.errors`',
    default_request_headers: '`headers`',
    cookies_enabled: '`cookies`',
    httpcache_enabled: '`cache`',
    handle_httpstatus_list: '`handle_status_codes`',
    httperror_allowed_codes: '`handle_status_codes`',
    item_pipelines: '`pipeline`',
    feeds: '`outputs`',
    feed_uri: '`outputs`',
    formdata: '`body: { form: … }`',
  }),
);

/** Words that people try, by the key that they mean. Each counts only where that key is allowed. */
const SYNONYMS: Record<string, string[]> = {
  css: ['selector', 'select'],
  json: ['jsonpath', 'json_path'],
  attr: ['attribute'],
  all: ['multiple', 'many', 'getall'],
  regex: ['re', 'pattern'],
  match: ['pattern', 'regex', 'url', 'url_pattern'],
  scrape: ['fields', 'extract', 'item'],
  each: ['rows', 'for_each', 'foreach'],
  paginate: ['pagination'],
  start_urls: ['url', 'urls', 'start', 'seeds'],
  allowed_domains: ['domains'],
  file: ['path', 'filename'],
  exclude: ['remove', 'without', 'ignore'],
  internal: ['hidden', 'private'],
  extends: ['include', 'inherit', 'inherits', 'base', 'import'],
  keep_if: ['filter', 'where'],
  pages: ['max_pages'],
  items: ['max_items'],
  depth: ['max_depth'],
};

const RULE_KEYS = keysOf(SPIDER_SCHEMA.definitions?.rule ?? {});

/** The allowed key that an unknown one was meant to be. */
export function meantKey(key: string, form: Schema): string | undefined {
  const keys = keysOf(form);
  const synonym = keys.find((known) => SYNONYMS[known]?.includes(key));
  return synonym ?? (FROM_SCRAPY.has(key.toLowerCase()) ? undefined : nearest(key, keys));
}

/** The places where a key is allowed, nearest the top first, as dotted paths without list indexes. */
function pathsAllowing(key: string): string[] {
  const allowedPaths = new Set<string>();
  const queue: [Schema, string][] = [[SPIDER_SCHEMA, '']];
  const seen = new Set<Schema>();
  for (const [schema, path] of queue) {
    for (const form of formsOf(schema)) {
      if (seen.has(form)) continue;
      seen.add(form);
      if (keysOf(form).includes(key)) allowedPaths.add(path);
      const below = (step: string) => (path ? `${path}.${step}` : step);
      if (form.items) queue.push([form.items, path]);
      if (form.additionalProperties) queue.push([form.additionalProperties, below('NAME')]);
      for (const [name, inner] of Object.entries(form.properties ?? {})) queue.push([inner, below(name)]);
    }
  }
  return [...allowedPaths];
}

function describePath(path: string): string {
  if (path === '') return 'at the top level';
  if (path === 'rules') return 'in a rule';
  if (/^rules\.(each|scrape\.NAME)$/.test(path)) return 'in a field';
  return `under ${ticked(path.replace(/^rules\./, ''))}`;
}

/** `here` is the path of the map, without list indexes. */
export function explainUnknownKey(key: string, value: SourceNode, form: Schema, here: string): string {
  const unknown = `unknown key ${ticked(key)}`;
  const isBare = value.kind === 'scalar' && value.value === null && value.written === undefined;
  if (isBare && /^\w+:\S/.test(key)) return `${unknown}; a key needs a space after its colon`;
  if (/[\p{Cf}\u00a0]/u.test(key)) return `${unknown}; it has an invisible character in it, so type it again`;
  const meant = meantKey(key, form);
  if (meant) return `${unknown}; did you mean ${ticked(meant)}?`;
  if (isBare) return `${unknown}; inside \`{ }\` a comma ends a value, so put a value that has one in quotes`;
  const scrapy = FROM_SCRAPY.get(key.toLowerCase());
  if (scrapy) return `${unknown}; that is Scrapy's name, and here it is ${scrapy}`;
  const inRule = here === '' && RULE_KEYS.find((known) => SYNONYMS[known]?.includes(key));
  if (inRule) return `${unknown}; did you mean ${ticked(inRule)}, in an entry of \`rules\`?`;
  const bare = key.replace(/^max_/, '');
  const allowedPaths = pathsAllowing(bare).filter((allowed) => allowed !== here);
  if (bare !== key && allowedPaths.includes('limits')) return `${unknown}; did you mean \`${bare}\` under \`limits\`?`;
  if (bare === key && allowedPaths.length > 0) {
    const close = allowedPaths.filter((allowed) => allowed.split('.')[0] === here.split('.')[0]);
    const places = [...new Set((close.length > 0 ? close : allowedPaths).slice(0, 2).map(describePath))];
    return `${unknown} here; it belongs ${series(places)}`;
  }
  if (here === '') return `${unknown}; start a key of your own with \`x-\``;
  const keys = keysOf(form);
  return keys.length > MOST_LISTED_KEYS ? unknown : `${unknown}; the keys here are ${keys.join(', ')}`;
}
