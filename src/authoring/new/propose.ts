// Proposes examples when none are given, from the page's structured data or a row of its main list.
import type { Element } from 'domhandler';
import { hasValue, isObject, toText } from '../../core/json.ts';
import { filterBelow, isElement } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst, groupBy, sampleEvenly, sum, uniqueBy } from '../infer/lists.ts';
import { type JsonNode, keysTo, locationsIn, textSizes, type ValueLocation } from '../infer/locations.ts';
import { ancestorsOf, isBoilerplate, meaningfulClasses, parentOf, templatePathOf, wordsOf } from '../infer/names.ts';
import { elementOf, type ParsedPage, type SearchRoot, valuesOf } from '../infer/page.ts';
import { type RowSet, rowSetsAround } from '../infer/rows.ts';
import { EXPLICIT_LABEL_COST, labelOf } from '../infer/selectors.ts';
import { isArticleType, subjectOf } from '../infer/subject.ts';
import { type Example, isNumber } from './examples.ts';
import { isStruck } from './former-prices.ts';

/** A page that shows no more than a title is likely filled from its JSON. */
const FEWEST_PAGE_FIELDS = 2;

// Keep a field's name short enough to type.
const MOST_NAME_WORDS = 4;
const LONGEST_NAME = 40;
const CLASS_WORDS_KEPT = 2;

// A longer or deeper value makes a poor example.
const VALUE_LENGTH_LIMIT = 300;
const DEEPEST_KEY = 2;

// The order of fields: the title, which becomes the required one, then ids and links, then the rest.
const TITLE_RANK = 0;
const KEY_FIELD_RANK = 1;
const OTHER_FIELD_RANK = 2;

/** Names further out than this describe the row, and not the value. */
const NAMING_LEVELS = 2;

// Bounds on the work for one page, whatever it holds.
const ROWS_SAMPLED = 15;
const MOST_ELEMENTS = 20_000;
const MOST_JSON_LISTS = 200;

/** A row somewhat fuller than the median has the optional fields too. */
const TYPICAL_ROW_QUANTILE = 0.7;
/** Stands for the text of the `dd` that belongs to a `dt`. */
const DEFINITION_SIZE = 40;
/** Favours tags that are meant for rows. */
const ROW_TAG_WEIGHT = 1.5;
/** A list with less of the page's text is a part of a detail page. */
const LEAST_LIST_SHARE = 0.35;

const MOST_FIELDS = 12;
const PRODUCT_PARTS = ['name', 'price', 'currency', 'sku', 'brand', 'availability', 'image'] as const;
const ARTICLE_PARTS = ['title', 'author', 'published', 'text'] as const;
/** Of an article's text, enough to know it by. */
const ARTICLE_OPENING = 200;
const BLOCK = /^(?:h\d|p|div)$/;
const FILLER = /^(?:wp|block|entry|post|item|card|product|field|link|text|inner|value|is|has|col|list|rendered|pre)$/;

interface Proposal {
  examples: Example[];
  /** Absent if the page is one item. */
  set?: RowSet;
}

