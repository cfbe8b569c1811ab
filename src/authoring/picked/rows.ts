// Widens or narrows a list's `each`, when a correction is about a whole row.
import type { Element } from 'domhandler';
import { cheapestFirst } from '../infer/lists.ts';
import { ancestorsOf } from '../infer/names.ts';
import { elementOf, type SearchRoot } from '../infer/page.ts';
import { selectorsBelow } from '../infer/selectors.ts';
import { marksOf } from './fit.ts';
import type { Place } from './picks.ts';

const MOST_TRIED = 120;

const elementsIn = (rows: readonly SearchRoot[]) => rows.flatMap(({ match }) => elementOf(match) ?? []);
const isWithin = (element: Element, outer: Element) => ancestorsOf(element).includes(outer);

/** An `each` that also gives the row around a place. `rows` are those that it gives now. */
export function withRowAround({ page, element }: Place, each: string, rows: readonly SearchRoot[]): string | undefined {
  const known = elementsIn(rows.filter((row) => row.page === page));
  const holders = new Set(known.flatMap((row) => ancestorsOf(row)));
  const line = [element, ...ancestorsOf(element)].filter((outer) => !holders.has(outer));
  const row = line.findLast(({ name }) => name === known[0]?.name) ?? line.at(-1);
  if (!row) return undefined;
  const written = cheapestFirst(selectorsBelow(row, undefined, true)).slice(0, MOST_TRIED);
  const tried = written.map(({ css }) => ({ css, matches: page.select(css) }));
  const wider = tried.find(
    ({ matches }) => matches.length === known.length + 1 && known.every((other) => matches.includes(other)),
  );
  if (wider) return wider.css;
  // Its own selector may give more rows of its kind, but nothing that is in or around a known row.
  const isLikeRow = (match: Element) =>
    match.attribs.class === row.attribs.class && !holders.has(match) && !known.some((other) => isWithin(match, other));
  const own = tried.find(({ matches }) => matches.every((match) => known.includes(match) || isLikeRow(match)));
  return own && `${each}, ${own.css}`;
}

/** An `each` that leaves out a row, and as few others as can be. None of `kept` is left out. */
export function withoutRow(unwanted: SearchRoot, each: string, rows: readonly SearchRoot[], kept: SearchRoot[]) {
  const { page, match } = unwanted;
  const row = elementOf(match);
  if (!row || each.includes(',')) return undefined;
  const [known, needed] = [elementsIn(rows.filter((other) => other.page === page)), elementsIn(kept)];
  const inner = page.select('*', row).flatMap((element) => marksOf(element, element.parent as Element));
  const marks = [
    ...marksOf(row),
    ...[...new Set(inner)].filter((css) => !css.endsWith('*')).map((css) => `:has(${css})`),
  ];
  const narrowed = marks.slice(0, MOST_TRIED).flatMap((mark) => {
    const css = `${each}:not(${mark})`;
    const left = page.select(css);
    const isRight = !left.includes(row) && needed.every((other) => !known.includes(other) || left.includes(other));
    return isRight && left.length > 1 ? [{ css, cost: known.length - left.length }] : [];
  });
  return cheapestFirst(narrowed)[0]?.css;
}
