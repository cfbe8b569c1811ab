// Walks a rule's fields, and brings each to a selector with samples: through `cases`, `from`, `column` and `fields`.
import type { Item } from '../../core/item.ts';
import { hasValue, isObject, type Json, stringifyJson } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { count } from '../../core/units.ts';
import { fallbackOf } from '../../extract/fields/field.ts';
import { isShortForm } from '../../extract/fields/selectors.ts';
import { hasSelector, optionsOf } from '../../extract/fields/source.ts';
import { compileCases } from '../../spec/cases.ts';
import type { Field, FieldOptions, Fields } from '../../spec/spider.generated.ts';
import { type KeyPath, type SpiderContext, SpiderPath } from '../../spec/spider-path.ts';
import { sampleEvenly, shareOf, uniqueBy } from '../infer/lists.ts';
import { isRow } from '../infer/page.ts';
import { SOURCE_PARTS } from '../infer/sources.ts';
import { type Evidence, unitOf } from './doubts.ts';
import { isFound } from './earlier-results.ts';
import type { RowPair } from './pairs.ts';
import { repairColumn } from './repair-column.ts';
import { repairField } from './repair-field.ts';
import { keyOf } from './resemblance.ts';
import type { Finding, RepairResult } from './result.ts';
import { originOf, type Row, readsPage, valuesIn, withoutPlacement } from './rows.ts';
import { ScrapedField } from './scraped-field.ts';

/** Bounds the rows or pages that each candidate is run on. */
const MOST_SAMPLES = 80;
/** A field that no more rows had is optional, so its absence shows nothing. */
export const USUAL_SHARE = 0.5;

/** A field that is empty in all of so many rows has stopped working, though its fall-back fills them. */
const ENOUGH_EMPTY_ROWS = 3;

/** The keys that turn what a source found into the value, in the order in which they apply. */
const CLEAN_UP_KEYS = ['regex', 'transform', 'type', 'add', 'write'] as const;

/** Live rows or pages: those whose earlier values are known, and a way to get others. */
export interface Rows {
  pairs: RowPair[];
  findOthers(): Promise<Row[]>;
}

/** Where a map of fields stands, and what it is read in. */
export interface FieldScope extends Rows {
  path: KeyPath;
  /** The dotted name of the object that the fields make, with its dot. */
  prefix: string;
  context: SpiderContext;
  /** The pages of the rows, for the fields that read a whole page. Nested fields have none. */
  pages?: Rows | undefined;
  /** The fields that found nothing on most pages of the last good run, if there is one. */
  usuallyMissed?: string[] | undefined;
}

/** One field, or one case of it. `path` is its own. */
interface FieldEntry extends FieldScope {
  name: string;
  field: Field;
  siblings: Fields;
}

/** The site's markup decides what it finds, so a selector can stand in for its source. */
export function canBeMended(field: Field): boolean {
  const { header, page, value, row, cases } = optionsOf(field);
  return [header, page, value, row, cases].every((source) => source === undefined);
}

const sourceOf = (field: Field) =>
  isShortForm(field)
    ? stringifyJson(field)
    : stringifyJson([...SOURCE_PARTS, 'column' as const].map((part) => field[part] ?? null));

/** The name of a field with another source that always had the same values. */
function fieldWithSameValues({ name, siblings, pairs }: FieldEntry): string | undefined {
  const ownSource = sourceOf(siblings[name] ?? {});
  const hadSameValues = (other: string) =>
    pairs.every(({ earlier: { values } }) => keyOf(values[other]) === keyOf(values[name]));
  return Object.entries(siblings).find(
    ([other, field]) => canBeMended(field) && sourceOf(field) !== ownSource && hadSameValues(other),
  )?.[0];
}

/** The rows as a field with `from` sees them. Many share one origin, which is then one sample. */
function originsOf({ field, pairs, findOthers, pages }: FieldEntry): Rows {
  if (pages && readsPage(field)) return pages;
  const moved = pairs.map((pair) => ({ ...pair, root: originOf(field, pair.root) }));
  const known = new Set(moved.map(({ root }) => root));
  return {
    pairs: uniqueBy(moved, ({ root }) => root),
    async findOthers() {
      const others = new Set((await findOthers()).map((row) => originOf(field, row)));
      return [...others].filter((root) => !known.has(root));
    },
  };
}

