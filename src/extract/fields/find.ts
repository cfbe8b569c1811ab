// Defines `Find`, one stage of a field's search, and the ways to combine stages.
import { hasValue } from '../../core/json.ts';
import { PageBody } from '../../documents/body.ts';
import { isNode, type Match, type PageContext } from './page-context.ts';

/** One stage of a field. Unless `all` are wanted, only the first match counts, and the stage may stop there. */
export type Find<Found = Match> = (scope: Match, page: PageContext, all: boolean) => readonly Found[];

export const NOTHING: readonly never[] = [];

/** What the fields that are compiled with it take from the body. */
export interface BodyUse {
  /** The whole body is read as JSON. */
  json: boolean;
  /** It is read as markup or text. */
  markup: boolean;
  /** The whole body as a table, which it may be as a CSV file or a workbook. */
  table?: true;
}

/** What the spider tells of the rows that an `each`, or a field with `fields`, finds. */
export interface RowKind {
  /** They may be members of a JSON object. */
  hasKeys: boolean;
  isTable: boolean;
  /** They come from structured data. */
  isStructured: boolean;
}

/** What a field's position in its rule means for compiling it. */
export interface FieldContext {
  /** Its dotted name in notes and traces. */
  path: string;
  /** Whether it is read within a row or a match, not on the page. */
  inRow: boolean;
  /** The rows that it stands in, outermost first. Absent for a field that is tried outside any rule. */
  rows?: readonly RowKind[] | undefined;
  /** The fields that `item` has by the time it is read. */
  item: readonly string[];
  /** The fields that its item gains afterwards: those written below it, and those of a carried row. */
  later?: readonly string[] | undefined;
  /** It is a case of a field that reads a number. */
  readsNumber?: boolean;
  use: BodyUse;
}

export function chainTwo<Found>(first: Find, second: Find<Found>): Find<Found> {
  return (scope, page, all) => {
    if (!all) {
      const head = first(scope, page, false)[0];
      if (head === undefined) return NOTHING;
      const found = second(head, page, false);
      if (found.length > 0) return found;
    }
    const found: Found[] = [];
    for (const match of first(scope, page, true)) {
      const more = second(match, page, all);
      page.budget.spendSteps(1 + more.length);
      for (const each of more) found.push(each);
      if (!all && found.length > 0) break;
    }
    return found;
  };
}

/** Each stage reads what the one before it found. */
export function chain(...stages: (Find | undefined)[]): Find {
  const present = stages.filter((stage) => stage !== undefined);
  return present.length > 0 ? present.reduce(chainTwo) : (scope) => [scope];
}

export const isSomething = (match: Match | undefined): boolean =>
  match !== undefined && (isNode(match) || match instanceof PageBody || hasValue(match));

/** The first that finds something. An empty value is kept only if no later one does better. */
export function firstOf<Found>(
  alternatives: Find<Found>[],
  counts: (found: Found | undefined) => boolean,
): Find<Found> {
  if (alternatives.length === 1 && alternatives[0]) return alternatives[0];
  return (scope, page, all) => {
    let empty: readonly Found[] = NOTHING;
    for (const find of alternatives) {
      const found = find(scope, page, all);
      if (all ? found.some(counts) : counts(found[0])) return found;
      if (empty.length === 0) empty = found;
    }
    return empty;
  };
}
