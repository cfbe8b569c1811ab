// Extracts the rows, links and next page from one page, by its rule.

import { PageError } from '../core/errors.ts';
import { hasValue, type Json } from '../core/json.ts';
import type { DropReason } from '../core/reasons.ts';
import type { CssSelector } from '../documents/css.ts';
import { canonicalOf, refreshOf } from '../documents/links.ts';
import { EACH } from './fields/each.ts';
import type { PageContext, RowMatch } from './fields/page-context.ts';
import { digestOfSuspect } from './page-digest.ts';
import { FoundLinks, type NeedsRow } from './rules/found-links.ts';
import { viewEntriesOf } from './rules/list-views.ts';
import { checkEmptyList, type ListEntry, stepThroughList } from './rules/page-end.ts';
import { type CompiledRule, expectsFile } from './rules/rule.ts';
import type { PageResult, Row } from './types.ts';

/** The checks that top-level keys of the spider add to every page. */
export interface PageChecks {
  canonical: boolean;
  loggedOut: CssSelector | undefined;
  needsRow: NeedsRow;
}

/** In seconds. A refresh up to this delay is a redirect; a page that stays longer is meant to be read. */
const LONGEST_REFRESH = 1;

/** The reason for giving no rows if the body is of the wrong kind for the rule. Throws if only JSON would do. */
function bodyMismatchOf(
  { rowUse, use }: CompiledRule,
  { body }: PageContext,
  refreshes: boolean,
): DropReason | undefined {
  if (!(rowUse.json || rowUse.markup || use.json) || (use.json && body.json !== undefined)) return undefined;
  const { status } = body.response;
  const readsBody = rowUse.json || rowUse.markup;
  if (rowUse.table && (body.isWorkbook || (rowUse.json && body.records))) return undefined;
  if (body.kind === 'binary' || status === 204) return readsBody ? 'not_a_page' : undefined;
  // An error page that the spider asked for is rarely JSON, and its status is what is wanted of it.
  if (rowUse.markup || status >= 300) return undefined;
  if (refreshes) return readsBody ? 'refresh_page' : undefined;
  if (use.markup) return readsBody ? 'not_json' : undefined;
  const start = JSON.stringify(body.text.trimStart().slice(0, 40).toWellFormed());
  const found =
    body.text.trim() === '' ? 'is empty' : `is not valid JSON: it is ${body.contentType}, and begins ${start}`;
  throw new PageError('not_json', `the rule reads JSON, but the page ${found}`);
}

/** `entries` gains what each row took from the body, if the rule pages. */
function readRows(
  rule: CompiledRule,
  scopes: readonly RowMatch[],
  foundLinks: FoundLinks,
  entries: ListEntry[],
  page: PageContext,
): Row[] {
  const { tracer } = page;
  const carried = (rule.receivesCarry && page.input.request.row) || {};
  page.budget.spendValues(scopes.length);
  const rows: Row[] = [];
  for (const current of scopes) {
    const scope = current.match;
    page.row = current;
    if (tracer) tracer.row = rows.length;
    page.missing = undefined;
    const content: Json[] | undefined = rule.paginator && [];
    page.content = content;
    const before = rows.length;
    const row: Row = { item: rule.scrape?.read(scope, page) ?? {} };
    if (page.missing !== undefined) row.missing = page.missing;
    page.objects.push(carried, row.item);
    const carries = foundLinks.followRow(rule.rowExtractors, scope, !rule.each);
    page.objects.length = 0;
    for (const field of rule.nullFields) if (!Object.hasOwn(row.item, field)) row.item[field] = null;
    if (!carries) rows.push(row);
    else for (const carry of carries) rows.push({ ...row, item: { ...row.item }, carry });
    if (content) entries.push({ scope, content, rows: rows.slice(before) });
  }
  page.content = undefined;
  page.row = page.pageRow;
  if (tracer) tracer.row = undefined;
  return rule.givesRows ? rows : [];
}

