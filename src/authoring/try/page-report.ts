// Builds the report of `crawl try` on one page. It is plain data, and is what `--json` prints.

import type { Item, Tally } from '../../core/item.ts';
import { mapStrings } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import type { DropReason, SkipReason } from '../../core/reasons.ts';
import { hidePasswords, SecretMask } from '../../core/secrets.ts';
import { PageBody } from '../../documents/body.ts';
import { Router } from '../../engine/records/router.ts';
import { bodyOptionsOf } from '../../extract/compile.ts';
import type { FieldTrace } from '../../extract/types.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { originOf } from '../../urls/scope.ts';
import { type LoadedPage, type PageLoader, startRequestAt } from '../page-loader.ts';
import { type LinkOutcome, linkOutcomesOf, otherLinksOf } from './links.ts';
import { rowOutcomesOf } from './rows.ts';

/** A page may link to thousands of sites, and trying it should not call on them all. */
const MOST_ROBOTS_FILES = 10;

/** By the path of the field, or `(each)`, `(follow)`, `(next)` or `(cursor)`. */
export type FieldNotes = Record<string, string[]>;

export interface PageSummary {
  url: string;
  redirected_from?: string;
  status: number;
  content_type: string;
  bytes: number;
  rendered?: true;
}

export interface RowReport {
  fields: Item;
  notes: FieldNotes;
  items: Item[];
  dropped_by: string[];
  carried_to?: string[];
}

export interface PageReport extends PageSummary {
  /** Null if none matches. */
  rule: string | null;
  /** The rule's `match`, if that is what picked it. */
  match?: string[];
  /** If no rule matches: those that a URL cannot pick. */
  named_rules?: string[];
  /** Why a run would skip this page if it were a link. */
  skipped_as_link?: string;
  rows: RowReport[];
  /** The rule's fields that are in no output, if it has any. */
  internal?: string[];
  items: Item[];
  /** Rows that were left out before the pipeline, by reason. */
  dropped: Tally<DropReason>;
  notes: FieldNotes;
  stats: Item;
  links: (LinkOutcome & { robots_unchecked?: true })[];
  /** Links that the rule left out without making a URL of them, by reason. */
  links_left_out: Tally<SkipReason>;
}

export function pageSummaryOf(plan: Plan, { askedUrl, response }: LoadedPage): PageSummary {
  const { url, status, body, rendered } = response;
  const { contentType } = new PageBody(response, bodyOptionsOf(new SpiderPath(plan.context)));
  const redirect = url !== askedUrl && { redirected_from: askedUrl };
  return { url, ...redirect, status, content_type: contentType, bytes: body.length, rendered };
}

export function concealed<T>({ context }: Plan, value: T): T {
  const { conceal } = new SecretMask(context.secrets);
  return mapStrings(value, (text) => hidePasswords(conceal(text)));
}

function notesByRow(traces: readonly FieldTrace[]): Map<number | undefined, FieldNotes> {
  const byRow = new Map<number | undefined, FieldNotes>();
  for (const { row, field, notes } of traces) byRow.set(row, { ...byRow.get(row), [field]: notes });
  return byRow;
}

function ruleOf(
  { context, extraction }: Plan,
  { request }: LoadedPage,
): Pick<PageReport, 'rule' | 'match' | 'named_rules'> {
  const written = toList(context.spider.rules);
  const rule = extraction.rules[request.rule]?.label;
  if (rule !== undefined) return { rule, ...(!request.named && { match: toList(written[request.rule]?.match) }) };
  return { rule: null, named_rules: written.flatMap(({ name, match }) => (match === undefined && name) || []) };
}

async function askRobots(links: PageReport['links'], loader: PageLoader): Promise<void> {
  const followed = links.filter(({ skipped }) => skipped === undefined);
  const origins = new Set([...new Set(followed.map(({ url }) => originOf(url)))].slice(0, MOST_ROBOTS_FILES));
  await Promise.all(
    followed.map(async (link) => {
      if (!origins.has(originOf(link.url))) link.robots_unchecked = true;
      else link.skipped = (await loader.robotsRefusal(link.url))?.reason;
    }),
  );
}

/** A page that its rule cannot read is a PageError. */
export async function tryPage(plan: Plan, page: LoadedPage, loader: PageLoader): Promise<PageReport> {
  const { result, traces } = plan.extraction.trace(page);
  const notes = notesByRow(traces);
  const rows = rowOutcomesOf(plan, page, result.rows).map(({ fields, items, droppedBy, carriedTo }, index) => ({
    fields,
    notes: notes.get(index) ?? {},
    items,
    dropped_by: droppedBy,
    carried_to: carriedTo,
  }));
  const links = linkOutcomesOf(plan, page, result);
  if (plan.settings.robots) await askRobots(links, loader);
  const { rule, named } = page.request;
  const internal = plan.extraction.rules[rule]?.internalFields ?? [];
  const asLink =
    (await startRequestAt(plan, page.askedUrl)) ??
    new Router(plan).link({ url: page.askedUrl, ...(named && { rule }) }, '', 0);
  const { scheme: _scheme, invalid_url: _invalid, nofollow: _nofollow, ...leftOut } = result.skipped ?? {};
  return concealed(plan, {
    ...pageSummaryOf(plan, page),
    ...ruleOf(plan, page),
    ...(typeof asLink === 'string' && { skipped_as_link: asLink }),
    rows,
    ...(internal.length > 0 && { internal }),
    items: rows.flatMap(({ items }) => items),
    dropped: result.dropped ?? {},
    // With no row to put them under, the first row's notes still say why `follow` found nothing.
    notes: { ...(rows.length === 0 && notes.get(0)), ...notes.get(undefined) },
    stats: result.stats ?? {},
    links: [...links, ...otherLinksOf(plan, page, links)],
    links_left_out: leftOut,
  });
}
