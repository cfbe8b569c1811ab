// Checks the entries of a rule's `follow`, and works out which pages its rows were carried to.

import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { hasSelector } from '../../extract/fields/source.ts';
import type { Field, FollowEntry, Rule } from '../../spec/spider.generated.ts';
import { spaced } from '../infer/lists.ts';
import { isChrome } from '../infer/names.ts';
import { linksOf, loadEach, Page } from '../infer/page.ts';
import { spotsIn } from '../infer/spots.ts';
import type { RepairResult } from './findings.ts';
import { type LinkCase, linkOf, mendLinks, type Visited } from './mend-links.ts';
import { type Pair, weightOf } from './pairs.ts';
import type { PastPage } from './past.ts';
import { Subject, withoutSource } from './subject.ts';
import type { Today } from './today.ts';

const ROWS_TRACED = 4;
const LINKS_TRACED = 4;

interface RuleToday {
  rule: Rule;
  index: number;
  visited: Visited[];
  pairs: Pair[];
  /** Of all rules. */
  past: PastPage[];
}

/** The part of an entry that finds links, and the way to put a mended one back. */
function fieldOf(entry: string | FollowEntry): { field: Field; restore: (mend: unknown) => unknown } {
  if (typeof entry === 'string') return { field: entry, restore: (mend) => mend };
  const {
    method: _method,
    headers: _headers,
    body: _body,
    rule: _rule,
    carry: _carry,
    when: _when,
    all: _all,
    ...field
  } = entry;
  return { field, restore: (mend) => ({ ...(mend as object), ...withoutSource(entry) }) };
}

function targetOf(url: string, { rule: name }: FollowEntry, { plan }: Today): number {
  return plan.extraction.rules.findIndex(({ label, matches }) => (name === undefined ? matches(url) : label === name));
}

/** A run does not keep the link that a row was carried by. It is the one whose page has most of the item's values. */
async function traceLink(
  { scope, past }: Pair,
  entry: FollowEntry,
  own: Rule,
  today: Today,
): Promise<string | undefined> {
  const links = spotsIn(scope).flatMap(
    ({ element, attr }) => (element && attr === 'href' && linkOf(element, scope.page)) || [],
  );
  const { context } = today.plan;
  const urls = [...new Set(links)].filter(
    (url) =>
      new URL(url).host === new URL(scope.page.url).host &&
      targetOf(url, entry, today) >= 0 &&
      !today.plan.extraction.rules.find(({ matches }) => matches(url))?.denies,
  );
  const { loaded } = await loadEach(urls.slice(0, LINKS_TRACED), async (url) => {
    const target = targetOf(url, entry, today);
    const page = await today.load(url, target);
    let weight = 0;
    for (const [name, field] of Object.entries(toList(context.spider.rules)[target]?.scrape ?? {})) {
      const earlier = Object.hasOwn(own.scrape ?? {}, name) ? null : (past.values[name] ?? null);
      if (earlier !== null && (await new Subject(name, field, context).spotsOf(earlier, page.whole)).length > 0)
        weight += weightOf(earlier);
    }
    return { url, weight };
  });
  const [best, second] = loaded.sort((one, other) => other.weight - one.weight);
  return best && best.weight >= 1 && best.weight > (second?.weight ?? 0) ? best.url : undefined;
}

async function carryCases(entry: FollowEntry, { rule, pairs }: RuleToday, today: Today): Promise<LinkCase[]> {
  const known = pairs.flatMap(({ scope, past: { link } }) => (link === undefined ? [] : [{ scope, links: [link] }]));
  if (known.length > 0) return known;
  const traced: LinkCase[] = [];
  for (const pair of spaced(pairs, ROWS_TRACED)) {
    const link = await traceLink(pair, entry, rule, today);
    if (link !== undefined) traced.push({ scope: pair.scope, links: [link] });
  }
  return traced;
}

/** What a plain entry gave: on the saved pages of tests, or else the links to pages that a run took items from. */
async function followCases(field: Field, { rule, index, visited, past }: RuleToday, today: Today): Promise<LinkCase[]> {
  const cases: LinkCase[] = [];
  for (const {
    page,
    past: { saved },
  } of visited) {
    const [links = []] = saved ? await linksOf(field, [new Page(saved, page.context).whole], true) : [];
    if (links.length > 0) cases.push({ scope: page.whole, links });
  }
  if (cases.length > 0 || toList(rule.follow).length > 1 || past.length === 0) return cases;
  const start = await today.start(index);
  const scraped = new Set(past.filter((page) => page.rule !== index).map(({ url }) => url));
  const inContent = start?.select('a[href]').filter((link) => !isChrome(link)) ?? [];
  const links = new Set(
    inContent.flatMap((link) => (start && linkOf(link, start)) ?? []).filter((url) => scraped.has(url)),
  );
  return start && links.size > 0 ? [{ scope: start.whole, links: [...links] }] : [];
}

export async function mendFollow(
  state: RuleToday,
  today: Today,
): Promise<{ findings: RepairResult[]; carried: PastPage[] }> {
  const { rule, index, pairs } = state;
  const findings: RepairResult[] = [];
  const carried: PastPage[] = [];
  for (const [position, entry] of toList(typeof rule.follow === 'boolean' ? undefined : rule.follow).entries()) {
    const keys = typeof entry === 'string' ? {} : entry;
    const { field, restore } = fieldOf(entry);
    if (!hasSelector(field) || keys.when !== undefined) continue;
    const plain = keys.carry ? [] : await followCases(field, state, today);
    const scopes = (keys.carry ? pairs : plain).map(({ scope }) => scope);
    let links = await linksOf(field, scopes);
    if (scopes.length > 0 && links.flat().length === 0) {
      const cases = keys.carry ? await carryCases(keys, state, today) : plain;
      const targets = new Set(cases.flatMap((each) => each.links).map((url) => targetOf(url, keys, today)));
      const fits = (url: string) => targets.has(targetOf(url, keys, today));
      const { mend, verdict } = await mendLinks(field, cases, keys.all ?? !keys.carry, fits);
      const symptom = `finds no link in ${count(scopes.length, keys.carry && rule.each ? 'row' : 'page')}`;
      const name = keys.carry ? 'carry' : 'follow';
      findings.push({
        name,
        path: ['rules', index, 'follow', position],
        symptom,
        verdict,
        mend: mend && restore(mend),
      });
      if (mend) links = await linksOf(mend as Field, scopes);
    }
    for (const [at, [url]] of keys.carry ? links.entries() : []) {
      const row = pairs[at]?.past;
      // The row's own fields say nothing of the page that it is carried to.
      const values = Object.entries(row?.values ?? {}).filter(([name]) => !Object.hasOwn(rule.scrape ?? {}, name));
      if (url !== undefined && values.length > 0)
        carried.push({ url, rule: targetOf(url, keys, today), rows: [{ values: Object.fromEntries(values) }] });
    }
  }
  return { findings, carried };
}
