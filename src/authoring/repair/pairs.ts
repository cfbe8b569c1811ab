// Matches live rows with earlier ones by their values, since a row's page and position change as a list grows.
import { hasValue, type Json, stringifyJson, toText } from '../../core/json.ts';
import { groupBy, sampleEvenly, uniqueBy } from '../infer/lists.ts';
import type { SearchRoot } from '../infer/page.ts';
import type { EarlierRow } from './earlier-results.ts';
import { looseKeyOf } from './resemblance.ts';
import type { Row } from './rows.ts';
import type { ScrapedField } from './scraped-field.ts';

// A value shorter than this is weak evidence. A number needs one more character, since years and counts recur.
const SHORTEST_UNIQUE_TEXT = 4;
const SHORTEST_UNIQUE_NUMBER = 5;

// Two weak values count as one that identifies a row.
export const FULL_WEIGHT = 1;
const WEAK_WEIGHT = 0.5;

/** A value that more rows share identifies none of them. */
const MOST_ROWS_PER_VALUE = 50;

/** Enough rows to tell a list by, and few enough to compare with every candidate. */
const MOST_ROWS = 120;
/** How many neighbours are taken together. */
const RUN_LENGTH = 6;

/** A live row or page, and the earlier row that it is. */
export interface RowPair {
  root: Row;
  earlier: EarlierRow;
  /** The page as a test saved it, where the root is a page. */
  saved?: SearchRoot | undefined;
}

/** How surely a value belongs to one record only: a rank or a small count may later be any row's. */
export const weightOf = (value: Json): number =>
  toText(value).length >= (typeof value === 'string' ? SHORTEST_UNIQUE_TEXT : SHORTEST_UNIQUE_NUMBER)
    ? FULL_WEIGHT
    : WEAK_WEIGHT;

/** Of a long list, runs of neighbours: an even sample could fall in step with rows that alternate. */
export function comparedRows(rows: readonly SearchRoot[]): SearchRoot[] {
  const runs = groupBy(rows.entries(), ([index]) => Math.floor(index / RUN_LENGTH));
  return sampleEvenly([...runs.values()], MOST_ROWS / RUN_LENGTH).flatMap((run) => run.map(([, row]) => row));
}

/** Finds the earlier row that each live row is, by the values that they share. */
export class RowMatcher {
  readonly #byValue: Map<string, EarlierRow[]>[];

  constructor(
    readonly scrapedFields: ScrapedField[],
    readonly rows: EarlierRow[],
  ) {
    // A row that was listed on two pages is one row.
    const distinct = uniqueBy(rows, ({ values }) =>
      stringifyJson(scrapedFields.map(({ name }) => values[name] ?? null)),
    );
    this.#byValue = scrapedFields.map(({ name }) =>
      groupBy(
        distinct.filter(({ values }) => hasValue(values[name])),
        ({ values }) => looseKeyOf(values[name]),
      ),
    );
  }

  /** `support` counts the earlier values that the row still holds. */
  async pair(roots: readonly SearchRoot[]): Promise<(RowPair & { support: number })[]> {
    const pairs: (RowPair & { support: number })[] = [];
    for (const root of comparedRows(roots)) {
      const scores = new Map<EarlierRow, { confidence: number; support: number }>();
      for (const [index, scrapedField] of this.scrapedFields.entries()) {
        const read = await scrapedField.readLocations(root);
        const keys = new Map(
          read.flatMap(({ value }) => scrapedField.keysOf(value).map((key) => [key, weightOf(value)])),
        );
        for (const [key, weight] of keys) {
          const rows = this.#byValue[index]?.get(key) ?? [];
          for (const row of rows.length > MOST_ROWS_PER_VALUE ? [] : rows) {
            const { confidence, support } = scores.get(row) ?? { confidence: 0, support: 0 };
            scores.set(row, { confidence: confidence + weight / rows.length, support: support + 1 });
          }
        }
      }
      const [best, second] = [...scores].sort(([, one], [, other]) => other.confidence - one.confidence);
      if (best && best[1].confidence >= FULL_WEIGHT && best[1].confidence > (second?.[1].confidence ?? 0))
        pairs.push({ root, earlier: best[0], support: best[1].support });
    }
    const fullest = pairs.toSorted((one, other) => other.support - one.support);
    const kept = new Set(uniqueBy(fullest, ({ earlier }) => earlier));
    return pairs.filter((pair) => kept.has(pair));
  }
}