/** A fix with the keys back that say where the field starts. */
function withPlacement(fix: Field, { field, pairs }: FieldEntry): Field {
  const { from, internal, when } = optionsOf(field);
  const isInRow = pairs.some(({ root }) => isRow(root));
  const start = readsPage(fix) ? undefined : (from ?? (isInRow && readsPage(field) ? 'page' : undefined));
  const placement = {
    ...(when && { when }),
    ...(start && { from: start }),
    ...(internal !== undefined && { internal }),
  };
  return isShortForm(fix) ? fix : { ...placement, ...fix };
}

/** For a field that finds nothing, though it is not known what to look for or there is no selector to write. */
async function whyNotSearched(entry: FieldEntry, known: RowPair[]): Promise<Finding | undefined> {
  const { name, field, pairs, prefix, usuallyMissed } = entry;
  const { internal, header, default: fallback } = optionsOf(field);
  const wasUsual =
    known.length > 0
      ? header !== undefined && shareOf(known, ({ earlier }) => isFound(earlier.values[name], field)) > USUAL_SHARE
      : hasSelector(field) && fallback === undefined && usuallyMissed?.includes(prefix + name) === false;
  const roots = pairs.map(({ root }) => root);
  if (!wasUsual || roots.length === 0 || (await valuesIn(field, roots)).some(hasValue)) return undefined;
  const symptom = `finds nothing in ${count(roots.length, unitOf(roots[0]))}`;
  if (header !== undefined) return { symptom, explanation: 'It reads a header, so it has no selector to mend.' };
  const cause = internal
    ? 'It is `internal`, so a run does not keep its values'
    : 'The last good run has no values of it';
  return {
    symptom,
    explanation: `${cause}, and there is nothing to look for. A recorded test keeps those of every field.`,
  };
}

/** The matches of a field with `fields`, each with the object that it gave. */
async function innerPairs(name: string, field: Field, pairs: RowPair[]): Promise<RowPair[]> {
  const { all, as, column } = optionsOf(field);
  const isTable = as === 'table';
  const inner: RowPair[] = [];
  const source = column === undefined ? withoutPlacement(field) : { ...optionsOf(withoutPlacement(field)), column };
  for (const { root, earlier } of pairs) {
    const found = await root.page.matchesOf(source, root);
    const tables = found.slice(0, all ? undefined : 1).flatMap(({ match }) => (Array.isArray(match) ? match : []));
    const matches = isTable ? root.page.rootsOf(tables) : found;
    const objects = toList(earlier.values[name]).flat().filter(isObject);
    if ((all || isTable) && matches.length !== objects.length) continue;
    for (const [index, values] of objects.entries()) {
      const match = matches[index];
      if (match) inner.push({ root: { ...match, parent: isRow(root) ? root : undefined }, earlier: { values } });
    }
  }
  return inner;
}

/** What the conditions of `cases` saw in each row. A field of which no earlier value is known is read today. */
async function conditionValues({ name, siblings, pairs }: FieldEntry): Promise<Item[]> {
  const items = pairs.map(({ earlier }) => ({ ...earlier.values }));
  for (const [other, field] of Object.entries(siblings)) {
    if (other === name) break;
    if (items.every((item) => Object.hasOwn(item, other))) continue;
    const values = await valuesIn(
      field,
      pairs.map(({ root }) => root),
    );
    for (const [index, item] of items.entries()) item[other] ??= values[index] ?? null;
  }
  return items;
}

/** Each case is a field of its own, for the rows in which it held, with the clean-up that stands beside the cases. */
async function repairCases(entry: FieldEntry, cases: FieldOptions[]): Promise<RepairResult[]> {
  const { cases: _cases, internal: _internal, when: _when, ...outer } = optionsOf(entry.field);
  const caseOf = compileCases(cases, { item: Object.keys(entry.siblings) }, new SpiderPath(entry.context));
  const chosen = (await conditionValues(entry)).map(caseOf);
  const results: RepairResult[] = [];
  for (const [index, own] of cases.entries()) {
    const pairs = entry.pairs.filter((_, at) => chosen[at] === index);
    const field = { ...outer, ...own };
    const path = [...entry.path, 'cases', index];
    const lastOwn = CLEAN_UP_KEYS.findLastIndex((key) => own[key] !== undefined);
    const cleansTwice = CLEAN_UP_KEYS.slice(0, lastOwn + 1).some((key) => outer[key] !== undefined);
    const withoutOuter = (fix: unknown) =>
      Object.fromEntries(Object.entries(fix as Item).filter(([key]) => key in own || !(key in outer)));
    // Rows in which another case holds say nothing of this one.
    const found = await repairEntry({ ...entry, field, path, pairs, pages: undefined, findOthers: async () => [] });
    for (const { fix, ...result } of found) {
      const isOwn = fix !== undefined && result.path === path;
      if (!cleansTwice) results.push({ ...result, fix: isOwn ? withoutOuter(fix) : fix });
      else if (result.symptom.startsWith('finds nothing'))
        results.push({
          ...result,
          explanation: 'Both this case and its field clean the value up, so what it found before is not known.',
        });
    }
  }
  return results;
}

