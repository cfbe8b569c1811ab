// Tells which of today's rows is which of the earlier ones. Lists move on, so a row's page and position say nothing.
import { hasValue, type Json, stringifyJson, toText } from '../../core/json.ts';
import { groupBy, spaced, uniqueBy } from '../infer/lists.ts';
import type { SearchRoot } from '../infer/page.ts';
import type { PastRow } from './past.ts';
import { keyOf, type Subject } from './subject.ts';

const MOST_ROWS = 120;
const RUN = 6;

export interface Pair {
  scope: SearchRoot;
  past: PastRow;
}

/** How surely a value belongs to one record only: a rank or a small count may be any row's tomorrow. */
export const weightOf = (value: Json): number =>
  toText(value).length >= (typeof value === 'string' ? 4 : 5) ? 1 : 0.5;

/** Of a long list, runs of neighbours: an even sample could fall in step with rows that alternate. */
export function comparedRows(rows: readonly SearchRoot[]): SearchRoot[] {
  const runs = groupBy(rows.entries(), ([index]) => Math.floor(index / RUN));
  return spaced([...runs.values()], MOST_ROWS / RUN).flatMap((run) => run.map(([, row]) => row));
}

export class RowMatcher {
  readonly #byValue: Map<string, PastRow[]>[];

  constructor(
    readonly subjects: Subject[],
    readonly rows: PastRow[],
  ) {
    // A row that was listed on two pages is one row.
    const distinct = uniqueBy(rows, ({ values }) => stringifyJson(subjects.map(({ name }) => values[name] ?? null)));
    this.#byValue = subjects.map(({ name }) =>
      groupBy(
        distinct.filter(({ values }) => hasValue(values[name])),
        ({ values }) => keyOf(values[name]),
      ),
    );
  }

  /** `support` counts the earlier values that the row still holds. */
  async pair(scopes: readonly SearchRoot[]): Promise<(Pair & { support: number })[]> {
    const pairs: (Pair & { support: number })[] = [];
    for (const scope of comparedRows(scopes)) {
      const scores = new Map<PastRow, { sureness: number; support: number }>();
      for (const [index, subject] of this.subjects.entries()) {
        const read = await subject.readSpots(scope);
        const keys = new Map(read.flatMap(({ value }) => subject.keysOf(value).map((key) => [key, weightOf(value)])));
        for (const [key, weight] of keys) {
          const rows = this.#byValue[index]?.get(key) ?? [];
          for (const row of rows.length > 50 ? [] : rows) {
            const { sureness, support } = scores.get(row) ?? { sureness: 0, support: 0 };
            scores.set(row, { sureness: sureness + weight / rows.length, support: support + 1 });
          }
        }
      }
      const [best, second] = [...scores].sort(([, one], [, other]) => other.sureness - one.sureness);
      if (best && best[1].sureness >= 1 && best[1].sureness > (second?.[1].sureness ?? 0))
        pairs.push({ scope, past: best[0], support: best[1].support });
    }
    const fullest = pairs.toSorted((one, other) => other.support - one.support);
    const kept = new Set(uniqueBy(fullest, ({ past }) => past));
    return pairs.filter((pair) => kept.has(pair));
  }
}
