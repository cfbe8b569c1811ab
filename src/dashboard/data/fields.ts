// Samples a run's items to describe each field.
import { columnsOf, fieldNamesOf, type Item } from '../../core/item.ts';
import { hasValue, type Json, stringifyJson, valueAt } from '../../core/json.ts';
import type { RunRecord } from '../../state/runs.ts';
import type { StateStore } from '../../state/state-store.ts';
import type { FieldList } from '../api.ts';
import { distributionOf } from './distribution.ts';

const MOST_SAMPLED = 2000;
const MOST_SAMPLED_BYTES = 16 * 2 ** 20;
/** Records for the outputs lie between the items, so not every read finds an item. */
const MOST_READS = 4 * MOST_SAMPLED;
const MOST_OF_ONE_LIST = 20;
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** Steps of the golden section meet each item once, and are spread over the whole run wherever they stop. */
function sampleOf({ journal }: StateStore, { firstSeq, lastSeq }: RunRecord): Item[] {
  const span = lastSeq - firstSeq;
  let step = Math.ceil(span * GOLDEN_SECTION);
  while (span > 0 && commonDivisor(span, step) !== 1) step++;
  const items: Item[] = [];
  let bytes = 0;
  for (let look = 0; look < Math.min(span, MOST_READS); look++) {
    const item = journal.itemAt(firstSeq + 1 + ((look * step) % span));
    if (!item) continue;
    items.push(item);
    bytes += stringifyJson(item).length;
    if (items.length === MOST_SAMPLED || bytes >= MOST_SAMPLED_BYTES) break;
  }
  return items;
}

/** A list counts as its entries. */
function valuesOf(items: readonly Item[], field: string): Json[] {
  return items
    .flatMap((item) => {
      const value = valueAt(item, field) ?? null;
      return Array.isArray(value) ? value.slice(0, MOST_OF_ONE_LIST) : [value];
    })
    .filter(hasValue);
}

function coverageOf({ counters: { items, coverage } }: RunRecord, field: string): number | null {
  return items === 0 ? null : Number(valueAt(coverage, field) ?? 0) / items;
}

/** Each field's coverage and values, beside those of the last good run. */
export function viewFields(state: StateStore, run: RunRecord): FieldList {
  const previous = state.runs.lastGoodBefore(run);
  const [items, previousItems] = [sampleOf(state, run), previous ? sampleOf(state, previous) : []];
  const fields = columnsOf(run.shapes).map(({ name, type }) => ({
    name,
    type,
    coverage: coverageOf(run, name),
    previous_coverage: previous && fieldNamesOf(previous.shapes).includes(name) ? coverageOf(previous, name) : null,
    ...distributionOf(valuesOf(items, name), valuesOf(previousItems, name), type),
  }));
  return { sampled: items.length, fields };
}
