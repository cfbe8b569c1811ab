// The sources, such as `{ css, attr }` or `{ structured, json }`, that read a location.
import type { Element } from 'domhandler';
import { nameSet } from '../../documents/nodes.ts';
import { SELECTOR_KEYS } from '../../extract/fields/source-table.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import { jsonPathsTo, jsonPathTo } from './json-paths.ts';
import type { ValueLocation } from './locations.ts';
import { ancestorsOf, isBoilerplate, likeness, meansOther, stepsOf, tagOf } from './names.ts';
import { elementOf, isRow, type SearchRoot } from './page.ts';
import {
  type FieldHints,
  LIKELY_LABEL_COST,
  labelIn,
  labelOf,
  NAME_BONUS,
  quotesValue,
  selectorsFor,
} from './selectors.ts';
import { isArticleType, isThingType } from './subject.ts';

/** Breaks the tie with `:contains`, which is less exact. */
const EXACT_LABEL_BONUS = 0.05;

// Costs of reading an attribute: `data-` ones are meant for values, and classes and ids are not.
const CLASS_VALUE_COST = 2;
const DATA_VALUE_COST = 0.6;
const OTHER_VALUE_COST = 1;

// Costs of sources with no selector. Published data lasts, a meta tag is often cut short, and variables get renamed.
const JSON_BODY_COST = 0.5;
const META_COST = 1.6;
/** A page names one picture as its own, where structured data lists several crops. */
const MAIN_IMAGE_COST = 0.4;
const VARIABLE_COST = 1.8;

// Structured data costs least where it describes the page's own thing, and not the article about it, or the site.
const THING_COST = 0.3;
const ARTICLE_COST = 0.9;
const OTHER_TYPE_COST = 1.3;

// Each is one more thing that the markup must keep as it is.
const OWN_TEXT_COST = 0.6;
const EMBEDDED_JSON_COST = 0.6;

/** An `image` that equals the `url` in one item does so by chance. */
const OTHER_MEANING_COST = 2.5;

/** An attribute of the row itself needs no selector that could break. */
const ROW_ATTRIBUTE_COST = 0.5;
/** For each tenfold of matches: the first of many is more easily displaced. */
const AMBIGUITY_COST = 0.5;
/** The JSON is the same whichever selector reaches it, so a few will do. */
const MOST_JSON_HOLDERS = 3;

const SMALL_TAGS = nameSet('dt th label b strong span h2 h3 h4 h5 h6');

export const SOURCE_PARTS = [...SELECTOR_KEYS, 'variable', 'attr', 'json'] as const;
export type SourceOptions = Partial<Record<(typeof SOURCE_PARTS)[number], string>>;

interface SourceCandidate {
  source: SourceOptions;
  /** Lower is better. A meaningful class costs 1, and a position about 3. */
  cost: number;
  location: ValueLocation;
  /** It finds several values in the root, of which the location is the first. */
  several: boolean;
}

/** A value in a menu or a sidebar is seldom the one that is meant. */
const BOILERPLATE_COST = 2.5;

/** An XPath reads the text of every element with the label's tag, which is slow where those hold whole pages. */
const isSmallTag = ({ name }: Element, { page }: SearchRoot) =>
  SMALL_TAGS.has(name) || (name === 'td' && page.select('td table').length === 0);