function toName(words: string): string {
  const spelled = words.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  return (spelled.match(/[\p{L}\p{N}]+/gu) ?? []).slice(0, MOST_NAME_WORDS).join('_').slice(0, LONGEST_NAME);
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

function nameOfKeys(outer: string, inner: string | undefined): string {
  if (inner === undefined || /^(?:name|rendered|value|url)$/.test(inner)) return outer;
  return outer === 'offers' ? inner : `${outer} ${inner}`;
}

function rankOf(name: string, depth: number): number {
  if (/^(?:name|title|headline)$/.test(name)) return TITLE_RANK;
  return /^(?:id|price|url|link|date|sku)$/.test(name) ? KEY_FIELD_RANK : KEY_FIELD_RANK + depth;
}

function jsonExamples(locations: ValueLocation[]): Example[] {
  const named = locations.flatMap(({ value, json }) => {
    const keys = keysTo(json);
    const words = keys.filter((key) => typeof key === 'string');
    const isPlain = typeof value !== 'object' && hasValue(value) && toText(value).length < VALUE_LENGTH_LIMIT;
    if (
      !isPlain ||
      words.length > DEEPEST_KEY ||
      keys.some((key) => (typeof key === 'number' ? key > 0 : /^[@_]/.test(key)))
    )
      return [];
    const [outer = 'value', inner] = words;
    const name = nameOfKeys(outer, inner);
    const cost = rankOf(name, words.length);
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

export function nameOf(element: Element, row: Element | undefined): string {
  const line = element === row ? [element] : [element, ...ancestorsOf(element, row).slice(0, NAMING_LEVELS)];
  for (const each of line) {
    const label = labelOf(each);
    const given = each.attribs.itemprop ?? (/^t[dh]$/.test(each.name) ? columnName(each) : undefined);
    if (given || each.namespace === undefined) return toName(given ?? each.name.replace(/.*:/, ''));
    if (/^h\d$/.test(each.name)) return 'title';
    if (each.name === 'time') return 'date';
    if (each.name === 'dt' || (each.name === 'dd' && row?.name === 'dt'))
      return each.name === 'dt' ? 'term' : 'description';
    if (label && label.cost === EXPLICIT_LABEL_COST) return toName(label.text);
    const words = wordsOf(meaningfulClasses(each)[0] ?? '').filter((word) => !FILLER.test(word));
    if (words.length > 0) return [...new Set(words)].slice(-CLASS_WORDS_KEPT).join('_');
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

/** Whether an element's text is one value, and not several that it wraps. */
function isWhole(element: Element): boolean {
  const holds = (test: (inner: Element) => boolean) => filterBelow(element, test).length > 0;
  const isPart = (inner: Element) => textOf(inner) !== '' && textOf(inner) !== textOf(element);
  if (isStruck(element)) return false;
  // Many shops put a whole card, with its name and price, inside one link.
  if (element.name === 'a') return !holds((inner) => BLOCK.test(inner.name) && isPart(inner));
  if (/^(?:h\d|p|td|th|dd|dt|time)$/.test(element.name)) return true;
  // A price may have an element for its currency, or for its cents.
  if (/\p{Sc}/u.test(textOf(element)) && isNumber(textOf(element))) return true;
  return !element.children.some((child) => isElement(child) && textOf(child) !== '');
}

function markupExamples(root: SearchRoot): Example[] {
  const row = elementOf(root.match);
  const locations = locationsIn(root).filter(({ element, json, own }) => element && !json && !own);
  const texts = locations.filter(
    ({ element, attr }) => element && !attr && isWhole(element) && element.name !== 'button',
  );
  const taken = new Set(texts.map(({ element }) => element));
  const outermost = texts.filter(
    ({ element, value }) =>
      element &&
      /[\p{L}\p{N}].*[^:]$|^\d$/u.test(toText(value)) &&
      !ancestorsOf(element, row && parentOf(row)).some((outer) => taken.has(outer)),
  );
  const named = uniqueBy(outermost, ({ element }) => repeated(element as Element)).map(({ element, value }) => {
    const name = nameOf(element as Element, row);
    return { name, value: toText(value), cost: /^(?:title|name)$/.test(name) ? TITLE_RANK : OTHER_FIELD_RANK };
  });
  for (const [name, tag, attribute] of [
    ['url', 'a', 'href'],
    ['image', 'img', 'src'],
  ] as const) {
    const location = locations.find(
      ({ element, attr, value }) =>
        element?.name === tag && attr === attribute && !/^(?:#|data:|javascript:)/.test(toText(value)),
    );
    if (location) named.push({ name, value: toText(location.value), cost: KEY_FIELD_RANK });
  }
  const [lead, ...rest] = named.some(({ cost }) => cost === TITLE_RANK) ? cheapestFirst(named) : named;
  return examplesOf(lead ? [lead, ...rest] : []);
}

/** The row with the usual number of parts, or a little more: not a header, not on sale, and not one that lacks something. */
function typical(set: RowSet): RowSet {
  const sized = sampleEvenly(set.rows, ROWS_SAMPLED).map((row) => ({ row, cost: locationsIn(row).length }));
  const filled = cheapestFirst(sized).filter(
    ({ row }) => elementOf(row.match)?.name !== 'tr' || row.page.select('td', elementOf(row.match)).length > 0,
  );
  const regular = filled.filter(({ row }) => !locationsIn(row).some(({ element }) => element && isStruck(element)));
  const rows = regular.length > 0 ? regular : filled;
  return { ...set, row: rows[Math.floor(rows.length * TYPICAL_ROW_QUANTILE)]?.row ?? set.row };
}

function mainRows(page: ParsedPage): { set: RowSet; share: number } | undefined {
  const elements = page.select('*');
  const sizes = textSizes(elements);
  const groups = groupBy(
    elements
      .filter(
        (element) =>
          (sizes.get(element) ?? 0) > 0 &&
          !/^(?:td|th|dd|p|span|b|i|em|code|strong|option|h\d|tbody|section|pre)$/.test(element.name),
      )
      .slice(0, MOST_ELEMENTS),
    templatePathOf,
  );
  const sizeOf = (element: Element) => (sizes.get(element) ?? 0) + (element.name === 'dt' ? DEFINITION_SIZE : 0);
  const ranked = [...groups.values()]
    .filter((group) => group.length > 1 && !isBoilerplate(group[0] as Element))
    .map((group) => {
      const all = group.map(sizeOf);
      // Rows are of like size; the columns of a layout are not.
      const size = sum(all) - Math.max(...all);
      const isRow = /^(?:li|tr|dt|article|item|entry)$/.test(group[0]?.name ?? '');
      return { group, size: sum(all), cost: -size * Math.log2(group.length) * (isRow ? ROW_TAG_WEIGHT : 1) };
    });
  const [best] = cheapestFirst(ranked);
  const rows = page.rootsOf(best?.group ?? []);
  if (!best || !rows[0]) return undefined;
  const boilerplate = sum(page.select('body nav, body aside').map((element) => sizes.get(element) ?? 0));
  return {
    set: typical({ row: rows[0], rows }),
    share: best.size / Math.max(1, (sizes.get(elements[0] as Element) ?? 0) - boilerplate),
  };
}

async function jsonRows(page: ParsedPage, locations: ValueLocation[]): Promise<Proposal | undefined> {
  const lists = locations.filter(({ value }) => Array.isArray(value) && value.length > 1 && value.every(isObject));
  const [list] = cheapestFirst(
    lists.slice(0, MOST_JSON_LISTS).map((location) => ({ location, cost: -toText(location.value).length })),
  );
  const first = list && locations.find(({ json }) => json?.parent === list.location.json);
  const [set] = first ? await rowSetsAround([first], page) : [];
  return set && { set, examples: jsonExamples(locationsIn(set.row)) };
}

function pageExamples(page: ParsedPage): Example[] {
  const headings = page.select('h1, h2').filter((element) => !isBoilerplate(element));
  const first = (css: string) => page.select(css).find((element) => !isBoilerplate(element));
  const parts = {
    title: headings.find(({ name }) => name === 'h1') ?? headings[0] ?? first('title'),
    date: first('time'),
    author: first('[rel=author], .author'),
    price: first('.price'),
    summary: page.select('p').find((element) => !isBoilerplate(element) && /^.{40,400}$/.test(textOf(element))),
  };
  return examplesOf(Object.entries(parts).map(([name, element]) => ({ name, value: element ? textOf(element) : '' })));
}

/** What the `product` or the `article` source gives, each part under its own name. */
async function partsOf(page: ParsedPage, fields: FieldOptions[]): Promise<Example[]> {
  const named: { name: string; value: string }[] = [];
  for (const field of fields) {
    const text = toText((await valuesOf(field, [page.whole]))[0]);
    const value = field.article === 'text' ? text.slice(0, ARTICLE_OPENING) : text;
    named.push({ name: String(field.product ?? field.article), value });
  }
  return examplesOf(named);
}

export async function propose(page: ParsedPage, kind: 'list' | 'detail' | undefined): Promise<Proposal> {
  const locations = locationsIn(page.whole);
  if (!page.isMarkup || page.body.json !== undefined)
    return (kind !== 'detail' && (await jsonRows(page, locations))) || { examples: jsonExamples(locations) };
  const subject = kind === 'list' ? undefined : subjectOf(page);
  const product =
    kind === 'list'
      ? []
      : await partsOf(
          page,
          PRODUCT_PARTS.map((part) => ({ product: part })),
        );
  if (product.some(({ name }) => name === 'price')) return { examples: product };
  if (subject && isArticleType(subject))
    return {
      examples: await partsOf(
        page,
        ARTICLE_PARTS.map((part) => ({ article: part })),
      ),
    };
  const entity = locations.find(({ source, json }) => subject && !json?.parent && source?.structured === subject);
  const rows = kind === 'detail' ? undefined : mainRows(page);
  if (entity) {
    const rootOf = (node: JsonNode | undefined): JsonNode | undefined => (node?.parent ? rootOf(node.parent) : node);
    return { examples: jsonExamples(locations.filter(({ json }) => rootOf(json) === entity.json)) };
  }
  if (rows && (kind === 'list' || rows.share >= LEAST_LIST_SHARE))
    return { set: rows.set, examples: markupExamples(rows.set.row) };
  const embedded =
    kind === 'detail'
      ? undefined
      : await jsonRows(
          page,
          locations.filter(({ source }) => !source?.structured),
        );
  const examples = pageExamples(page);
  return embedded && (kind === 'list' || examples.length < FEWEST_PAGE_FIELDS) ? embedded : { examples };
}
