// Sends the rows of one page through the pipeline, and records what becomes of each.

import { type Item, joinRows } from '../../core/item.ts';
import { hasValue, valueAt } from '../../core/json.ts';
import { givesItem } from '../../extract/rules/shapes.ts';
import type { Row } from '../../extract/types.ts';
import type { PipelineContext } from '../../pipeline/types.ts';
import type { Plan } from '../../spider/compile.ts';
import type { LoadedPage } from '../page-loader.ts';

export interface RowOutcome {
  /** The row as it was scraped. */
  fields: Item;
  /** What came out of the pipeline: several items if a step explodes it. */
  items: Item[];
  /** The steps that dropped it, or an item made from it, as a run's summary names them. */
  droppedBy: string[];
  /** Set if it is only part of an item, and so has not been through the pipeline: the pages that complete it. */
  carriedTo?: string[];
}

/** A row whose detail page has no URL is written with that page's fields null. */
function withoutDetail({ extraction: { rules } }: Plan, { item, carry = [] }: Row): Item {
  const padded = structuredClone(item);
  for (const { rule } of carry) {
    const reader = rule === undefined ? rules.find(({ receivesCarry }) => receivesCarry) : rules[rule];
    for (const field of reader?.carriedFields ?? []) if (!Object.hasOwn(padded, field)) padded[field] = null;
  }
  return padded;
}

export function rowOutcomesOf(plan: Plan, { request, response }: LoadedPage, rows: readonly Row[]): RowOutcome[] {
  const { rules, shapes } = plan.extraction;
  const rule = rules[request.rule];
  const beginsItems = shapes.some((shape) => shape.rules[0] === rule?.label);
  const outcomes = runPipeline(plan, rows, response.url, beginsItems ? [rule?.label ?? ''] : undefined);
  if (givesItem([rule])) return outcomes;
  // Internal fields are no item by themselves, but may be part of one.
  return outcomes.map(({ fields, carriedTo }) => {
    const isPart = rule?.receivesCarry || Boolean(carriedTo?.length);
    return { fields, items: [], droppedBy: [], ...(isPart && { carriedTo: carriedTo ?? [] }) };
  });
}

/** What becomes of a row that the page at `from` carried to this one. */
export function joinedRowOutcomesOf(
  plan: Plan,
  { request }: LoadedPage,
  rows: readonly Row[],
  row: Item,
  from: string,
) {
  const joined = rows.map((own): Row => {
    const item = joinRows(row, own.item);
    return { ...own, item, missing: own.missing && !hasValue(valueAt(item, own.missing)) ? own.missing : undefined };
  });
  // Which rule carried the row is not known here.
  const labels = ['', plan.extraction.rules[request.rule]?.label ?? ''];
  return runPipeline(plan, rows.length > 0 ? joined : [{ item: row, carry: [{ rule: request.rule }] }], from, labels);
}

/** `rules` is undefined if the rows only complete items that begin elsewhere. */
function runPipeline(plan: Plan, rows: readonly Row[], pageUrl: string, rules: string[] | undefined): RowOutcome[] {
  const { pipeline } = plan;
  const seen = new Set<string>();
  return rows.map((row) => {
    const outcome: RowOutcome = { fields: row.item, items: [], droppedBy: [] };
    const carriedTo = row.carry?.flatMap(({ url }) => url ?? []) ?? [];
    if (carriedTo.length > 0 || !rules) return { ...outcome, carriedTo };
    if (row.missing !== undefined) return { ...outcome, droppedBy: [`required ${row.missing}`] };
    const host: PipelineContext = {
      pageUrl,
      rules,
      keep: (item) => outcome.items.push(item),
      drop: (reason) => outcome.droppedBy.push(reason),
      isFirst: (key) => !seen.has(key) && Boolean(seen.add(key)),
      // No file is fetched, so the item goes on as it does when a download fails.
      download(item, step) {
        const { field = '', into = '' } = pipeline.downloads.get(step) ?? {};
        const urls = valueAt(item, field);
        pipeline.run({ ...item, [into]: Array.isArray(urls) ? urls.map(() => null) : null }, host, step + 1);
      },
    };
    pipeline.run(withoutDetail(plan, row), host);
    return outcome;
  });
}
