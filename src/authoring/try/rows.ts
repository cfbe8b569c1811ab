// Sends the rows of one page through the pipeline, and records what becomes of each.

import { type Item, joinRows } from '../../core/item.ts';
import { hasValue, valueAt } from '../../core/json.ts';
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
  const beginsItems = shapes.some((shape) => shape.rules[0] === rules[request.rule]?.label);
  return runPipeline(plan, rows, response.url, beginsItems);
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
  return runPipeline(plan, rows.length > 0 ? joined : [{ item: row, carry: [{ rule: request.rule }] }], from, true);
}

function runPipeline(plan: Plan, rows: readonly Row[], pageUrl: string, beginsItems: boolean): RowOutcome[] {
  const { pipeline } = plan;
  const seen = new Set<string>();
  return rows.map((row) => {
    const outcome: RowOutcome = { fields: row.item, items: [], droppedBy: [] };
    const carriedTo = row.carry?.flatMap(({ url }) => url ?? []) ?? [];
    if (carriedTo.length > 0 || !beginsItems) return { ...outcome, carriedTo };
    if (row.missing !== undefined) return { ...outcome, droppedBy: [`required ${row.missing}`] };
    const host: PipelineContext = {
      pageUrl,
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
