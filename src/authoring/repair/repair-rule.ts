// Repairs one rule: its rows first, since all else is read within them.

import { hasValue } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { longFormOf } from '../../extract/rules/paginate.ts';
import type { Field, Fields, Rule } from '../../spec/spider.generated.ts';
import type { KeyPath, SpiderContext } from '../../spec/spider-path.ts';
import { sampleEvenly, shareOf, sum } from '../infer/lists.ts';
import { ParsedPage } from '../infer/page.ts';
import { yamlValue } from '../infer/yaml-text.ts';
import { type EarlierPage, type EarlierRow, isFound } from './earlier-results.ts';
import type { LivePages } from './live-pages.ts';
import { repairNestedEach } from './nested-each.ts';
import { RowMatcher } from './pairs.ts';
import { repairEach } from './repair-each.ts';
import { canBeMended, type Rows, repairFields, USUAL_SHARE } from './repair-fields.ts';
import { repairFollow } from './repair-follow.ts';
import { type RevisitedPage, repairNext } from './repair-links.ts';
import type { RepairResult, RepairStatus } from './result.ts';
import { type Row, readsPage, rowsOf, valuesIn, withoutPlacement } from './rows.ts';
import { ScrapedField } from './scraped-field.ts';

/** One matching row may be chance. */
const FEWEST_MATCHED_ROWS = 2;
/** A box of bestsellers has no more rows than this. A longer list may only have a new page size. */
const MOST_ROWS_IN_BOX = 8;
/** Bounds the rows without earlier values that each candidate is run on. */
const MOST_OTHERS = 20;
/** With fewer earlier pages than this, other pages are loaded to check a fix on. */
const ENOUGH_PAGES = 4;

/** The fields that search their own row, or with `parent` the match around it. */
function fieldsFrom(from: 'parent' | undefined, fields: Fields, context: SpiderContext): ScrapedField[] {
  return Object.entries(fields)
    .filter(([, field]) => canBeMended(field) && !readsPage(field) && optionsOf(field).from === from)
    .map(([name, field]) => new ScrapedField(name, withoutPlacement(field), context));
}

/** The fields that most earlier rows had, and that no live row has. */
async function lostFields(
  scrape: Fields,
  { scrapedFields, rows: earlier }: RowMatcher,
  rows: Row[],
): Promise<string[]> {
  const lost: string[] = [];
  for (const { name, field } of scrapedFields) {
    const wasUsual = shareOf(earlier, ({ values }) => isFound(values[name], field)) > USUAL_SHARE;
    if (wasUsual && !(await valuesIn(scrape[name] ?? field, rows)).some(hasValue)) lost.push(name);
  }
  return lost;
}

/** Bestsellers beside a list hold some of its earlier rows too. Undefined unless the new rows look like such a box. */
async function whyTooFewRows(fix: Field, revisited: RevisitedPage[]): Promise<string | undefined> {
  const pages = revisited.map(({ page }) => page);
  const now = (await rowsOf(fix, pages)).length;
  const before = sum(revisited.map(({ earlier }) => earlier.rows.length));
  if (now > before / 2 || now > MOST_ROWS_IN_BOX * pages.length) return undefined;
  return `\`${yamlValue(fix)}\` finds some earlier rows, but only ${count(now, 'row')} where there were ${before}, so it may be a box beside the list.`;
}

/** The rows of a rule with `each`, by its mended selector if that is broken. */
async function findRows(each: Field, scrape: Fields, path: KeyPath, revisited: RevisitedPage[], earlier: EarlierRow[]) {
  const pages = revisited.map(({ page }) => page);
  const { context } = pages[0] as ParsedPage;
  const matcher = new RowMatcher(fieldsFrom(undefined, scrape, context), earlier);
  const rows = await rowsOf(each, pages);
  const pairs = await matcher.pair(rows);
  const lost = await lostFields(scrape, matcher, rows);
  const isIntact =
    rows.length > 0 && (lost.length === 0 || pairs.length >= Math.min(FEWEST_MATCHED_ROWS, earlier.length));
  if (isIntact || earlier.length === 0) return { rows, pairs, results: [] };
  const proposed =
    optionsOf(each).each === undefined
      ? await repairEach(each, pages, matcher)
      : await repairNestedEach(each, pages, matcher, fieldsFrom('parent', scrape, context));
  const doubt = proposed.fix === undefined ? undefined : await whyTooFewRows(proposed.fix as Field, revisited);
  const status: RepairStatus = doubt ? { explanation: doubt } : proposed;
  if (status.fix === undefined && rows.length > 0) {
    const symptom = `finds nothing in ${count(rows.length, 'row')}`;
    const explanation = "Too few of today's rows are earlier ones, so there is no value to look for.";
    const results = lost.map((name) => ({ name, path: [...path, 'scrape', name], symptom, explanation }));
    return { rows, pairs: [], results };
  }
  const symptom = `finds ${rows.length > 0 ? 'other things than the rows' : 'no rows'} on ${count(pages.length, 'page')}`;
  const results = [{ name: 'each', path: [...path, 'each'], symptom, ...status }];
  const fixed = status.fix === undefined ? [] : await rowsOf(status.fix as Field, pages);
  return { rows: fixed, pairs: await matcher.pair(fixed), results };
}

