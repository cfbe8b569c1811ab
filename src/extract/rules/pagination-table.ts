// The table of pagination kinds, with the options of each and how it finds the next page.
import { tally } from '../../core/item.ts';
import { hasValue, type Json, toText } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { HttpRequest, Paging } from '../../core/request.ts';
import { headerText, headerValue } from '../../core/response.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import type { Field, Paginate } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';
import { compileField } from '../fields/field.ts';
import type { FieldContext } from '../fields/find.ts';
import type { PageContext } from '../fields/page-context.ts';
import { optionsOf } from '../fields/source.ts';
import { compileFormPaging, compilePostback } from './form-paging.ts';
import { inLinkHeader } from './link-header.ts';
import { countsFromZero } from './list-signs.ts';
import { headersAfterForm, withoutForeignToken } from './next-headers.ts';
import { bodyParam, type PageParam, queryParam } from './page-param.ts';
import { compileTargets, webUrl } from './targets.ts';

/** The keys that only some kinds take. Every kind takes `max`. */
export const PAGINATION_OPTIONS = ['cursor', 'start', 'step', 'in', 'fields'] as const satisfies (keyof Paginate)[];

type PaginationOption = (typeof PAGINATION_OPTIONS)[number];
export type PaginationKind = Exclude<keyof Paginate, PaginationOption | 'max'>;
/** The keys whose value is a field. */
export type SelectorKey =
  { [Key in keyof Paginate]-?: Field extends Paginate[Key] ? Key : never }[keyof Paginate] | 'form' | 'click';
export type WrittenKinds = Required<Pick<Paginate, PaginationKind>>;

/** The request after this one, and where the list stands with it. */
export interface NextPage extends Pick<Paging, 'value' | 'base' | 'link'> {
  request: HttpRequest;
  /** It is the same request as this one, and is to be sent all the same. */
  isSame?: boolean;
}

/** Undefined at the end of the list. */
type NextRequest = (request: HttpRequest, page: PageContext) => NextPage | undefined;

/** One kind of pagination, compiled. */
export interface Pagination {
  nextRequest: NextRequest;
  /** The browser moves through the list, and no request is made for it. */
  inBrowser?: true;
  /** The fields that count the rows through all of a scrolled list, of which the page may show only a part. */
  rankFields?: string[];
  /** It counts pages up, so only what they hold can say where they end. */
  countsPages?: boolean;
  /** The name of the parameter that it steps, and the number that the first page stands for. */
  param?: string;
  start?: number;
  /** Whether a link on a page only asks for another page of the same list. */
  isOtherPage?(link: string, page: PageContext): boolean;
  /** Why the request after a list's first page may not be for its second. */
  doubtStart?(page: PageContext): string | undefined;
}

interface PaginationEntry<Value> {
  /** How an error writes it among the choices. */
  usage: string;
  /** What its value is, for the error about an option that is used without it. */
  meaning: string;
  options: readonly PaginationOption[];
  /** The key whose field finds the next page in this one. A run warns if that never finds anything. */
  selector?: SelectorKey;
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
  return entries.some(
    (entry) => typeof entry === 'object' && ('body' in entry || 'method' in entry || 'form' in entry),
  );
}

function checkSingle(field: Field, keys: ('all' | 'fields' | 'default' | 'required')[], spiderPath: SpiderPath): void {
  for (const key of keys.filter((name) => optionsOf(field)[name] !== undefined && optionsOf(field)[name] !== false)) {
    spiderPath
      .atKey(key)
      .error('conflict', `\`${key}\` cannot be used here: this field gives one value, or none at the end`);
  }
}