/** `:contains` also takes "Net weight" for "Weight". This takes the label alone. */
function byExactLabel(element: Element, root: SearchRoot, hint: string): { xpath: string; cost: number }[] {
  const label = labelIn(element, elementOf(root.match));
  if (
    !label ||
    label.cost > LIKELY_LABEL_COST ||
    /["{}\p{C}]/u.test(label.text) ||
    /[*|]/.test(tagOf(element)) ||
    !isSmallTag(label.element, root)
  )
    return [];
  const start = `${isRow(root) ? '.' : ''}//${label.element.name}[normalize-space()="${label.text}"]`;
  const cost = label.cost - EXACT_LABEL_BONUS - NAME_BONUS * likeness(hint, label.text);
  return [{ xpath: `${start}/following-sibling::${element.name}[1]`, cost }];
}

function attributeCost(attr: string, hint: string): number {
  if (/^(?:href|src|datetime|content)$/.test(attr)) return 0;
  const bonus = NAME_BONUS * likeness(hint, attr);
  if (attr === 'class' || attr === 'id') return CLASS_VALUE_COST - bonus;
  return (attr.startsWith('data-') ? DATA_VALUE_COST : OTHER_VALUE_COST) - bonus;
}

/** The cost of a source that needs no selector. */
function directSourceCost(source: ValueLocation['source'], hint: string): number {
  if (!source) return JSON_BODY_COST;
  if (source.meta)
    return (source.meta === 'og:image' ? MAIN_IMAGE_COST : META_COST) - NAME_BONUS * likeness(hint, source.meta);
  if (!source.structured) return VARIABLE_COST;
  if (isThingType(source.structured)) return THING_COST;
  return isArticleType(source.structured) ? ARTICLE_COST : OTHER_TYPE_COST;
}

/** The sources that give the element or attribute of a location, or the JSON that it lies in. */
export function holdersOf(location: ValueLocation, root: SearchRoot, known: FieldHints): SourceCandidate[] {
  const ownValue = typeof location.value === 'string' && location.attr !== 'class' ? [location.value] : [];
  const hints = { ...known, values: [...(known.values ?? []), ...ownValue] };
  const hint = hints.name;
  const { element, attr, own, source } = location;
  if (source || !element) {
    // These read the page, whatever the row.
    if (source && isRow(root)) return [];
    const cost = directSourceCost(source, hint);
    return [{ source: { ...source }, cost, location, several: false }];
  }
  const extra =
    (isBoilerplate(element, elementOf(root.match)) ? BOILERPLATE_COST : 0) +
    (own ? OWN_TEXT_COST : 0) +
    (attr ? attributeCost(attr, hint) : 0);
  const part = attr === undefined ? {} : { attr };
  const byCss = selectorsFor(element, root, hints).map(({ css, cost, matches }) => ({
    source: css === ':scope' && attr ? part : { css: own ? `${css}::text` : css, ...part },
    cost:
      (css === ':scope' && attr ? ROW_ATTRIBUTE_COST : cost) +
      extra +
      (hints.all ? 0 : AMBIGUITY_COST * Math.log10(matches.length)),
    location,
    several: matches.length > 1,
  }));
  const byLabel = (own ? [] : byExactLabel(element, root, hint)).map(({ xpath, cost }) => ({
    source: { xpath, ...part },
    cost: cost + extra,
    location,
    several: false,
  }));
  return [...byCss, ...byLabel.filter(({ source }) => !quotesValue(hints)(source.xpath))];
}

export function sourcesOf(location: ValueLocation, root: SearchRoot, hints: FieldHints): SourceCandidate[] {
  const holders = holdersOf(location, root, hints);
  if (!location.json) return holders;
  const paths = jsonPathsTo(location.json, { all: hints.all, isStructured: location.source?.structured !== undefined });
  const isMisnamed = meansOther(hints.name, jsonPathTo(location.json).path);
  const extra = (location.element ? EMBEDDED_JSON_COST : 0) + (isMisnamed ? OTHER_MEANING_COST : 0);
  return holders.slice(0, MOST_JSON_HOLDERS).flatMap((holder) =>
    paths.map(({ path, cost }) => ({
      ...holder,
      source: { ...holder.source, json: path },
      cost: holder.cost + cost + extra - NAME_BONUS * likeness(hints.name, path),
      several: path.includes('[*]') || (hints.all === true && path.includes('..')),
    })),
  );
}

/** A quick guess, before any selector is written, at how much the names around a location speak for it. */
export function relevanceOf({ element, attr = '', source, json }: ValueLocation, name: string): number {
  const marked = element ? [element, ...ancestorsOf(element).slice(0, 2)] : [];
  const names = marked.flatMap(stepsOf).map(({ css }) => css);
  const around = [attr, source?.meta, json?.key, json?.parent?.key, element && labelOf(element)?.text, ...names];
  const depth = json ? jsonPathTo(json).cost + directSourceCost(source, name) : 0;
  return likeness(name, around.join(' ')) + (element?.name === 'h1' ? 1 : 0) - depth;
}

/** The shortest way to write a field. */
export function shortest(options: FieldOptions): Field {
  const keys = Object.keys(options).join();
  const only = keys === 'css' || keys === 'xpath' || keys === 'json' ? options[keys] : undefined;
  return only ?? options;
}
