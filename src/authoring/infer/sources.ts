// The sources, such as `{ css, attr }` or `{ structured, json }`, that read a spot.
import type { Element } from 'domhandler';
import { isObject } from '../../core/json.ts';
import type { Field, FieldOptions } from '../../spec/spider.generated.ts';
import { isChrome, isQuotable, likeness, tagOf } from './names.ts';
import { elementOf, isRow, type SearchRoot } from './page.ts';
import { type Aim, labelOf, selectorsFor } from './selectors.ts';
import type { JsonPlace, Spot } from './spots.ts';

export const SOURCE_PARTS = ['css', 'xpath', 'meta', 'structured', 'variable', 'attr', 'json'] as const;
export type Source = Partial<Record<(typeof SOURCE_PARTS)[number], string>>;

interface Candidate {
  source: Source;
  /** Lower is better. A meaningful class costs 1, and a position about 3. */
  cost: number;
  spot: Spot;
  /** It finds several values in the scope, of which the spot is the first. */
  several: boolean;
}

const CHROME = 2.5;
const NAMING_KEYS = ['name', 'key', 'label', 'propertyID', 'type', '@type'];

const memberStep = (key: string) => (/^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);

/** The way from the root of some JSON to a place in it. With `every`, a list's first entry stands for all. */
export function jsonPathTo(place: JsonPlace, every = false): { path: string; cost: number } {
  let [path, cost] = ['', 0];
  for (let at = place; at.parent; at = at.parent) {
    const { key = '', value } = at;
    cost += 0.1;
    if (typeof key === 'string') {
      path = memberStep(key) + path;
      if (/\d{2}/.test(key)) cost += 2;
      continue;
    }
    // In a list of names and values, the name lasts and the position does not.
    const isPair = isObject(value) && /^\.(?:value|content|text)\b/.test(path);
    const naming = isPair
      ? NAMING_KEYS.find((name) => typeof value[name] === 'string' && isQuotable(value[name]))
      : undefined;
    if (isPair && naming) path = `[?(@${memberStep(naming)} == '${value[naming]}')]${path}`;
    else {
      path = `[${every && key === 0 ? '*' : key}]${path}`;
      cost += key === 0 ? 0.2 : 2;
    }
  }
  return { path: `$${path}`, cost };
}

/** `:contains` also takes "Net weight" for "Weight". This takes the label alone. */
function byExactLabel(element: Element, scope: SearchRoot, hint: string): { xpath: string; cost: number }[] {
  const label = labelOf(element);
  if (!label || label.cost > 2 || /["{}\p{C}]/u.test(label.text) || /[*|]/.test(tagOf(element) + tagOf(label.element)))
    return [];
  const start = `${isRow(scope) ? '.' : ''}//${label.element.name}[normalize-space()="${label.text}"]`;
  const cost = label.cost - 0.05 - 0.7 * likeness(hint, label.text);
  return [{ xpath: `${start}/following-sibling::${element.name}[1]`, cost }];
}

function attributeCost(attr: string, hint: string): number {
  if (/^(?:href|src|datetime|content)$/.test(attr)) return 0;
  return (attr === 'class' || attr === 'id' ? 2 : attr.startsWith('data-') ? 0.6 : 1) - 0.7 * likeness(hint, attr);
}

/** The sources that give the element or attribute of a spot, or the JSON that it lies in. */
export function holdersOf(spot: Spot, scope: SearchRoot, aim: Aim): Candidate[] {
  const hint = aim.name;
  const { element, attr, own, source } = spot;
  if (source || !element) {
    // These read the page, whatever the row.
    if (source && isRow(scope)) return [];
    const cost = source?.meta ? 1.6 - 0.7 * likeness(hint, source.meta) : source?.variable ? 1.8 : source ? 0.9 : 0.5;
    return [{ source: { ...source }, cost, spot, several: false }];
  }
  const extra =
    (isChrome(element, elementOf(scope.match)) ? CHROME : 0) + (own ? 0.6 : 0) + (attr ? attributeCost(attr, hint) : 0);
  const part = attr === undefined ? {} : { attr };
  const byCss = selectorsFor(element, scope, aim).map(({ css, cost, matches }) => ({
    source: css === ':scope' && attr ? part : { css: own ? `${css}::text` : css, ...part },
    cost: (css === ':scope' && attr ? 0.5 : cost) + extra + (aim.all ? 0 : 0.5 * Math.log10(matches.length)),
    spot,
    several: matches.length > 1,
  }));
  const byLabel = (own ? [] : byExactLabel(element, scope, hint)).map(({ xpath, cost }) => ({
    source: { xpath, ...part },
    cost: cost + extra,
    spot,
    several: false,
  }));
  return [...byCss, ...byLabel];
}

export function sourcesOf(spot: Spot, scope: SearchRoot, aim: Aim): Candidate[] {
  const holders = holdersOf(spot, scope, aim);
  if (!spot.json) return holders;
  const [one, every] = [jsonPathTo(spot.json), jsonPathTo(spot.json, true)];
  const extra = one.cost - 0.7 * likeness(aim.name, one.path) + (spot.element ? 0.6 : 0);
  return holders.slice(0, 3).flatMap((holder) =>
    [...new Set([one.path, every.path])].map((json) => ({
      ...holder,
      source: { ...holder.source, json },
      cost: holder.cost + extra,
      several: json !== one.path,
    })),
  );
}

/** The shortest way to write a field. */
export function shortest(options: FieldOptions): Field {
  const keys = Object.keys(options).join();
  const only = keys === 'css' || keys === 'xpath' || keys === 'json' ? options[keys] : undefined;
  return only ?? options;
}
