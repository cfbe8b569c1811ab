// Chooses the field for one example: of those that give it, the one that does best on other rows or pages.
import type { Element } from 'domhandler';
import { hasValue, type Json, toText } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { cheapestFirst, shareOf, uniqueBy } from '../infer/lists.ts';
import { isChrome, likeness, parentOf, wordsOf } from '../infer/names.ts';
import { type SearchRoot, valuesOf } from '../infer/page.ts';
import { sourcesOf } from '../infer/sources.ts';
import type { Spot } from '../infer/spots.ts';
import { type Example, type Hit, isNumber, Wanted } from './examples.ts';

const MOST_SPOTS = 10;
const MOST_OPTIONS = 60;
const IDENTIFIER = /^(?:sku|isbn|ean|upc|gtin|mpn|zip|postcode|code|phone|tel|version|section|chapter|ref|reference)$/;
const WHOLE =
  /^(?:id|count|year|rank|page|quantity|qty|stock|review|comment|vote|point|view|like|age|number|position)$/;
const LIST =
  /^(?:tag|category|keyword|author|image|photo|genre|label|topic|ingredient|feature|size|color|colour|link|item)$/;

export interface Option {
  field: FieldOptions;
  cost: number;
  spot?: Spot;
}

export interface Choice extends Option {
  example: Example;
  /** What it gives in the other scopes. */
  values: Json[];
}

const isPlural = (name: string) => /[^s]s$/i.test(name) && LIST.test(wordsOf(name).at(-1) ?? '');

/** A wrapper that shows nothing but its child's text adds nothing: the selectors of the child name it too. */
function likeliest(hits: Hit[]): Hit[] {
  const textAt = new Map<Element | undefined, Json>();
  const shown = hits.filter(({ spot }) => spot.element && !spot.attr && !spot.own && !spot.json);
  for (const { spot } of shown) textAt.set(spot.element, spot.value);
  const depthOf = ({ spot }: Hit) => {
    const child = spot.element?.children.find((node) => textAt.get(node as Element) === spot.value) as
      | Element
      | undefined;
    const grandchild = child?.children.some((node) => textAt.get(node as Element) === spot.value);
    return shown.length > MOST_SPOTS && grandchild ? 1 : 0;
  };
  const ranked = hits.map((hit) => {
    const { element } = hit.spot;
    return { hit, cost: hit.cost + depthOf(hit) + (element && parentOf(element) && isChrome(element) ? 2 : 0) };
  });
  return cheapestFirst(ranked)
    .slice(0, MOST_SPOTS)
    .map(({ hit }) => hit);
}

/** The fields that give an example in its scope, cheapest first. */
export async function optionsFor({ name, values }: Example, scope: SearchRoot): Promise<Option[]> {
  const wanted = values.map((value) => new Wanted(value, scope.page));
  const [first] = wanted as [Wanted];
  const isList = wanted.length > 1 && wanted.every((each) => each.hitsIn(scope).length > 0);
  const written: Option[] = [];
  const hits = isList ? wanted.flatMap((each) => likeliest(each.hitsIn(scope))) : likeliest(first.hitsIn(scope));
  for (const { spot, cleanUps } of hits) {
    for (const { source, cost, several } of sourcesOf(spot, scope, { name, all: isList })) {
      const all = isList || (isPlural(name) && spot.element?.name !== 'meta');
      for (const cleanUp of cleanUps.slice(0, 8)) {
        const field = { ...source, ...cleanUp.stages };
        const base = cost + cleanUp.cost;
        if (!isList) written.push({ field, cost: base + (several ? 0.6 : 0) + (all ? 3 : 0), spot });
        // A list's selector should name its entries, and not the element around them.
        const isEntry = several || (spot.element && !spot.element.children.some((child) => child.type === 'tag'));
        if (all) written.push({ field: { ...field, all }, cost: base + (isEntry ? 0 : 1.5), spot });
      }
    }
  }
  const options: Option[] = [];
  for (const option of uniqueBy(cheapestFirst(written), ({ field }) => JSON.stringify(field))) {
    const [value] = await valuesOf(option.field, [scope]);
    if (!(isList ? wanted : [first]).every((each) => each.is(value))) continue;
    const strays = Array.isArray(value) ? value.length - wanted.length : 0;
    options.push({ ...option, cost: option.cost + Math.min(3, strays * (isList ? 1.5 : 0.15)) });
    if (options.length >= MOST_OPTIONS) break;
  }
  return cheapestFirst(options);
}

function isUnlike(value: Json, example: string): boolean {
  const text = toText(Array.isArray(value) ? value[0] : value);
  return (
    text.length > 80 + 8 * example.length || (/\p{L}/u.test(example) && !/\d/.test(example) && !/\p{L}/u.test(text))
  );
}

/** What the values in other scopes say against a field. */
function doubtOf(
  field: FieldOptions,
  [own = null, ...values]: Json[],
  { name, values: [example, ...more] }: Example,
  scope: SearchRoot,
): number {
  if (values.length === 0) return 0;
  const found = values.filter(hasValue);
  if (found.length === 0) return 6;
  // Where a label or a name says what a value is, a gap is likely to be real, and a looser selector fills it wrongly.
  const isNamed = field.xpath !== undefined || likeness(name, `${field.css}`) > 0.5;
  const gap = isNamed && field.regex === undefined && field.type === undefined ? 1.2 : 3;
  const isConstant = found.length > 1 && found.every((value) => toText(value) === toText(own));
  const missed = shareOf(more, (text) => !new Wanted(text, scope.page).is([own, ...found]));
  return (
    gap * (1 - found.length / values.length) +
    (isConstant ? 2 : 0) +
    2 * shareOf(found, (value) => isUnlike(value, example)) +
    5 * missed
  );
}

/** Digits are not always a number, and a number may always be whole. */
async function withBestType(field: FieldOptions, { name, values: [example] }: Example, scopes: SearchRoot[]) {
  if (field.type !== 'number') return field;
  const { type: _type, locale: _locale, ...untyped } = field;
  const texts = (await valuesOf(untyped, scopes)).flat().filter(hasValue).map(toText);
  const word = wordsOf(name).at(-1) ?? '';
  const isCode =
    IDENTIFIER.test(word) ||
    texts.some((text) => /^(?:0\d|[A-Za-z]+[-.]?\d)\S*$|^\d+\.\d+\.\d{1,2}$/.test(text) && !isNumber(text));
  if (isCode && texts[0] === example.trim()) return untyped;
  const isWhole =
    WHOLE.test(word) &&
    (await valuesOf(field, scopes)).flat().every((value) => typeof value !== 'number' || Number.isInteger(value));
  return isWhole ? { ...field, type: 'integer' as const } : field;
}

/** The best of an example's options in `scope`, judged on the `others`. */
export async function choose(example: Example, options: Option[], scope: SearchRoot, others: SearchRoot[]) {
  let best: Choice | undefined;
  for (const option of options) {
    if (best && option.cost >= best.cost) break;
    const values = await valuesOf(option.field, [scope, ...others]);
    const cost = option.cost + doubtOf(option.field, values, example, scope);
    if (!best || cost < best.cost) best = { ...option, cost, example, values: values.slice(1) };
  }
  return best && { ...best, field: await withBestType(best.field, example, [scope, ...others]) };
}
