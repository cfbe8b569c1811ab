// Checks the places that give an example against each other, on the pages where the right value is not known.
import { hasValue, type Json, toText } from '../../core/json.ts';
import { groupBy, shareOf, sum } from '../infer/lists.ts';
import { type FieldCandidate, kindOf } from './candidates.ts';
import { squeezed } from './examples.ts';

/** How quickly a place's say falls with its cost. */
const WEIGHT_DECAY = 0.35;
/** Further places of one kind are mostly copies of the first. */
const FURTHER_PLACE_WEIGHT = 0.25;
/** A place that gives the example on another page too may give it on every page. */
const UNCHANGED_WEIGHT = 0.5;
/** "Pear pie" and "Pear pie recipe" are one title in two wordings. */
const PARTLY_SAME = 0.6;

/** The best field of one place, with its value on the first page and on each of the others. */
export interface Witness extends FieldCandidate {
  own: Json;
  values: Json[];
}

const keyOf = (value: Json) => {
  const text = squeezed(toText(value));
  return /^[\d.]+$/.test(text) ? String(Number(text)) : text.replace(/[^\p{L}\p{N}]/gu, '');
};

const DAY = /^\d{4}-\d\d-\d\d/;

/** From 0 to 1. */
export function sameness(one: Json, other: Json): number {
  if (Array.isArray(one) || Array.isArray(other)) {
    const [ones = [], others = []] = [one, other].map((list) => [list].flat().map(keyOf));
    const [longer, shorter] = ones.length > others.length ? [ones, new Set(others)] : [others, new Set(ones)];
    return shareOf(longer, (entry) => shorter.has(entry));
  }
  const [day, otherDay] = [one, other].map((value) => DAY.exec(toText(value))?.[0]);
  if (day && otherDay) return Number(day === otherDay);
  const [key, otherKey] = [keyOf(one), keyOf(other)];
  if (key === otherKey) return 1;
  const areWords = /\p{L}{3}/u.test(key) && /\p{L}{3}/u.test(otherKey);
  return areWords && (key.includes(otherKey) || otherKey.includes(key)) ? PARTLY_SAME : 0;
}

/** What the witnesses say of the values on each page. */
export class Agreement {
  readonly #byKind: Witness[][];
  readonly #supports = new Map<string, number>();

  constructor(private readonly witnesses: Witness[]) {
    this.#byKind = [...groupBy(witnesses, ({ location }) => kindOf(location)).values()];
  }

  /** From 0, if no value on that page has more support than this one, to 1 if this one has none. */
  doubtOf(value: Json, page: number): number {
    const given = this.witnesses.map(({ values }) => values[page] ?? null).filter(hasValue);
    const most = Math.max(0, ...given.map((other) => this.#supportOf(other, page)));
    return most > 0 ? Math.max(0, 1 - (this.#supportOf(value, page) / most) ** 2) : 0;
  }

  #supportOf(value: Json, page: number): number {
    const key = `${page} ${toText(value)}`;
    const support = this.#supports.get(key) ?? sum(this.#byKind.map((some) => weightOf(some, value, page)));
    this.#supports.set(key, support);
    return support;
  }
}

function weightOf(ofOneKind: Witness[], value: Json, page: number): number {
  const weights = ofOneKind.map(({ cost, own, values }) => {
    const given = values[page] ?? null;
    if (!hasValue(given)) return 0;
    const isUnchanged = toText(given) === toText(own);
    return sameness(given, value) * Math.exp(-WEIGHT_DECAY * cost) * (isUnchanged ? UNCHANGED_WEIGHT : 1);
  });
  const [first = 0, second = 0] = weights.sort((one, other) => other - one);
  return first + FURTHER_PLACE_WEIGHT * second;
}
