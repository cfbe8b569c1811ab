// The table of pagination kinds, with the options of each and how it finds the next page.
import { tally } from '../../core/item.ts';
import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { HttpRequest } from '../../core/request.ts';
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

/** The keys that only some kinds take. Every kind takes `max`. */
export const PAGINATION_OPTIONS = ['cursor', 'start', 'step', 'in'] as const satisfies (keyof Paginate)[];

type PaginationOption = (typeof PAGINATION_OPTIONS)[number];
export type PaginationKind = Exclude<keyof Paginate, PaginationOption | 'max'>;
export type WrittenKinds = Required<Pick<Paginate, PaginationKind>>;

/** The request after this one, and the page number or cursor in it. Undefined at the end of the list. */
type NextRequest = (request: HttpRequest, page: PageContext) => { request: HttpRequest; value?: Json } | undefined;

/** One kind of pagination, compiled. */
export interface Pagination {
  nextRequest: NextRequest;
  /** It counts pages up, so only what they hold can say where they end. */
  countsPages?: boolean;
  /** Whether a link on a page only asks for another page of the same list. */
  isOtherPage?(link: string, pageUrl: string): boolean;
  /** A link without the number of the page that it stands on, as in `/login?next=/list?page=7`. */
  withoutPageNumber?(link: string, pageUrl: string): string;
}

interface PaginationEntry<Value> {
  /** How an error writes it among the choices. */
  usage: string;
  /** What its value is, for the error about an option that is used without it. */
  meaning: string;
  options: readonly PaginationOption[];
  /** Reports the conflicts among its options. `spiderPath` is that of `paginate`. */
  check?(paginate: Paginate, spiderPath: SpiderPath): void;
  compile(
    written: Value,
    paginate: Paginate,
    context: FieldContext,
    spiderPath: SpiderPath,
  ): Pagination | Promise<Pagination>;
}

function sendsBodies({ context: { spider } }: SpiderPath): boolean {
  const entries = [...toList(spider.start_urls), ...toList(spider.rules).flatMap(({ follow }) => toList(follow))];
  return entries.some((entry) => typeof entry === 'object' && ('body' in entry || 'method' in entry));
}

function checkSingle(field: Field, keys: ('all' | 'fields' | 'default' | 'required')[], spiderPath: SpiderPath): void {
  for (const key of keys.filter((name) => optionsOf(field)[name] !== undefined && optionsOf(field)[name] !== false)) {
    spiderPath
      .atKey(key)
      .error('conflict', `\`${key}\` cannot be used here: this field gives one value, or none at the end`);
  }
}

const toUrl = (request: HttpRequest, url: string | undefined) => (url ? { request: { ...request, url } } : undefined);

const byLinkHeader: NextRequest = (request, page) => {
  const href = nextInLinkHeader(headerText(headerValue(page.input.response.headers, 'link') ?? ''));
  // A header's URL is relative to the request, whatever `<base>` the body has.
  return href === undefined ? undefined : toUrl(request, webUrl(URL.parse(href, request.url)?.href ?? href, page));
};

function withParam(param: PageParam, request: HttpRequest, value: Json, page: PageContext): ReturnType<NextRequest> {
  const next = param.write(request, value);
  if (!next) tally(page.skipped, 'no_body');
  return next && { request: next, value };
}

async function compileNext(field: Field, context: FieldContext, spiderPath: SpiderPath): Promise<Pagination> {
  checkSingle(field, ['all', 'fields', 'default', 'required'], spiderPath);
  const urls = await compileTargets(field, false, { ...context, path: '(next)' }, spiderPath);
  return { nextRequest: (request, page) => toUrl(request, urls(page.body, page)[0]) };
}

function byNumber(param: PageParam, start: number, step: number): NextRequest {
  return (request, page) => {
    const written = toText(page.input.request.paging?.value ?? param.read(request));
    const current = /^-?\d{1,15}$/.test(written) ? Number(written) : start;
    return withParam(param, request, current + step, page);
  };
}

async function byCursor(
  param: PageParam,
  cursor: Field,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<NextRequest> {
  checkSingle(cursor, ['default', 'required'], spiderPath);
  const field = await compileField(cursor, { ...context, path: '(cursor)' }, spiderPath);
  return (request, page) => {
    const value = field.read(page.body, page);
    const ends = !hasValue(value) || value === false || toText(value) === toText(param.read(request));
    return ends ? undefined : withParam(param, request, value, page);
  };
}

function checkParam(paginate: Paginate, spiderPath: SpiderPath): void {
  for (const key of ['start', 'step'] as const) {
    if (paginate[key] === undefined || paginate.cursor === undefined) continue;
    spiderPath.atKey(key).error('conflict', `\`${key}\` is for page numbers, and cannot be used with \`cursor\``);
  }
  if (paginate.in === 'body' && !sendsBodies(spiderPath)) {
    spiderPath.at('in').error('conflict', 'no request of this spider has a body; give the start URL a `body`');
  }
}

async function compileParam(
  name: string,
  paginate: Paginate,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<Pagination> {
  const { cursor, start, step, in: where } = { ...DEFAULTS.paginate, ...paginate };
  const inQuery = queryParam(name);
  const param = where === 'body' ? bodyParam(name) : inQuery;
  return {
    nextRequest:
      cursor === undefined
        ? byNumber(param, start, step)
        : await byCursor(param, cursor, context, spiderPath.at('cursor')),
    countsPages: cursor === undefined,
    isOtherPage: (link, pageUrl) =>
      link.split('?')[0] === pageUrl.split('?')[0] && inQuery.read({ url: link }) !== undefined,
    withoutPageNumber(link, pageUrl) {
      const value = inQuery.read({ url: pageUrl });
      if (value === undefined) return link;
      const pair = `${name}=${toText(value)}`;
      return link.replaceAll(pair, '').replaceAll(encodeURIComponent(pair), '');
    },
  };
}

export const PAGINATION_KINDS: { [Kind in PaginationKind]: PaginationEntry<WrittenKinds[Kind]> } = {
  next: {
    usage: '`next`',
    meaning: 'the link to the next page',
    options: [],
    compile: (field, _paginate, context, spiderPath) => compileNext(field, context, spiderPath.at('next')),
  },
  param: {
    usage: '`param`',
    meaning: 'the name of the parameter',
    options: ['cursor', 'start', 'step', 'in'],
    check: checkParam,
    compile: compileParam,
  },
  link_header: {
    usage: '`link_header: true`',
    meaning: 'which follows the `Link` header',
    options: [],
    compile: () => ({ nextRequest: byLinkHeader }),
  },
};