/** A fall-back is a second place for another field's values, so those stand in where its own are not known. */
function withValuesOfMainField(entry: FieldEntry): FieldEntry | undefined {
  const { name, siblings, pairs, pages } = entry;
  const main = Object.keys(siblings).find((other) => fallbackOf(siblings[other], siblings) === name);
  if (main === undefined) return undefined;
  const lend = (pair: RowPair): RowPair => {
    const { values } = pair.earlier;
    return { ...pair, earlier: { values: { ...values, [name]: values[main] ?? null } } };
  };
  return { ...entry, pairs: pairs.map(lend), pages: pages && { ...pages, pairs: pages.pairs.map(lend) } };
}

/** Where a field finds nothing and its fall-back does, the value may always have come from that. */
async function withoutFallbackRows({ field, siblings }: FieldEntry, pairs: RowPair[]): Promise<RowPair[]> {
  const fallback = siblings[fallbackOf(field, siblings) ?? ''];
  if (!fallback) return pairs;
  const roots = pairs.map(({ root }) => root);
  const [own, lent] = [await valuesIn(field, roots), await valuesIn(fallback, roots)];
  const before = await valuesIn(
    field,
    pairs.flatMap(({ saved }) => saved ?? []),
  );
  const hasStopped = !own.some(hasValue) && (pairs.length >= ENOUGH_EMPTY_ROWS || before.some(hasValue));
  return hasStopped ? pairs : pairs.filter((_, index) => hasValue(own[index]) || !hasValue(lent[index]));
}

async function repairEntry(entry: FieldEntry): Promise<RepairResult[]> {
  const { name, field, path, prefix, context } = entry;
  const { cases, column, fields, as } = optionsOf(field);
  const resultsOf = (finding: Finding | undefined) => (finding ? [{ name: prefix + name, path, ...finding }] : []);
  if (cases) return repairCases(entry, cases);
  const { pairs, findOthers } = originsOf(entry);
  const known = pairs.filter(({ earlier }) => Object.hasOwn(earlier.values, name));
  if (known.length === 0 || !canBeMended(field)) {
    const finding = await whyNotSearched(entry, known);
    const lent = finding && canBeMended(field) ? withValuesOfMainField(entry) : undefined;
    return lent ? repairEntry(lent) : resultsOf(finding);
  }

  const inner = fields && (as === undefined || as === 'table') ? await innerPairs(name, field, known) : [];
  if (fields && inner.length > 0) {
    const scope = { path: [...path, 'fields'], prefix: `${prefix}${name}.`, pairs: inner, pages: undefined };
    return repairFields(fields, { ...entry, ...scope, findOthers: async () => [] });
  }
  const samples = (await withoutFallbackRows(entry, sampleEvenly(known, MOST_SAMPLES))).map(
    ({ root, earlier, saved }) => {
      const value: Json | undefined = earlier.values[name];
      return { root, saved, earlier: isFound(value, field) ? value : null };
    },
  );
  const evidence: Evidence = { samples, findOthers, sameValuesAs: fieldWithSameValues(entry) };
  const scrapedField = new ScrapedField(name, withoutPlacement(field), context);
  const finding = await (column === undefined
    ? repairField(scrapedField, evidence)
    : repairColumn(scrapedField, column, evidence));
  return resultsOf(
    finding?.fix === undefined ? finding : { ...finding, fix: withPlacement(finding.fix as Field, entry) },
  );
}

export async function repairFields(fields: Fields, scope: FieldScope): Promise<RepairResult[]> {
  const results: RepairResult[] = [];
  for (const [name, field] of Object.entries(fields))
    results.push(...(await repairEntry({ ...scope, name, field, siblings: fields, path: [...scope.path, name] })));
  return results;
}
