// With no examples: takes the page's structured data or its main list, and makes examples of what one row holds.
import type { Element } from 'domhandler';
import { hasValue, isObject, toText } from '../../core/json.ts';
import { filterBelow, isElement } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { cheapestFirst, groupBy, spaced, sum, uniqueBy } from '../infer/lists.ts';
import { ancestorsOf, isChrome, meaningfulClasses, parentOf, placeInTemplate, wordsOf } from '../infer/names.ts';
import { elementOf, type Page, type SearchRoot } from '../infer/page.ts';
import { type RowSet, rowSetsAround } from '../infer/rows.ts';
import { labelOf } from '../infer/selectors.ts';
import { type JsonPlace, type Spot, spotsIn, textSizes } from '../infer/spots.ts';
import type { Example } from './examples.ts';

const MOST_FIELDS = 12;
const SUBJECTS = /Product$|Article$|Posting$|^(?:Recipe|Event|Book|Movie|Course|SoftwareApplication|Restaurant|Hotel)$/;
const FILLER = /^(?:wp|block|entry|post|item|card|product|field|link|text|inner|value|is|has|col|list|rendered)$/;

interface Proposal {
  examples: Example[];
  /** Absent if the page is one item. */
  set?: RowSet;
}

function toName(words: string): string {
  const spelled = words.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  return (spelled.match(/[\p{L}\p{N}]+/gu) ?? []).slice(0, 4).join('_').slice(0, 40);
}

/** Names that repeat get a number. */
function examplesOf(named: { name: string; value: string }[]): Example[] {
  const counts = new Map<string, number>();
  return uniqueBy(
    named.filter(({ value }) => value.trim() !== ''),
    ({ value }) => value,
  )
    .slice(0, MOST_FIELDS)
    .map(({ name: written, value }) => {
      const name = /^\p{L}/u.test(written) ? written : `field${written && `_${written}`}`;
      const count = (counts.get(name) ?? 0) + 1;
      counts.set(name, count);
      return { name: count > 1 ? `${name}_${count}` : name, values: [value] };
    });
}

function keysTo(place: JsonPlace | undefined): (string | number)[] {
  return place?.parent ? [...keysTo(place.parent), place.key ?? ''] : [];
}

function jsonExamples(spots: Spot[]): Example[] {
  const named = spots.flatMap(({ value, json }) => {
    const keys = keysTo(json);
    const words = keys.filter((key) => typeof key === 'string');
    const isPlain = typeof value !== 'object' && hasValue(value) && toText(value).length < 300;
    if (!isPlain || words.length > 2 || keys.some((key) => (typeof key === 'number' ? key > 0 : /^[@_]/.test(key))))
      return [];
    const [outer = 'value', inner] = words;
    const name =
      inner === undefined || /^(?:name|rendered|value|url)$/.test(inner)
        ? outer
        : outer === 'offers'
          ? inner
          : `${outer} ${inner}`;
    const cost = /^(?:name|title|headline)$/.test(name)
      ? 0
      : /^(?:id|price|url|link|date|sku)$/.test(name)
        ? 1
        : 1 + words.length;
    return [{ name: toName(name), value: toText(value), cost }];
  });
  return examplesOf(cheapestFirst(named));
}

function columnName(cell: Element): string | undefined {
  const table = ancestorsOf(cell).find(({ name }) => name === 'table');
  const header = table && filterBelow(table, ({ name }) => name === 'tr')[0];
  const heading = header?.children.filter(isElement)[cell.parent?.children.filter(isElement).indexOf(cell) ?? 0];
  return heading && heading !== cell && (heading.name === 'th' || parentOf(header)?.name === 'thead')
    ? textOf(heading)
    : undefined;
}

function nameOf(element: Element, row: Element | undefined): string {
  const line = element === row ? [element] : [element, ...ancestorsOf(element, row).slice(0, 2)];
  for (const each of line) {
    const label = labelOf(each);
    const given = each.attribs.itemprop ?? (/^t[dh]$/.test(each.name) ? columnName(each) : undefined);
    if (given || each.namespace === undefined) return toName(given ?? each.name.replace(/.*:/, ''));
    if (/^h\d$/.test(each.name)) return 'title';
    if (each.name === 'time') return 'date';
    if (each.name === 'dt' || (each.name === 'dd' && row?.name === 'dt'))
      return each.name === 'dt' ? 'term' : 'description';
    if (label && label.cost < 1.5) return toName(label.text);
    const words = wordsOf(meaningfulClasses(each)[0] ?? '').filter((word) => !FILLER.test(word));
    if (words.length > 0) return [...new Set(words)].slice(-2).join('_');
  }
  return element.name === 'a' ? 'title' : 'text';
}

/** The first of the like siblings, such as a row's tags, of which this is one. Cells and paragraphs each stand alone. */
function repeated(element: Element): Element {
  if (/^(?:td|th|p|div|dd)$/.test(element.name)) return element;
  const siblings = element.parent?.children.filter(isElement) ?? [];
  return (
    siblings.find(({ name, attribs }) => name === element.name && attribs.class === element.attribs.class) ?? element
  );
}

