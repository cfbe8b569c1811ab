import { tally } from '../../core/item.ts';
import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { FoundRequest, HttpRequest } from '../../core/request.ts';
import { headerText, headerValue } from '../../core/response.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import type { Field, Paginate } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileField } from '../fields/field.ts';
import type { FieldContext } from '../fields/find.ts';
import type { PageContext } from '../fields/page-context.ts';
import { optionsOf } from '../fields/source.ts';
import { nextInLinkHeader } from './link-header.ts';
import { bodyParam, type PageParam, queryParam } from './page-param.ts';
import { compileTargets, webUrl } from './targets.ts';

export interface Pager {
  /** It counts pages up, so only what they hold can say where they end. */
  counts: boolean;
  /** Whether a link on a page only asks for it with another value of `param`. */
  isOtherPage(link: string, page: string): boolean;
  /** A link less the number of the page that it stands on, as in `/login?next=/list?page=7`. */
  unnumbered(link: string, page: string): string;
  /** The request for the page after this one, whose rows have this digest. */
  next(reading: PageContext, digest: string | undefined): FoundRequest | undefined;
}

type Step = (request: HttpRequest, reading: PageContext) => { request: HttpRequest; value?: Json } | undefined;

function checkKeys(paginate: Paginate, place: SpiderPath): void {
  const has = (key: keyof Paginate) => paginate[key] !== undefined && paginate[key] !== false;
  const [kind, other] = (['next', 'param', 'link_header'] as const).filter(has);
  if (other)
    place.atKey(other).error('conflict', `\`${other}\` cannot be used with \`${kind}\`; choose one way to page`);
  const stray = (['cursor', 'start', 'step', 'in'] as const).filter((key) => has(key) && !has('param'));
  for (const key of stray) place.atKey(key).error('conflict', `\`${key}\` needs \`param\`, the name of the parameter`);
  if (!kind && stray.length === 0) place.error('conflict', '`paginate` needs `next`, `param` or `link_header: true`');
  for (const key of (['start', 'step'] as const).filter((name) => has(name) && has('cursor') && has('param'))) {
    place.atKey(key).error('conflict', `\`${key}\` is for page numbers, and cannot be used with \`cursor\``);
  }
  if (paginate.step === 0) place.at('step').error('value', 'a `step` of 0 asks for the same page again');
  if (paginate.in === 'body' && has('param') && !sendsBodies(place)) {
    place.at('in').error('conflict', 'no request of this spider has a body; give the start URL a `body`');
  }
}

function sendsBodies({ context: { spider } }: SpiderPath): boolean {
  const entries = [...toList(spider.start_urls), ...toList(spider.rules).flatMap(({ follow }) => toList(follow))];
  return entries.some((entry) => typeof entry === 'object' && ('body' in entry || 'method' in entry));
}

function checkSingle(field: Field, keys: ('all' | 'fields' | 'default' | 'required')[], place: SpiderPath): void {
  for (const key of keys.filter((name) => optionsOf(field)[name] !== undefined && optionsOf(field)[name] !== false)) {
    place
      .atKey(key)
      .error('conflict', `\`${key}\` cannot be used here: this field gives one value, or none at the end`);
  }
}

const toUrl = (request: HttpRequest, url: string | undefined) => (url ? { request: { ...request, url } } : undefined);

const byLinkHeader: Step = (request, reading) => {
  const href = nextInLinkHeader(headerText(headerValue(reading.page.response.headers, 'link') ?? ''));
  // A header's URL is relative to the request, whatever `<base>` the body has.
  return href === undefined ? undefined : toUrl(request, webUrl(URL.parse(href, request.url)?.href ?? href, reading));
};

function withParam(param: PageParam, request: HttpRequest, value: Json, reading: PageContext): ReturnType<Step> {
  const next = param.write(request, value);
  if (!next) tally(reading.skipped, 'no_body');
  return next && { request: next, value };
}

async function compileStep(paginate: Paginate, context: FieldContext, place: SpiderPath): Promise<Step> {
  const { next, cursor, param: name, start, step, in: where } = { ...DEFAULTS.paginate, ...paginate };
  if (next !== undefined) {
    checkSingle(next, ['all', 'fields', 'default', 'required'], place.at('next'));
    const urls = await compileTargets(next, false, { ...context, path: '(next)' }, place.at('next'));
    return (request, reading) => toUrl(request, urls(reading.body, reading)[0]);
  }
  if (name === undefined) return byLinkHeader;
  const param = where === 'body' ? bodyParam(name) : queryParam(name);
  if (cursor === undefined) {
    return (request, reading) => {
      const current = toText(reading.page.request.paging?.value ?? param.read(request));
      return withParam(param, request, (/^-?\d{1,15}$/.test(current) ? Number(current) : start) + step, reading);
    };
  }
  checkSingle(cursor, ['default', 'required'], place.at('cursor'));
  const field = await compileField(cursor, { ...context, path: '(cursor)' }, place.at('cursor'));
  return (request, reading) => {
    const value = field.read(reading.body, reading);
    const ends = !hasValue(value) || value === false || toText(value) === toText(param.read(request));
    return ends ? undefined : withParam(param, request, value, reading);
  };
}

export async function compilePaginate(paginate: Paginate, context: FieldContext, place: SpiderPath): Promise<Pager> {
  checkKeys(paginate, place);
  const step = await compileStep(paginate, context, place);
  const inQuery = paginate.param === undefined ? undefined : queryParam(paginate.param);
  return {
    counts: paginate.param !== undefined && paginate.cursor === undefined,
    isOtherPage: (link, page) =>
      inQuery !== undefined && link.split('?')[0] === page.split('?')[0] && inQuery.read({ url: link }) !== undefined,
    unnumbered(link, page) {
      const value = inQuery?.read({ url: page });
      if (value === undefined) return link;
      const pair = `${paginate.param}=${toText(value)}`;
      return link.replaceAll(pair, '').replaceAll(encodeURIComponent(pair), '');
    },
    next(reading, previous) {
      const { url, method, headers, body, rule, paging } = reading.page.request;
      const kept = { url, ...(method && { method }), ...(headers && { headers }), ...(body !== undefined && { body }) };
      const found = step(kept, reading);
      if (!found) return undefined;
      const number = (paging?.number ?? 1) + 1;
      if (number > (paginate.max ?? Infinity)) {
        tally(reading.skipped, 'max_pages');
        return undefined;
      }
      const { request, ...value } = found;
      return { ...request, rule, paging: { number, ...value, ...(previous && { previous }) } };
    },
  };
}