/** Each page with its first earlier row, which has all that was read from the whole page. */
function wholePages(revisited: RevisitedPage[], index: number, live: LivePages): Rows {
  const pairs = revisited.flatMap(({ page, earlier: { rows, saved } }) =>
    rows[0] ? [{ root: page.whole, earlier: rows[0], saved: saved && new ParsedPage(saved, page.context).whole }] : [],
  );
  let unseen: Promise<ParsedPage[]> | undefined;
  const findOthers = async () => {
    if (revisited.length < ENOUGH_PAGES) unseen ??= live.loadUnseen(revisited, index);
    return (await unseen)?.map(({ whole }) => whole) ?? [];
  };
  return { pairs, findOthers };
}

/** For a rule of which no earlier page is left to compare. */
function whyNotChecked(rule: Rule, index: number, live: LivePages): RepairResult {
  const moved = live.moved.find((page) => page.rule === index);
  const path = ['rules', index, ...(rule.match === undefined ? [] : ['match'])];
  if (!moved) {
    const name = live.plan.extraction.rules[index]?.label ?? '';
    return { name, path, symptom: 'could not be checked', explanation: 'None of its earlier pages could be loaded.' };
  }
  const explanation = `${moved.from} now leads to ${moved.to}. If the pages have moved, write a \`match\` for their new URLs.`;
  return { name: 'match', path, symptom: 'no longer covers its earlier pages', explanation };
}

/** `carried` are the pages that the rule's rows were joined with, for the rules that read them. */
export async function repairRule(
  index: number,
  earlier: EarlierPage[],
  live: LivePages,
): Promise<{ results: RepairResult[]; carried: EarlierPage[] }> {
  const rule = toList(live.plan.context.spider.rules)[index] as Rule;
  const { each, scrape = {}, paginate } = rule;
  const path = ['rules', index];
  const own = earlier.filter((page) => page.rule === index);
  const revisited: RevisitedPage[] = await live.revisit(own, index, each !== undefined);
  const pages = revisited.map(({ page }) => page);
  const results = own.length > 0 && pages.length === 0 ? [whyNotChecked(rule, index, live)] : [];
  const whole = wholePages(revisited, index, live);
  let { pairs, findOthers } = whole;
  if (each !== undefined && pages.length > 0) {
    const found = await findRows(
      each,
      scrape,
      path,
      revisited,
      own.flatMap(({ rows }) => rows),
    );
    results.push(...found.results);
    pairs = found.pairs;
    const paired = new Set(pairs.map(({ root }) => root));
    const unpaired = found.rows.filter((row) => !paired.has(row));
    findOthers = async () => sampleEvenly(unpaired, MOST_OTHERS);
  }
  const usuallyMissed = own.find((page) => page.usuallyMissed)?.usuallyMissed;
  const scope = { pairs, findOthers, pages: whole, usuallyMissed, context: live.plan.context };
  results.push(...(await repairFields(scrape, { ...scope, path: [...path, 'scrape'], prefix: '' })));

  const knownUrls = own.map(({ url }) => url);
  const link = longFormOf(paginate ?? {}).next;
  const next = link !== undefined && pages.length > 0 && (await repairNext(link, revisited, knownUrls));
  if (next)
    results.push({
      name: 'next',
      path: [...path, 'paginate', ...(typeof paginate === 'string' ? [] : ['next'])],
      symptom: `finds no link on ${count(pages.length, 'page')}`,
      ...next,
    });
  const followed = await repairFollow({ rule, index, revisited, pairs, earlier }, live);
  return { results: [...results, ...followed.results], carried: followed.carried };
}
