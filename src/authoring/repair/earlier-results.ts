// Reads what the spider gave while it worked: from its tests, and from the last good run.

import type { Item } from '../../core/item.ts';
import { hasValue, isObject, type Json, stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { SecretMask } from '../../core/secrets.ts';
import { EACH } from '../../extract/fields/each.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { PageInput } from '../../extract/types.ts';
import { countedParamsOf } from '../../history/counted-params.ts';
import type { Field, Fields, Rule, Spider } from '../../spec/spider.generated.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedSpider } from '../../spider/load.ts';
import { SpiderFolder } from '../../state/folder.ts';
import { haveSameParams, isIntact, type RunRecord } from '../../state/runs.ts';
import { StateStore } from '../../state/state-store.ts';
import { groupBy, shareOf, sum, uniqueBy } from '../infer/lists.ts';
import { readTest, testsOf } from '../test/replay.ts';

/** A run lacks a field if it has it less than half as often as the best run does. Smaller drops are normal. */
const LACKING_FACTOR = 2;

/** How far back a good run is looked for. Each run's items have to be read. */
const MOST_RUNS = 10;
/** How many of a run's items are read, and how many are kept for one rule. */
const MOST_READ = 200_000;
const MOST_KEPT = 5000;

export interface EarlierRow {
  /** By the names under `scrape`. A field that is absent is one about which nothing is known. */
  values: Item;
  /** The page that the row was carried to. */
  link?: string;
}

export interface EarlierPage {
  url: string;
  rule: number;
  rows: EarlierRow[];
  /** Only a test knows these. */
  next?: string | null;
  saved?: PageInput;
  /** Only a run knows these: the rule's fields that found nothing on most of its pages. */
  usuallyMissed?: string[] | undefined;
}

export interface EarlierResults {
  pages: EarlierPage[];
  /** How many tests, and which runs, they come from. */
  tests: number;
  runs: string[];
}

/** Undoes what the pipeline did to the names. A field whose value it replaced is left out. */
function beforePipeline(item: Item, { pipeline }: Spider): Item {
  let entries = Object.entries(item);
  for (const { rename = {}, set = {}, explode, download } of toList(pipeline).toReversed()) {
    const replaced = [...Object.keys(set), explode, download?.field];
    const oldNames = new Map(Object.entries(rename).map(([from, to]) => [to, from]));
    entries = entries
      .filter(([name]) => !replaced.includes(name))
      .map(([name, value]) => [oldNames.get(name) ?? name, value]);
  }
  return Object.fromEntries(entries);
}

const urlOf = (request: Json | undefined) => (isObject(request) ? request.url : request) as string | undefined;

/** The fields with those nested in them no longer `internal`, since only so does a replay keep their values. */
function withNestedShown(fields: Fields, isNested = false): Fields {
  const entries = Object.entries(fields).map(([name, field]) => {
    if (isShortForm(field)) return [name, field];
    const { internal: _internal, ...shown } = field;
    return [
      name,
      { ...(isNested ? shown : field), ...(field.fields && { fields: withNestedShown(field.fields, true) }) },
    ];
  });
  return Object.fromEntries(entries);
}

/** An expected value, with the members that only its replay has. */
function filledIn(expected: Json | undefined, replayed: Json | undefined): Json {
  if (expected === undefined) return replayed ?? null;
  if (Array.isArray(expected) && Array.isArray(replayed))
    return expected.map((entry, at) => filledIn(entry, replayed[at]));
  if (!isObject(expected) || !isObject(replayed)) return expected;
  const names = Object.keys({ ...replayed, ...expected });
  return Object.fromEntries(names.map((name) => [name, filledIn(expected[name], replayed[name])]));
}

async function fromTests(loaded: LoadedSpider): Promise<EarlierPage[]> {
  const rules = toList(loaded.spider.rules).map((rule) =>
    rule.scrape ? { ...rule, scrape: withNestedShown(rule.scrape) } : rule,
  );
  const shown = { ...loaded, spider: { ...loaded.spider, rules } };
  const pages: EarlierPage[] = [];
  for (const test of testsOf(loaded)) {
    const { plan, page, expected } = await readTest(shown, test);
    const { items, carried, dropped, next } = expected;
    const rows = [
      ...items.map((item) => ({ values: beforePipeline(item, loaded.spider) })),
      ...[...carried, ...dropped].flatMap(({ row, to }) =>
        isObject(row) ? [{ values: row, link: urlOf(toList(to)[0]) }] : [],
      ),
    ];
    // The saved page also has the fields that the pipeline removes.
    const replayed = plan.extraction.extract(page).rows;
    if (replayed.length === items.length && items.length === rows.length) {
      for (const [index, row] of rows.entries()) row.values = filledIn(row.values, replayed[index]?.item) as Item;
    } else if (rows.length === 0) rows.push(...replayed.map(({ item }) => ({ values: item })));
    pages.push({ url: page.askedUrl, rule: page.request.rule, rows, next: urlOf(next) ?? null, saved: page });
  }
  return pages;
}

type RunItem = { url: string; values: Item };

function entriesByRule(state: StateStore, run: RunRecord, spider: Spider): Map<string, RunItem[]> {
  const entries = new Map<string, RunItem[]>();
  let read = 0;
  for (const entry of state.journal.items(run.firstSeq, run.releasedSeq)) {
    const label = entry.rules[0] ?? '';
    const kept = entries.get(label) ?? [];
    entries.set(label, kept);
    if (kept.length < MOST_KEPT) kept.push({ url: entry.url, values: beforePipeline(entry.item, spider) });
    if (++read >= MOST_READ) break;
  }
  return entries;
}

/** A default stands for a value that was not found. */
export function isFound(value: Json | undefined, field: Field): value is Json {
  const fallback = optionsOf(field).default;
  return hasValue(value) && (fallback === undefined || stringifyJson(value) !== stringifyJson(fallback));
}

/** A run finishes even when its selectors find nothing, so the last good one is the newest that lacks no field. */
function lastGood<Run extends { entries: RunItem[] }>(runs: Run[], rules: Rule[]): Run | undefined {
  const fields = rules.flatMap(({ scrape }) => Object.entries(scrape ?? {}));
  const health = runs.map(({ entries }) =>
    fields.flatMap(([name, field]) => {
      const values = entries.map((entry) => entry.values[name]).filter((value) => isFound(value, field));
      // A selector that now matches the site's name finds something everywhere.
      const varies = uniqueBy(values, stringifyJson).length > 1;
      return [shareOf(entries, (entry) => isFound(entry.values[name], field)), Number(varies)];
    }),
  );
  const best = health[0]?.map((_, index) => Math.max(...health.map((shares) => shares[index] ?? 0))) ?? [];
  const lacks = health.map((shares) =>
    sum(shares.map((share, index) => Number(share < (best[index] ?? 0) / LACKING_FACTOR))),
  );
  return runs[lacks.indexOf(Math.min(...lacks))];
}

function usuallyMissedIn({ counters }: RunRecord, label: string): string[] {
  const { pages = 0, missed = {} } = counters.rules[label] ?? {};
  const withRows = pages - (missed[EACH] ?? 0);
  return Object.keys(missed).filter((path) => (missed[path] ?? 0) >= withRows / LACKING_FACTOR);
}

function fromRuns({ context, extraction }: Plan, stateDir: string): Pick<EarlierResults, 'pages' | 'runs'> {
  const { spider, params } = context;
  const folder = new SpiderFolder(stateDir, spider.name);
  if (!folder.exists) return { pages: [], runs: [] };
  const state = new StateStore(folder, new SecretMask(context.secrets));
  try {
    // One snapshot, so that a crawl which prunes old runs meanwhile takes nothing away.
    state.database.exec('BEGIN');
    const today = {
      params,
      formerParams: state.runs.formerParamsOf(params, spider.params ?? {}),
      countedParams: countedParamsOf(params, spider),
    };
    const finished = state.runs.all().filter((run) => run.status === 'finished' && haveSameParams(run, today));
    const lastIntact = finished.find(isIntact);
    const read = finished
      .filter((run, age) => age < MOST_RUNS || run === lastIntact)
      .map((run) => ({ run, entries: entriesByRule(state, run, spider) }));
    const used = new Set<string>();
    const pages = extraction.rules.flatMap(({ label, index }) => {
      const runs = read.map(({ run, entries }) => ({ run, entries: entries.get(label) ?? [] }));
      const good = lastGood(
        runs.filter(({ entries }) => entries.length > 0),
        toList(spider.rules),
      );
      if (good) used.add(good.run.id);
      const usuallyMissed = good && usuallyMissedIn(good.run, label);
      return [...groupBy(good?.entries ?? [], ({ url }) => url)].map(([url, rows]) => ({
        url,
        rule: index,
        rows,
        usuallyMissed,
      }));
    });
    return { pages, runs: [...used] };
  } finally {
    state.close();
  }
}

export async function readEarlierResults(loaded: LoadedSpider, plan: Plan, stateDir: string): Promise<EarlierResults> {
  const tested = await fromTests(loaded);
  const { pages, runs } = fromRuns(plan, stateDir);
  const keyOf = ({ rule, url }: EarlierPage) => `${rule} ${url}`;
  const [ofRun, ofTests] = [groupBy(pages, keyOf), new Set(tested.map(keyOf))];
  // A page's values are those of the run, which are likelier to be current, unless the test has more of them.
  const filled = ({ rows }: EarlierPage) =>
    Math.max(0, ...rows.map(({ values }) => Object.values(values).filter(hasValue).length));
  const merged = tested.map((page) => {
    const [later] = ofRun.get(keyOf(page)) ?? [];
    return later && filled(later) >= filled(page) && !page.rows.some(({ link }) => link)
      ? { ...page, rows: later.rows }
      : page;
  });
  return { pages: [...merged, ...pages.filter((page) => !ofTests.has(keyOf(page)))], tests: tested.length, runs };
}
