// Finds new sources for a field, and tries each on every row or page for which its earlier value is known.
import type { Element } from 'domhandler';
import { hasValue, type Json, stringifyJson, toText } from '../../core/json.ts';
import { textOf } from '../../documents/text.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { cheapestFirst, shareOf, spaced, uniqueBy } from '../infer/lists.ts';
import { ancestorsOf, isChrome, likeness, wordsOf } from '../infer/names.ts';
import { elementOf, type SearchRoot, valuesOf } from '../infer/page.ts';
import { labelOf } from '../infer/selectors.ts';
import { jsonPathTo, SOURCE_PARTS, type Source, sourcesOf } from '../infer/sources.ts';
import type { Spot } from '../infer/spots.ts';
import { bare, keyOf, type Subject, withSource } from './subject.ts';

const MOST_SEEDS = 3;
const MOST_SPOTS = 12;
const MOST_CANDIDATES = 250;
const FORMER = /^(?:was|old|previou|prev|former|original|before|strike|struck|msrp|rrp|compare|yesterday)$/;

/** A row or page of today, and what the field gave for it: null if nothing. */
export interface Case {
  scope: SearchRoot;
  earlier: Json;
}

export interface Tried {
  field: Field;
  spot: Spot;
  /** The scope that `spot` is in. */
  seed: SearchRoot;
  cost: number;
  /** How well the names around the spot go with the field's name and its old selector. */
  named: number;
  /** In the cases, and then in the other scopes. */
  values: Json[];
  agreeing: Case[];
  /** Cases that had no value, in which it finds one. */
  surplus: number;
}

function namesAround({ element, attr = '', json, source }: Spot): string {
  const line = element ? [element, ...ancestorsOf(element).slice(0, 2)] : [];
  const namesOf = (each: Element) => {
    const { class: classes = '', id = '', itemprop = '', rel = '' } = each.attribs;
    const label = labelOf(each);
    return `${each.name === 'h1' ? 'title' : each.name} ${classes} ${id} ${itemprop} ${rel} ${label && label.cost < 1.5 ? label.text : ''}`;
  };
  const lead = element ? (/^\p{L}+(?=:| \P{L})/u.exec(textOf(element).slice(0, 30))?.[0] ?? '') : '';
  return [attr, lead, source?.meta ?? '', json ? jsonPathTo(json).path : '', ...line.map(namesOf)].join(' ');
}

/** Whether the page shows the value as one that no longer holds, as it shows a price before a sale. */
function isFormer(spot: Spot, { name, field }: Subject): boolean {
  const saysFormer = (text: string) => wordsOf(text).some((word) => FORMER.test(word));
  const { element } = spot;
  const isStruck =
    element && [element, ...ancestorsOf(element).slice(0, 3)].some((each) => /^(?:del|s|strike)$/.test(each.name));
  const wasFormer =
    saysFormer(`${name} ${stringifyJson(field)}`) ||
    /\b(?:del|list|regular)\b/.test(wordsOf(`${name} ${stringifyJson(field)}`).join(' '));
  return !wasFormer && (isStruck === true || saysFormer(namesAround(spot)));
}

/** Where an earlier value is today, but for places that show it as past. */
export async function placesOf(subject: Subject, { scope, earlier }: Case) {
  const spots = await subject.spotsOf(earlier, scope);
  const former = spots.filter((spot) => isFormer(spot, subject));
  // An element around a struck-out price gives that price too.
  const around = new Set(former.flatMap(({ element }) => (element ? ancestorsOf(element) : [])));
  const current = spots.filter(
    (spot) => !former.includes(spot) && !(spot.element && !spot.attr && around.has(spot.element)),
  );
  return { current, hasFormer: former.length > 0 };
}

/** A number or a date that is read from a long text is the first in it only by luck. */
function looseness(spot: Spot, earlier: Json, field: Field): number {
  const { regex, type } = optionsOf(field);
  const excess = toText(spot.value).length - toText(earlier).length - 12;
  return regex || type ? Math.min(3, Math.max(0, excess) / (regex ? 60 : 15)) : 0;
}

function changeOfForm(field: Field, source: Source): number {
  const [old, mended] = [optionsOf(field), optionsOf(withSource(field, source))];
  return SOURCE_PARTS.some((part) => (old[part] === undefined) !== (mended[part] === undefined)) ? 0.8 : 0;
}

async function candidatesFor(subject: Subject, cases: Case[]) {
  const { name, field } = subject;
  const { all } = optionsOf(field);
  const oldWords = stringifyJson(Object.values(typeof field === 'string' ? [field] : field));
  const found = [];
  let seeds = 0;
  for (const { scope, earlier } of spaced(
    uniqueBy(
      cases.filter((each) => hasValue(each.earlier)),
      (each) => keyOf(each.earlier),
    ),
    8,
  )) {
    const { current } = await placesOf(subject, { scope, earlier });
    const ranked = current.map((spot) => {
      const aside = spot.element && isChrome(spot.element, elementOf(scope.match));
      return { spot, cost: looseness(spot, earlier, field) + (aside ? 3 : 0) };
    });
    for (const { spot } of cheapestFirst(ranked).slice(0, MOST_SPOTS)) {
      const around = namesAround(spot);
      const named = likeness(name, around) + 0.4 * likeness(oldWords, around);
      for (const { source, cost, several } of sourcesOf(spot, scope, { name })) {
        const more = looseness(spot, earlier, field) + changeOfForm(field, source) + (several && !all ? 0.6 : 0);
        found.push({ field: withSource(field, source), spot, seed: scope, named, cost: cost + more - 0.3 * named });
      }
    }
    if (current.length > 0 && ++seeds >= MOST_SEEDS) break;
  }
  return uniqueBy(cheapestFirst(found), (candidate) => stringifyJson(candidate.field)).slice(0, MOST_CANDIDATES);
}

/** Those that give the most earlier values come first, and among them those that are likely to last. */
export async function tryCandidates(subject: Subject, cases: Case[], others: SearchRoot[]): Promise<Tried[]> {
  const tried: Tried[] = [];
  for (const candidate of await candidatesFor(subject, cases)) {
    const values = await valuesOf(bare(candidate.field), [...cases.map(({ scope }) => scope), ...others]);
    const agreeing = cases.filter(({ earlier }, index) => subject.gives(values[index], earlier));
    const surplus = cases.filter(({ earlier }, index) => !hasValue(earlier) && hasValue(values[index])).length;
    const isConstant = values.length > 2 && new Set(values.map(keyOf)).size === 1;
    const doubt = 2 * shareOf(values.slice(cases.length), (value) => !hasValue(value)) + (isConstant ? 5 : 0);
    if (agreeing.length > 0) tried.push({ ...candidate, cost: candidate.cost + doubt, values, agreeing, surplus });
  }
  const merit = ({ agreeing, surplus }: Tried) => agreeing.length - surplus;
  return tried.sort((one, other) => merit(other) - merit(one) || one.cost - other.cost);
}
