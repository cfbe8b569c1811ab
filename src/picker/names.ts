// Suggests a name for a clicked value.
import { elementOf, type SearchRoot } from '../authoring/infer/page.ts';
import { nameOf } from '../authoring/new/propose.ts';
import type { Place } from '../authoring/picked/picks.ts';
import { textOf } from '../documents/text.ts';
import type { Take } from './api.ts';

export const FIELD_NAME = /^\p{L}[\p{L}\p{N}_ -]{0,59}$/u;

const NAMES_BY_TAKE: Record<Take, string> = { link: 'url', image: 'image', '@datetime': 'date' };
const PRICE = /^(?:\p{Sc}\s?\d[\d.,\s]*|\d[\d.,\s]*\p{Sc})$/u;
const OWN_LABEL = /^(\p{L}+(?: \p{L}+)?): \S/u;
/** What the markup gives when it does not say what the value is. */
const VAGUE = /^(?:text|amount|money|number)?$/;

/** The markup's word for it, or else one that its text suggests. */
export function suggestedName({ page, element }: Place, take: Take, root: SearchRoot | undefined): string {
  // The classes of `body` describe the page, and not a value.
  const top = (root && elementOf(root.match)) ?? page.select('body')[0];
  const name = NAMES_BY_TAKE[take] ?? nameOf(element, top);
  if (!VAGUE.test(name)) return FIELD_NAME.test(name) ? name : 'value';
  const text = textOf(element);
  const label = OWN_LABEL.exec(text)?.[1]?.toLowerCase().replace(' ', '_') ?? '';
  if (FIELD_NAME.test(label)) return label;
  return PRICE.test(text) ? 'price' : name || 'value';
}