function markupExamples(scope: SearchRoot): Example[] {
  const row = elementOf(scope.match);
  const spots = spotsIn(scope).filter(({ element, json, own }) => element && !json && !own);
  const isWhole = (element: Element) =>
    /^(?:h\d|p|td|th|dd|dt|a|time)$/.test(element.name) ||
    !element.children.some((child) => isElement(child) && textOf(child) !== '');
  const texts = spots.filter(({ element, attr }) => element && !attr && isWhole(element) && element.name !== 'button');
  const taken = new Set(texts.map(({ element }) => element));
  const outermost = texts.filter(
    ({ element, value }) =>
      element &&
      /[\p{L}\p{N}].*[^:]$|^\d$/u.test(toText(value)) &&
      !ancestorsOf(element, row && parentOf(row)).some((outer) => taken.has(outer)),
  );
  const named = uniqueBy(outermost, ({ element }) => repeated(element as Element)).map(({ element, value }) => {
    const name = nameOf(element as Element, row);
    return { name, value: toText(value), cost: /^(?:title|name)$/.test(name) ? 0 : 2 };
  });
  for (const [name, tag, wanted] of [
    ['url', 'a', 'href'],
    ['image', 'img', 'src'],
  ] as const) {
    const spot = spots.find(
      ({ element, attr, value }) =>
        element?.name === tag && attr === wanted && !/^(?:#|data:|javascript:)/.test(toText(value)),
    );
    if (spot) named.push({ name, value: toText(spot.value), cost: 1 });
  }
  const [lead, ...rest] = named.some(({ cost }) => cost === 0) ? cheapestFirst(named) : named;
  return examplesOf(lead ? [lead, ...rest] : []);
}

/** The row with the usual number of parts, or a little more: not a header, and not one that lacks something. */
function typical(set: RowSet): RowSet {
  const sized = spaced(set.rows, 15).map((row) => ({ row, cost: spotsIn(row).length }));
  const rows = cheapestFirst(sized).filter(
    ({ row }) => elementOf(row.match)?.name !== 'tr' || row.page.select('td', elementOf(row.match)).length > 0,
  );
  return { ...set, row: rows[Math.floor(rows.length * 0.7)]?.row ?? set.row };
}

function mainRows(page: Page): { set: RowSet; share: number } | undefined {
  const elements = page.select('*');
  const sizes = textSizes(elements);
  const groups = groupBy(
    elements
      .filter(
        (element) =>
          (sizes.get(element) ?? 0) > 0 &&
          !/^(?:td|th|dd|p|span|b|i|em|code|strong|option|h\d|tbody|section|pre)$/.test(element.name),
      )
      .slice(0, 20_000),
    placeInTemplate,
  );
  const sizeOf = (element: Element) => (sizes.get(element) ?? 0) + (element.name === 'dt' ? 40 : 0);
  const ranked = [...groups.values()]
    .filter((group) => group.length > 1 && !isChrome(group[0] as Element))
    .map((group) => {
      const all = group.map(sizeOf);
      // Rows are of like size; the columns of a layout are not.
      const size = sum(all) - Math.max(...all);
      const isRow = /^(?:li|tr|dt|article|item|entry)$/.test(group[0]?.name ?? '');
      return { group, size: sum(all), cost: -size * Math.log2(group.length) * (isRow ? 1.5 : 1) };
    });
  const [best] = cheapestFirst(ranked);
  const rows = page.scopesOf(best?.group ?? []);
  if (!best || !rows[0]) return undefined;
  const chrome = sum(page.select('body nav, body aside').map((element) => sizes.get(element) ?? 0));
  return {
    set: typical({ row: rows[0], rows }),
    share: best.size / Math.max(1, (sizes.get(elements[0] as Element) ?? 0) - chrome),
  };
}

async function jsonRows(page: Page, spots: Spot[]): Promise<Proposal | undefined> {
  const lists = spots.filter(({ value }) => Array.isArray(value) && value.length > 1 && value.every(isObject));
  const [list] = cheapestFirst(lists.slice(0, 200).map((spot) => ({ spot, cost: -toText(spot.value).length })));
  const first = list && spots.find(({ json }) => json?.parent === list.spot.json);
  const [set] = first ? await rowSetsAround([first], page) : [];
  return set && { set, examples: jsonExamples(spotsIn(set.row)) };
}

function pageExamples(page: Page): Example[] {
  const headings = page.select('h1, h2').filter((element) => !isChrome(element));
  const first = (css: string) => page.select(css).find((element) => !isChrome(element));
  const parts = {
    title: headings.find(({ name }) => name === 'h1') ?? headings[0] ?? first('title'),
    date: first('time'),
    author: first('[rel=author], .author'),
    price: first('.price'),
    summary: page.select('p').find((element) => !isChrome(element) && /^.{40,400}$/.test(textOf(element))),
  };
  return examplesOf(Object.entries(parts).map(([name, element]) => ({ name, value: element ? textOf(element) : '' })));
}

export async function propose(page: Page, kind: 'list' | 'detail' | undefined): Promise<Proposal> {
  const spots = spotsIn(page.whole);
  if (!page.isMarkup || page.body.json !== undefined)
    return (kind !== 'detail' && (await jsonRows(page, spots))) || { examples: jsonExamples(spots) };
  const subjects = spots.filter(({ source, json }) => !json?.parent && SUBJECTS.test(String(source?.structured)));
  const [subject] = subjects;
  const rows = kind === 'detail' ? undefined : mainRows(page);
  const isOne = subjects.filter(({ source }) => source?.structured === subject?.source?.structured).length === 1;
  if (subject && kind !== 'list' && (isOne || kind === 'detail')) {
    const rootOf = (place: JsonPlace | undefined): JsonPlace | undefined =>
      place?.parent ? rootOf(place.parent) : place;
    return { examples: jsonExamples(spots.filter(({ json }) => rootOf(json) === subject.json)) };
  }
  if (rows && (kind === 'list' || rows.share >= 0.35)) return { set: rows.set, examples: markupExamples(rows.set.row) };
  const embedded =
    kind === 'detail'
      ? undefined
      : await jsonRows(
          page,
          spots.filter(({ source }) => !source?.structured),
        );
  const examples = pageExamples(page);
  return embedded && (kind === 'list' || examples.length < 2) ? embedded : { examples };
}
