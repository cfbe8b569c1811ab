// Tells how many pages a list has left, for the progress of a run. The list's end never depends on it.
import type { Paging } from '../../core/request.ts';
import { headerValue } from '../../core/response.ts';
import type { PageContext } from '../fields/page-context.ts';
import { inLinkHeader } from './link-header.ts';
import { PAGE_COUNT_KEY, topEntries } from './list-signs.ts';

const ROW_COUNT_KEY = /^(?:total(?:_?(?:count|results|items|elements|hits|records|entries))?|count|nb_?hits)$/i;
const POSITION_IN_URL = /(?:page|pg|offset|start|skip)[=/-]?(\d+)/i;
/** "Page 1 of 50", with the numbers perhaps in elements of their own. */
const GAP = String.raw`(?:\s|&nbsp;|</?\w[^<>]{0,80}>){1,40}`;
const PAGER_TEXT = new RegExp(
  String.raw`(?:page|seite|pagina|página)${GAP}1${GAP}(?:of|von|sur|de|di|van|/)${GAP}(\d{1,3}(?:[,.]\d{3})+|\d+)`,
  'i',
);

/** What the first page of a list, which has this many rows, says its number of pages is. */
function statedPageCount({ body, input }: PageContext, rows: number): number | undefined {
  const header = (name: string) => headerValue(input.response.headers, name);
  const entries = topEntries(body.json);
  const inJson = (key: RegExp) => entries.find(([name, value]) => key.test(name) && typeof value === 'number')?.[1];
  const inLastLink = /[?&]page=(\d+)/.exec(inLinkHeader(header('link') ?? '', 'last') ?? '')?.[1];
  const pages = header('x-wp-totalpages') ?? header('x-total-pages') ?? inLastLink ?? inJson(PAGE_COUNT_KEY);
  if (pages !== undefined) return Number(pages);
  const total = header('x-total-count') ?? inJson(ROW_COUNT_KEY);
  if (total !== undefined) return rows > 0 ? Math.ceil(Number(total) / rows) : undefined;
  const shown = body.kind === 'html' ? PAGER_TEXT.exec(body.text)?.[1] : undefined;
  return shown === undefined ? undefined : Number(shown.replace(/\D/g, ''));
}

/** How many pages follow the next one. `rows` is 0 if the rule has no `each`, and `max` is `paginate.max`. */
export function pagesAfterNext(page: PageContext, rows: number, max = Infinity): Pick<Paging, 'ahead' | 'isMost'> {
  const { paging, url } = page.input.request;
  if (paging) return paging.ahead ? { ahead: paging.ahead - 1, ...(paging.isMost && { isMost: true }) } : {};
  const startsWithin = Number(POSITION_IN_URL.exec(url)?.[1]) > 1;
  const stated = startsWithin ? undefined : statedPageCount(page, rows);
  // A count under 2 is of something else, since there is a next page.
  if (stated !== undefined && Number.isSafeInteger(stated) && stated >= 2) return { ahead: Math.min(stated, max) - 2 };
  return Number.isFinite(max) ? { ahead: max - 2, isMost: true } : {};
}