function addFieldReports(result: PageResult, rule: CompiledRule, hasRows: boolean, page: PageContext): void {
  const missed = rule.each && !hasRows ? [EACH] : rule.scrape?.paths.filter((path) => !page.found.has(path));
  if (missed?.length) result.missed = missed;
  const stats = Object.entries(rule.stats?.read(page.body, page) ?? {}).filter(([, value]) => hasValue(value));
  if (stats.length > 0) result.stats = Object.fromEntries(stats);
  if (Object.keys(page.skipped).length > 0) result.skipped = page.skipped;
  for (const caution of page.body.cautions) page.tracer?.note('(page)', `the page ${caution}`);
  if (page.body.cautions.length > 0) result.cautions = page.body.cautions;
  if (page.unreadable) result.unreadable = page.unreadable;
  if (page.guessed) result.guessed = [...page.guessed];
}

function dropRows(result: PageResult, reason: DropReason, rows = result.rows): void {
  const dropped = new Set(rows);
  const kept = result.rows.filter((row) => !dropped.has(row));
  if (kept.length < result.rows.length) result.dropped = { [reason]: result.rows.length - kept.length };
  result.rows = kept;
}

export function readPage(rule: CompiledRule, checks: PageChecks, page: PageContext): PageResult {
  const { body } = page;
  const { request, response } = page.input;
  const result: PageResult = { rows: [], links: [] };
  if (body.kind === 'html' && checks.loggedOut?.first(body.tree, false)) result.loggedOut = true;
  const refresh = refreshOf(body);
  if (refresh && refresh.delay <= LONGEST_REFRESH && refresh.url !== response.url) result.refresh = refresh.url;
  const canonical = checks.canonical ? canonicalOf(body) : undefined;
  if (canonical !== undefined) result.canonical = canonical;
  // The page will be fetched again after a new login, so it must not fail for being a login form.
  if (result.loggedOut && rule.use.json && !rule.use.markup) return result;

  const readsBody = rule.use.json || rule.use.markup;
  if (body.unpackingError && readsBody && expectsFile(rule, request)) throw body.unpackingError;
  const mismatch = bodyMismatchOf(rule, page, result.refresh !== undefined);
  if (mismatch && rule.givesRows) result.dropped = { [mismatch]: 1 };
  const scopes = mismatch ? [] : (rule.each?.(page) ?? [page.pageRow]);
  const entries: ListEntry[] = [];
  const foundLinks = new FoundLinks(page, checks.needsRow);
  result.rows = readRows(rule, scopes, foundLinks, entries, page);
  const isCarried = result.rows[0]?.carry?.some(({ url }) => url !== undefined && url !== result.refresh);
  if (result.refresh !== undefined && !rule.each && !page.selected && !isCarried) dropRows(result, 'refresh_page');

  foundLinks.followPage(rule.pageExtractors);
  result.links = foundLinks.links;
  if (foundLinks.requests.length > 0) result.requests = foundLinks.requests;
  const digest = result.links.length > 0 || result.requests ? digestOfSuspect(request, body) : undefined;
  if (digest !== undefined) result.digest = digest;

  const leadsOn = result.links.length > 0 || result.requests || result.refresh !== undefined || result.loggedOut;
  if (!rule.paginator && !mismatch && scopes.length === 0 && !leadsOn) checkEmptyList(rule, page);

  if (rule.paginator?.inBrowser) result.entries = viewEntriesOf(entries, rule, page);
  // A login form is no error in the place of the list: the page is fetched again after a new login.
  else if (rule.paginator && !mismatch && !(result.loggedOut && entries.length === 0)) {
    const { next, left, doubt, isOldLink } = stepThroughList(rule, entries, foundLinks, page);
    if (isOldLink) {
      result.links = result.links.filter((url) => !isOldLink(url));
      if (result.requests) result.requests = result.requests.filter(({ url }) => !isOldLink(url));
    }
    if (left)
      dropRows(
        result,
        left.reason,
        left.entries.flatMap(({ rows }) => rows),
      );
    if (doubt !== undefined) {
      result.doubt = doubt;
      page.tracer?.note('(next)', doubt);
    }
    if (next) {
      const keepsRow = request.row && rule.receivesCarry && !checks.needsRow?.(next.url, next.rule);
      result.next = keepsRow ? { ...next, row: request.row } : next;
    }
  }
  addFieldReports(result, rule, scopes.length > 0, page);
  return result;
}