/** An API wants its next link asked as the first page was. If the first try shows otherwise, `link` is tried with GET. */
function toUrl(request: HttpRequest, url: string | undefined, page: PageContext): NextPage | undefined {
  if (!url) return undefined;
  // A browser does not send a page's form again to follow a link.
  if (page.input.request.search && page.body.kind === 'html')
    return { request: { url, headers: headersAfterForm(request, url, page) } };
  // Like a cursor that stays the same. In HTML such a link is the dead button of a last page.
  if (url === request.url && page.input.request.paging && page.body.json !== undefined)
    return { request, isSame: true };
  const isFirstTry = request.method === 'POST' && !page.input.request.paging;
  return { request: { ...withoutForeignToken(request, url, page), url }, ...(isFirstTry && { link: url }) };
}

const byLinkHeader: NextRequest = (request, page) => {
  const href = inLinkHeader(headerText(headerValue(page.input.response.headers, 'link') ?? ''), 'next');
  // A header's URL is relative to the request, whatever `<base>` the body has.
  return href === undefined
    ? undefined
    : toUrl(request, webUrl(URL.parse(href, request.url)?.href ?? href, page), page);
};

function withParam(param: PageParam, request: HttpRequest, value: Json, page: PageContext): ReturnType<NextRequest> {
  const next = param.write(request, value);
  if (!next) tally(page.skipped, 'no_body');
  return next && { request: next, value };
}

export async function compileNext(field: Field, context: FieldContext, spiderPath: SpiderPath): Promise<Pagination> {
  checkSingle(field, ['all', 'fields', 'default', 'required'], spiderPath);
  const urls = await compileTargets(field, false, { ...context, path: '(next)' }, spiderPath);
  const postback = await compilePostback(field, { ...context, path: '(next)' }, spiderPath);
  return { nextRequest: (request, page) => postback(request, page) ?? toUrl(request, urls(page.body, page)[0], page) };
}

const isPageNumber = (text: string) => /^-?\d{1,15}$/.test(text);

function byNumber(param: PageParam, start: number, step: number): NextRequest {
  return (request, page) => {
    const written = toText(page.input.request.paging?.value ?? param.read(request));
    return withParam(param, request, (isPageNumber(written) ? Number(written) : start) + step, page);
  };
}

/** The check of a list whose first page is only assumed to be number 1. `numberIn` reads the number in a URL. */
function zeroCheck(paginate: Paginate, numberIn: (url: string, page: PageContext) => string | undefined) {
  if (paginate.start !== undefined || paginate.step !== undefined) return undefined;
  return (page: PageContext) => {
    const { url } = page.input.request;
    const inLink = (link: string) => numberIn(URL.parse(link, page.body.baseUrl)?.href ?? url, page);
    if (numberIn(url, page) !== undefined || !countsFromZero(page.body, inLink)) return undefined;
    return 'its pages seem to count from 0, so going on with 2 leaves out the second; add `start: 0`';
  };
}

/** Stands for the page number in a URL, to find its place. */
const SAMPLE_NUMBER = '918273645';

