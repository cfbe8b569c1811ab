// Checks the entries of a rule's `follow`, and works out which pages its rows were carried to.

import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { hasSelector } from '../../extract/fields/source.ts';
import type { Field, FollowEntry, Rule } from '../../spec/spider.generated.ts';
import { sampleEvenly } from '../infer/lists.ts';
import { locationsIn } from '../infer/locations.ts';
import { isBoilerplate } from '../infer/names.ts';
import { linksOf, loadEach, ParsedPage } from '../infer/page.ts';
import type { EarlierPage } from './earlier-results.ts';
import type { LivePages } from './live-pages.ts';
import { FULL_WEIGHT, type RowPair, weightOf } from './pairs.ts';
import { type LinkSample, linkOf, type RevisitedPage, repairLinks } from './repair-links.ts';
import type { RepairResult } from './result.ts';
import { ScrapedField, withoutSource } from './scraped-field.ts';

// Bounds on requests: tracing loads a page for each link of each row.
const ROWS_TRACED = 4;
const LINKS_TRACED = 4;

interface RuleState {
  rule: Rule;
  index: number;
  revisited: RevisitedPage[];
  pairs: RowPair[];
  /** The earlier pages of all rules. */
  earlier: EarlierPage[];
}

/** The part of an entry that finds links, and the way to put a fixed one back. */
function fieldOf(entry: string | FollowEntry): { field: Field; restore: (fix: unknown) => unknown } {
  if (typeof entry === 'string') return { field: entry, restore: (fix) => fix };
  const { form: _form, fields: _fields, ...keys } = entry;
  const {
    method: _method,
    headers: _headers,
    body: _body,
    rule: _rule,
    carry: _carry,
    when: _when,
    all: _all,
    for: _for,
    ...field
  } = keys;
  return { field, restore: (fix) => ({ ...(fix as object), ...withoutSource(keys) }) };
}

function targetOf(url: string, { rule: name }: FollowEntry, { plan }: LivePages): number {
  return plan.extraction.rules.findIndex(({ label, matches }) => (name === undefined ? matches(url) : label === name));
}

/** A run does not keep the link that a row was carried by. It is the one whose page has most of the item's values. */
async function traceLink(
  { root, earlier }: RowPair,
  entry: FollowEntry,
  own: Rule,
  live: LivePages,
): Promise<string | undefined> {
  const links = locationsIn(root).flatMap(
    ({ element, attr }) => (element && attr === 'href' && linkOf(element, root.page)) || [],
  );
  const { context } = live.plan;
  const urls = [...new Set(links)].filter(
    (url) =>
      new URL(url).host === new URL(root.page.url).host &&
      targetOf(url, entry, live) >= 0 &&
      !live.plan.extraction.rules.find(({ matches }) => matches(url))?.denies,
  );
  const { loaded } = await loadEach(urls.slice(0, LINKS_TRACED), async (url) => {
    const target = targetOf(url, entry, live);
    const page = await live.load(url, target);
    let weight = 0;
    for (const [name, field] of Object.entries(toList(context.spider.rules)[target]?.scrape ?? {})) {
      const value = Object.hasOwn(own.scrape ?? {}, name) ? null : (earlier.values[name] ?? null);
      if (value === null) continue;
      const locations = await new ScrapedField(name, field, context).locationsOf(value, page.whole);
      if (locations.length > 0) weight += weightOf(value);
    }
    return { url, weight };
  });
  const [best, second] = loaded.sort((one, other) => other.weight - one.weight);
  return best && best.weight >= FULL_WEIGHT && best.weight > (second?.weight ?? 0) ? best.url : undefined;
}

async function carrySamples(entry: FollowEntry, { rule, pairs }: RuleState, live: LivePages): Promise<LinkSample[]> {
  const known = pairs.flatMap(({ root, earlier: { link } }) => (link === undefined ? [] : [{ root, links: [link] }]));
  if (known.length > 0) return known;
  const traced: LinkSample[] = [];
  for (const pair of sampleEvenly(pairs, ROWS_TRACED)) {
    const link = await traceLink(pair, entry, rule, live);
    if (link !== undefined) traced.push({ root: pair.root, links: [link] });
  }
  return traced;
}

/** What a plain entry gave: on the saved pages of tests, or else the links to pages that a run took items from. */
async function followSamples(
  field: Field,
  { rule, index, revisited, earlier }: RuleState,
  live: LivePages,
): Promise<LinkSample[]> {
  const samples: LinkSample[] = [];
  for (const {
    page,
    earlier: { saved },
  } of revisited) {
    const [links = []] = saved ? await linksOf(field, [new ParsedPage(saved, page.context).whole], true) : [];
    if (links.length > 0) samples.push({ root: page.whole, links });
  }
  if (samples.length > 0 || toList(rule.follow).length > 1 || earlier.length === 0) return samples;
  const start = await live.start(index);
  const scraped = new Set(earlier.filter((page) => page.rule !== index).map(({ url }) => url));
  const inContent = start?.select('a[href]').filter((link) => !isBoilerplate(link)) ?? [];
  const links = new Set(
    inContent.flatMap((link) => (start && linkOf(link, start)) ?? []).filter((url) => scraped.has(url)),
  );
  return start && links.size > 0 ? [{ root: start.whole, links: [...links] }] : [];
}

export async function repairFollow(
  state: RuleState,
  live: LivePages,
): Promise<{ results: RepairResult[]; carried: EarlierPage[] }> {
  const { rule, index, pairs } = state;
  const results: RepairResult[] = [];
  const carried: EarlierPage[] = [];
  for (const [position, entry] of toList(typeof rule.follow === 'boolean' ? undefined : rule.follow).entries()) {
    const keys = typeof entry === 'string' ? {} : entry;
    const { field, restore } = fieldOf(entry);
    if (!hasSelector(field) || keys.when !== undefined) continue;
    const plain = keys.carry ? [] : await followSamples(field, state, live);
    const roots = (keys.carry ? pairs : plain).map(({ root }) => root);
    let links = await linksOf(field, roots);
    if (roots.length > 0 && links.flat().length === 0) {
      const samples = keys.carry ? await carrySamples(keys, state, live) : plain;
      const targets = new Set(samples.flatMap((each) => each.links).map((url) => targetOf(url, keys, live)));
      const fits = (url: string) => targets.has(targetOf(url, keys, live));
      const { fix, explanation } = await repairLinks(field, samples, keys.all ?? !keys.carry, fits);
      const symptom = `finds no link in ${count(roots.length, keys.carry && rule.each ? 'row' : 'page')}`;
      const name = keys.carry ? 'carry' : 'follow';
      results.push({
        name,
        path: ['rules', index, 'follow', position],
        symptom,
        explanation,
        fix: fix && restore(fix),
      });
      if (fix) links = await linksOf(fix as Field, roots);
    }
    for (const [at, [url]] of keys.carry ? links.entries() : []) {
      const row = pairs[at]?.earlier;
      // The row's own fields say nothing of the page that it is carried to.
      const values = Object.entries(row?.values ?? {}).filter(([name]) => !Object.hasOwn(rule.scrape ?? {}, name));
      if (url !== undefined && values.length > 0)
        carried.push({ url, rule: targetOf(url, keys, live), rows: [{ values: Object.fromEntries(values) }] });
    }
  }
  return { results, carried };
}
