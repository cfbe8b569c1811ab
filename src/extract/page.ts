// Reads one page by its rule.
import { PageError } from '../core/errors.ts';
import { hasValue, type Json } from '../core/json.ts';
import type { CssSelector } from '../documents/css.ts';
import { canonicalOf, refreshOf } from '../documents/links.ts';
import { EACH } from './fields/each.ts';
import type { Match, PageContext } from './fields/page-context.ts';
import { FoundLinks, type NeedsRow } from './rules/found-links.ts';
import { listingOf } from './rules/page-end.ts';
import type { CompiledRule } from './rules/rule.ts';
import type { PageResult, Row } from './types.ts';

/** What the spider as a whole asks of every page. */
export interface PageChecks {
  canonical: boolean;
  loggedOut: CssSelector | undefined;
  needsRow: NeedsRow;
}

/** In seconds. A page that stays longer is meant to be read. */
const LONGEST_REFRESH = 1;

/** Why the body is not what the rule's rows are read from, if it is not. */
function unfitReason({ rowUse, use }: CompiledRule, { body }: PageContext, refreshes: boolean): string | undefined {
  if (!(rowUse.json || rowUse.markup || use.json) || (use.json && body.json !== undefined)) return undefined;
  const { status } = body.response;
  const readsBody = rowUse.json || rowUse.markup;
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

function readRows(rule: CompiledRule, scopes: readonly Match[], leads: FoundLinks, reading: PageContext): Row[] {
  const { tracer } = reading;
  const carried = (rule.receivesCarry && reading.page.request.row) || {};
  reading.budget.spendValues(scopes.length);
  const rows: Row[] = [];
  for (const scope of scopes) {
    if (tracer) tracer.row = rows.length;
    reading.missing = undefined;
    const row: Row = { item: rule.scrape?.read(scope, reading) ?? {} };
    if (reading.missing !== undefined) row.missing = reading.missing;
    reading.objects.push(carried, row.item);
    const ways = leads.followRow(rule.rowFollowers, scope, !rule.each);
    reading.objects.length = 0;
    for (const field of rule.padding) if (!Object.hasOwn(row.item, field)) row.item[field] = null;
    if (!ways) rows.push(row);
    else for (const carry of ways) rows.push({ ...row, item: { ...row.item }, carry });
  }
  if (tracer) tracer.row = undefined;
  return rule.givesRows ? rows : [];
}

function addNotes(result: PageResult, rule: CompiledRule, hasRows: boolean, reading: PageContext): void {
  const missed = rule.each && !hasRows ? [EACH] : rule.scrape?.paths.filter((path) => !reading.found.has(path));
  if (missed?.length) result.missed = missed;
  const stats = Object.entries(rule.stats?.read(reading.body, reading) ?? {}).filter(([, value]) => hasValue(value));
  if (stats.length > 0) result.stats = Object.fromEntries(stats);
  if (Object.keys(reading.skipped).length > 0) result.skipped = reading.skipped;
  if (reading.unreadable) result.unreadable = reading.unreadable;
  if (reading.guessed) result.guessed = [...reading.guessed];
}

function dropRows(result: PageResult, reason: string): void {
  if (result.rows.length > 0) result.dropped = { [reason]: result.rows.length };
  result.rows = [];
}

export function readPage(rule: CompiledRule, checks: PageChecks, reading: PageContext): PageResult {
  const { body } = reading;
  const { request, response } = reading.page;
  const result: PageResult = { rows: [], links: [] };
  if (body.kind === 'html' && checks.loggedOut?.first(body.tree, false)) result.loggedOut = true;
  const refresh = refreshOf(body);
  if (refresh && refresh.delay <= LONGEST_REFRESH && refresh.url !== response.url) result.refresh = refresh.url;
  const canonical = checks.canonical ? canonicalOf(body) : undefined;
  if (canonical !== undefined) result.canonical = canonical;
  // The page will be fetched again after a new login, so it must not fail for being a login form.
  if (result.loggedOut && rule.use.json && !rule.use.markup) return result;

  const unfit = unfitReason(rule, reading, result.refresh !== undefined);
  if (unfit && rule.givesRows) result.dropped = { [unfit]: 1 };
  const scopes = unfit ? [] : (rule.each?.(reading) ?? [body]);
  const content: Json[] = [];
  if (rule.pager) reading.content = content;
  const leads = new FoundLinks(reading, checks.needsRow);
  result.rows = readRows(rule, scopes, leads, reading);
  reading.content = undefined;
  const carries = result.rows[0]?.carry?.some(({ url }) => url !== undefined && url !== result.refresh);
  if (result.refresh !== undefined && !rule.each && !reading.selected && !carries) dropRows(result, 'refresh_page');

  leads.followPage(rule.pageFollowers);
  result.links = leads.links;
  if (leads.requests.length > 0) result.requests = leads.requests;

  if (rule.pager && !unfit) {
    const { ended, digest } = listingOf(rule, scopes, content, leads, reading);
    if (ended && request.paging) dropRows(result, ended);
    const next = ended ? undefined : rule.pager.next(reading, digest);
    if (next)
      result.next =
        request.row && rule.receivesCarry && !checks.needsRow?.(next.url, next.rule)
          ? { ...next, row: request.row }
          : next;
  }
  addNotes(result, rule, scopes.length > 0, reading);
  return result;
}