function compileUrl(written: string, paginate: Paginate, spiderPath: SpiderPath): Pagination {
  const { start, step } = { ...DEFAULTS.paginate, ...paginate };
  const template = compileTemplate(written, { secrets: true, lookups: true, extra: ['n', 'page.url'] }, spiderPath);
  if (!template.names.includes('n'))
    spiderPath.error('template', '`url` needs `{{ n }}` where the page number goes, as in `/list/{{ n }}/all`');
  if (/^(?!https?:)[a-z][a-z\d+.-]*:/i.test(written))
    spiderPath.error('url', '`url` must be an http or https URL, or a path');
  const baseOf = ({ input: { request } }: PageContext) => request.paging?.base ?? request.url;
  const urlOf = (n: Json, page: PageContext) => {
    const text = template.url({ n, page: { url: baseOf(page) } });
    return URL.parse(text, baseOf(page))?.href ?? text;
  };
  const numberIn = (url: string, page: PageContext) => {
    const sample = urlOf(SAMPLE_NUMBER, page);
    const number = /^-?\d{1,15}/.exec(url.slice(sample.indexOf(SAMPLE_NUMBER)))?.[0];
    const bare = (text: string) => text.replace(/\/$/, '');
    return number !== undefined && bare(sample.replaceAll(SAMPLE_NUMBER, number)) === bare(url) ? number : undefined;
  };
  return {
    nextRequest(request, page) {
      const value = Number(page.input.request.paging?.value ?? numberIn(request.url, page) ?? start) + step;
      const url = webUrl(urlOf(value, page), page);
      return url === undefined ? undefined : { request: { ...request, url }, value, base: baseOf(page) };
    },
    countsPages: true,
    start,
    isOtherPage: (link, page) => numberIn(link, page) !== undefined,
    doubtStart: zeroCheck(paginate, numberIn),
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
    if (!hasValue(value) || value === false) return undefined;
    // A scroll id names a place that the server keeps, and gives new rows each time.
    if (toText(value) === toText(param.read(request))) return { request, value, isSame: true };
    return withParam(param, request, value, page);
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
  const numberIn = (url: string) => inQuery.read({ url })?.toString();
  const checkZero = zeroCheck(paginate, numberIn);
  return {
    nextRequest:
      cursor === undefined
        ? byNumber(param, start, step)
        : await byCursor(param, cursor, context, spiderPath.at('cursor')),
    countsPages: cursor === undefined,
    param: name,
    start,
    isOtherPage: (link, page) =>
      link.split('?')[0] === page.input.request.url.split('?')[0] && numberIn(link) !== undefined,
    doubtStart(page) {
      const isAssumed = cursor === undefined && param.read(page.input.request) === undefined;
      return isAssumed ? checkZero?.(page) : undefined;
    },
  };
}

/** The browser's part is compiled with `render`. */
const IN_BROWSER: Pagination = { nextRequest: () => undefined, inBrowser: true };

function compileScroll({ context, path }: SpiderPath): Pagination {
  const { each, scrape = {} } = toList(context.spider.rules)[typeof path[1] === 'number' ? path[1] : 0] ?? {};
  const isRank = (field: Field) =>
    Object.keys(optionsOf(field)).every((key) => key === 'row' || key === 'internal') &&
    optionsOf(field).row === 'index';
  const isFlat = each !== undefined && optionsOf(each).each === undefined;
  return { ...IN_BROWSER, rankFields: Object.keys(scrape).filter((name) => isFlat && isRank(scrape[name] ?? {})) };
}

export const PAGINATION_KINDS: { [Kind in PaginationKind]: PaginationEntry<WrittenKinds[Kind]> } = {
  next: {
    usage: '`next`',
    meaning: 'the link to the next page',
    selector: 'next',
    options: [],
    compile: (field, _paginate, context, spiderPath) => compileNext(field, context, spiderPath.at('next')),
  },
  param: {
    usage: '`param`',
    meaning: 'the name of the parameter',
    options: ['cursor', 'start', 'step', 'in'],
    selector: 'cursor',
    check: checkParam,
    compile: compileParam,
  },
  url: {
    usage: '`url`',
    meaning: 'the address of page `{{ n }}`',
    options: ['start', 'step'],
    compile: (url, paginate, _context, spiderPath) => compileUrl(url, paginate, spiderPath.at('url')),
  },
  link_header: {
    usage: '`link_header: true`',
    meaning: 'which follows the `Link` header',
    options: [],
    compile: () => ({ nextRequest: byLinkHeader }),
  },
  form: {
    usage: '`form`',
    meaning: 'the form that asks for the next page',
    selector: 'form',
    options: ['fields', 'start', 'step'],
    compile: compileFormPaging,
  },
  click: {
    usage: '`click`',
    meaning: 'what to click for more',
    selector: 'click',
    options: [],
    compile: () => IN_BROWSER,
  },
  scroll: {
    usage: '`scroll: true`',
    meaning: 'which scrolls for more',
    options: [],
    compile: (_scroll, _paginate, _context, spiderPath) => compileScroll(spiderPath),
  },
};
