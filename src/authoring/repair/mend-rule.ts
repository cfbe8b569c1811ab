// Goes through one rule: its rows first, since all else is read within them.

import { hasValue, isObject, stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { ignoresBody } from '../../extract/fields/page-sources.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field, Fields, Rule } from '../../spec/spider.generated.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import { shareOf, spaced } from '../infer/lists.ts';
import { type Page, type SearchRoot, valuesOf } from '../infer/page.ts';
import { SOURCE_PARTS } from '../infer/sources.ts';
import type { RepairResult } from './findings.ts';
import { mendFollow } from './follow.ts';
import { mendEach } from './mend-each.ts';
import { mendField } from './mend-field.ts';
import { mendNext, type Visited } from './mend-links.ts';
import { type Pair, RowMatcher } from './pairs.ts';
import { isFound, type PastPage } from './past.ts';
import { bare, keyOf, Subject } from './subject.ts';
import type { Today } from './today.ts';

const MOST_CASES = 80;
const MOST_OTHERS = 20;
/** With fewer earlier pages than this, other pages are loaded to check a mend on. */
const ENOUGH_PAGES = 4;

function subjectsOf(fields: Fields, today: Today): Subject[] {
  return Object.entries(fields)
    .filter(
      ([, field]) =>
        !ignoresBody(optionsOf(field)) && (optionsOf(field).page ?? optionsOf(field).article) === undefined,
    )
    .map(([name, field]) => new Subject(name, field, today.plan.context));
}

const sourceOf = (field: Field) =>
  typeof field === 'string' ? field : stringifyJson(SOURCE_PARTS.map((part) => optionsOf(field)[part] ?? null));

function twinOf(subject: Subject, subjects: Subject[], pairs: Pair[]): string | undefined {
  return subjects.find(
    ({ name, field }) =>
      sourceOf(field) !== sourceOf(subject.field) &&
      pairs.every(({ past: { values } }) => keyOf(values[name]) === keyOf(values[subject.name])),
  )?.name;
}

/** The matches of a field with `fields`, each with the object that it gave. */
async function innerPairs({ name, field }: Subject, pairs: Pair[]): Promise<Pair[]> {
  const { all } = optionsOf(field);
  const inner: Pair[] = [];
  for (const { scope, past } of pairs) {
    const matches = await scope.page.matchesOf(field, scope);
    const objects = toList(past.values[name]).filter(isObject);
    if (all && matches.length !== objects.length) continue;
    for (const [index, values] of objects.entries())
      if (matches[index]) inner.push({ scope: matches[index], past: { values } });
  }
  return inner;
}

async function mendFields(
  fields: Fields,
  path: KeyPath,
  pairs: Pair[],
  others: () => Promise<SearchRoot[]>,
  today: Today,
) {
  const findings: RepairResult[] = [];
  const subjects = subjectsOf(fields, today);
  for (const subject of subjects) {
    const { name, field } = subject;
    const nested = optionsOf(field).fields;
    const inner = nested && optionsOf(field).as === undefined ? await innerPairs(subject, pairs) : [];
    if (nested && inner.length > 0) {
      const found = await mendFields(nested, [...path, name, 'fields'], inner, async () => [], today);
      findings.push(...found.map((finding) => ({ ...finding, name: `${name}.${finding.name}` })));
      continue;
    }
    const cases = spaced(
      pairs.filter(({ past }) => Object.hasOwn(past.values, name)),
      MOST_CASES,
    ).map(({ scope, past }) => {
      const earlier = past.values[name];
      return { scope, earlier: isFound(earlier, field) ? earlier : null };
    });
    const finding = await mendField(subject, { cases, twin: twinOf(subject, subjects, pairs) }, others);
    if (finding) findings.push({ name, path: [...path, name], ...finding });
  }
  return findings;
}

/** The fields that most earlier rows had, and that none of today's has. */
async function lostFields({ subjects, rows: earlier }: RowMatcher, rows: SearchRoot[]): Promise<string[]> {
  const lost: string[] = [];
  for (const { name, field } of subjects) {
    const wasUsual = shareOf(earlier, ({ values }) => isFound(values[name], field)) > 0.5;
    if (wasUsual && !(await valuesOf(bare(field), rows)).some(hasValue)) lost.push(name);
  }
  return lost;
}

async function findRows(rule: Rule & { each: Field }, path: KeyPath, pages: Page[], matcher: RowMatcher) {
  const rowsOf = async (each: Field) => (await Promise.all(pages.map((page) => page.rows(each)))).flat();
  const rows = await rowsOf(rule.each);
  const pairs = await matcher.pair(rows);
  const lost = await lostFields(matcher, rows);
  const isIntact = rows.length > 0 && (lost.length === 0 || pairs.length >= Math.min(2, matcher.rows.length));
  if (isIntact || matcher.rows.length === 0) return { rows, pairs, findings: [] };
  const verdict = await mendEach(rule.each, pages, matcher);
  if (verdict.mend === undefined && rows.length > 0) {
    const symptom = `finds nothing in ${count(rows.length, 'row')}`;
    const why = "Too few of today's rows are earlier ones, so there is no value to look for.";
    return {
      rows,
      pairs: [],
      findings: lost.map((name) => ({ name, path: [...path, 'scrape', name], symptom, verdict: why })),
    };
  }
  const symptom = `finds ${rows.length > 0 ? 'other things than the rows' : 'no rows'} on ${count(pages.length, 'page')}`;
  const findings = [{ name: 'each', path: [...path, 'each'], symptom, ...verdict }];
  const mended = verdict.mend === undefined ? [] : await rowsOf(verdict.mend as Field);
  return { rows: mended, pairs: await matcher.pair(mended), findings };
}

/** `carried` are the pages that the rule's rows were joined with, for the rules that read them. */
export async function mendRule(
  index: number,
  past: PastPage[],
  today: Today,
): Promise<{ findings: RepairResult[]; carried: PastPage[] }> {
  const rule = toList(today.plan.context.spider.rules)[index] as Rule;
  const { each, scrape = {}, paginate } = rule;
  const path = ['rules', index];
  const own = past.filter((page) => page.rule === index);
  const visited: Visited[] = await today.visit(own, index, each !== undefined);
  const pages = visited.map(({ page }) => page);
  const findings: RepairResult[] = [];
  let pairs = visited.flatMap(({ page, past: { rows } }): Pair[] =>
    rows[0] ? [{ scope: page.whole, past: rows[0] }] : [],
  );
  let others = async () =>
    visited.length < ENOUGH_PAGES ? (await today.further(visited, index)).map(({ whole }) => whole) : [];
  if (each !== undefined && pages.length > 0) {
    const matcher = new RowMatcher(
      subjectsOf(scrape, today),
      own.flatMap(({ rows }) => rows),
    );
    const found = await findRows({ ...rule, each }, path, pages, matcher);
    findings.push(...found.findings);
    pairs = found.pairs;
    const paired = new Set(pairs.map(({ scope }) => scope));
    others = async () =>
      spaced(
        found.rows.filter((row) => !paired.has(row)),
        MOST_OTHERS,
      );
  }
  findings.push(...(await mendFields(scrape, [...path, 'scrape'], pairs, others, today)));

  const next =
    paginate?.next !== undefined &&
    pages.length > 0 &&
    (await mendNext(
      paginate.next,
      visited,
      own.map(({ url }) => url),
    ));
  if (next)
    findings.push({
      name: 'next',
      path: [...path, 'paginate', 'next'],
      symptom: `finds no link on ${count(pages.length, 'page')}`,
      ...next,
    });
  const followed = await mendFollow({ rule, index, visited, pairs, past }, today);
  return { findings: [...findings, ...followed.findings], carried: followed.carried };
}
