// Reads what a page says about the place of a value: its names, and whether it shows the value as past.
import type { Element } from 'domhandler';
import { stringifyJson } from '../../core/json.ts';
import { memoized } from '../../documents/memoized.ts';
import { filterBelow, isElement } from '../../documents/nodes.ts';
import { ownTextOf, textOf } from '../../documents/text.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { jsonPathTo } from '../infer/json-paths.ts';
import { keysTo, type ValueLocation } from '../infer/locations.ts';
import { ancestorsOf, likeness, SHARED_WORD, templatePathOf, wordsOf } from '../infer/names.ts';
import { EXPLICIT_LABEL_COST, labelOf } from '../infer/selectors.ts';
import { isThingType } from '../infer/subject.ts';
import type { ScrapedField } from './scraped-field.ts';

// Names further out than this describe the page, and not the value. A list's name is on a box around its entries.
const NAMING_LEVELS = 2;
const LIST_NAMING_LEVELS = 4;
/** How far out a `del` is looked for, since a price may be wrapped in a few tags inside it. */
const STRIKE_LEVELS = 3;
/** A word such as "Was" labels a value only at the start of its text. */
const LEADING_TEXT_LENGTH = 30;
/** The old selector's words are weaker evidence than the field's name, since the site has dropped them. */
const OLD_SELECTOR_WEIGHT = 0.4;

// A teaser of another item is one of several like boxes with a link, and holds its values within a few levels.
const FEWEST_TEASERS = 3;
const TEASER_LEVELS = 5;

const OTHER_ITEMS_KEY = /related|similar|recommend|accessor|upsell|cross_?sell/i;
const FORMER = /^(?:was|old|previou|prev|former|original|before|strike|struck|msrp|rrp|compare|yesterday)$/;

function namesOf(element: Element): string {
  const { class: classes = '', id = '', itemprop = '', rel = '', 'data-testid': testId = '' } = element.attribs;
  const label = labelOf(element);
  const labelText = label?.cost === EXPLICIT_LABEL_COST ? label.text : '';
  return [element.name === 'h1' ? 'title' : element.name, classes, id, itemprop, rel, testId, labelText].join(' ');
}

function namesAround({ element, attr = '', json, source }: ValueLocation, levels = NAMING_LEVELS): string {
  const outer = element ? ancestorsOf(element).slice(0, levels) : [];
  // The classes of `body` list all that the page has.
  const line = element ? [element, ...outer.filter(({ name }) => name !== 'body')] : [];
  const lead = element ? (/^\p{L}+(?=:| \P{L})/u.exec(textOf(element).slice(0, LEADING_TEXT_LENGTH))?.[0] ?? '') : '';
  return [attr, lead, source?.meta ?? '', json ? jsonPathTo(json).path : '', ...line.map(namesOf)].join(' ');
}

const namesFor = (location: ValueLocation, { field }: ScrapedField) =>
  namesAround(location, optionsOf(field).all ? LIST_NAMING_LEVELS : NAMING_LEVELS);

/** How well the names around a location go with the field's name. */
export const ownNameScoreOf = (location: ValueLocation, scrapedField: ScrapedField): number =>
  likeness(scrapedField.name, namesFor(location, scrapedField));

/** How well they go with its name and with its old selector. */
export function nameScoreOf(location: ValueLocation, scrapedField: ScrapedField): number {
  const { selectorWords } = scrapedField;
  const likeOld = likeness(selectorWords, namesFor(location, scrapedField));
  const score = ownNameScoreOf(location, scrapedField) + OLD_SELECTOR_WEIGHT * likeOld;
  // `.site-title` lives on in `.block-site-title`, whatever the field is called.
  const keepsOldName = likeOld === 1 && wordsOf(selectorWords).length > 1;
  return keepsOldName ? Math.max(score, SHARED_WORD) : score;
}

/** Whether the page shows the value as one that no longer holds, as it shows a price before a sale. */
export function isFormer(location: ValueLocation, { name, field }: ScrapedField): boolean {
  const saysFormer = (text: string) => wordsOf(text).some((word) => FORMER.test(word));
  const { element } = location;
  const line = element ? [element, ...ancestorsOf(element).slice(0, STRIKE_LEVELS)] : [];
  const isStruck = line.some((each) => /^(?:del|s|strike)$/.test(each.name));
  const written = `${name} ${stringifyJson(field)}`;
  const wasFormer = saysFormer(written) || /\b(?:del|list|regular)\b/.test(wordsOf(written).join(' '));
  return !wasFormer && (isStruck || saysFormer(namesAround(location)));
}

/** Kinds of place that a site fills by separate means, so that their agreement is evidence. */
export type PlaceKind = 'shown' | 'attribute' | 'head' | 'structured' | 'script';

export function kindOf({ element, attr, source, json }: ValueLocation): PlaceKind {
  if (source?.structured) return 'structured';
  if (json) return 'script';
  if (source?.meta || (element?.name === 'title' && element.namespace)) return 'head';
  return attr ? 'attribute' : 'shown';
}

/** The names of the properties that lead to a value in JSON. */
export const propertyNamesTo = ({ json }: ValueLocation): string[] =>
  keysTo(json).filter((key) => typeof key === 'string');

/**
 * For a place in the structured data of what the page is about, such as a product: whether it is that thing's own
 * property of the field's name, or part of another thing that it names, such as its video.
 */
export function propertyOf(location: ValueLocation, name: string): 'own' | 'other' | undefined {
  if (!location.json || !isThingType(location.source?.structured ?? '')) return undefined;
  const keys = propertyNamesTo(location);
  const [top = '', ...deeper] = keys[0] === 'offers' ? keys.slice(1) : keys;
  if (likeness(name, top) > 0) return 'own';
  return deeper.length > 0 ? 'other' : undefined;
}

const firstLinkIn = memoized(
  (box: Element) => (box.name === 'a' ? box : filterBelow(box, ({ name }) => name === 'a')[0])?.attribs.href,
);

/** A box with a link and several values, among like boxes that each link to a page of their own. */
const isTeaser = memoized((box: Element): boolean => {
  const path = templatePathOf(box);
  const peers = (box.parent?.children ?? []).filter(isElement).filter((peer) => templatePathOf(peer) === path);
  if (peers.length < FEWEST_TEASERS) return false;
  const links = peers.map(firstLinkIn);
  const linksElsewhere = links.every((link) => /^[^#]/.test(link ?? '')) && new Set(links).size === peers.length;
  const isValue = (part: Element) => part.name === 'img' || ownTextOf(part).trim() !== '';
  return linksElsewhere && textOf(box) !== '' && filterBelow(box, isValue).length > 1;
});

/** Whether the value is shown of another item than the page's own, as a related product's price is. */
export function isOfOtherItem(location: ValueLocation, name: string): boolean {
  const { element } = location;
  if (propertyNamesTo(location).some((key) => OTHER_ITEMS_KEY.test(key))) return !OTHER_ITEMS_KEY.test(name);
  return element !== undefined && [element, ...ancestorsOf(element).slice(0, TEASER_LEVELS)].some(isTeaser);
}

/** Whether two locations are one element, or one is inside the other. */
export function isSameLocation(one: ValueLocation, other: ValueLocation): boolean {
  const [first, second] = [one.element, other.element];
  if (!first || !second || first === second) return first === second && one.json === other.json;
  return ancestorsOf(first).includes(second) || ancestorsOf(second).includes(first);
}
