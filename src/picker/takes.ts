// What can be taken from a clicked element: its text, its link's address, its image or an attribute.
import type { Element } from 'domhandler';
import { ancestorsOf } from '../authoring/infer/names.ts';
import type { Place } from '../authoring/picked/picks.ts';
import { findBelow } from '../documents/nodes.ts';
import { textOf } from '../documents/text.ts';
import type { Take } from './api.ts';

/** Where a script would load the image later, `src` is a placeholder. */
const IMAGE_ATTRIBUTES = ['data-src', 'data-lazy-src', 'data-original', 'src', 'data-srcset', 'srcset'];
const VALUE_ATTRIBUTE = /^(?:datetime|content|value|title|alt|aria-label|data-[\w-]+)$/;
const MOST_ATTRIBUTES = 8;

export const imageAttributeOf = ({ attribs }: Element): string | undefined =>
  IMAGE_ATTRIBUTES.find((name) => attribs[name]?.trim() && !/^\s*data:/i.test(attribs[name]));

const isLink = ({ name, attribs }: Element) =>
  name === 'a' && attribs.href !== undefined && !/^\s*(?:#?$|javascript:)/i.test(attribs.href);
const isImage = (element: Element) => element.name === 'img' && imageAttributeOf(element) !== undefined;

/** The link that an element is in, or else the first one in it. */
export const linkAt = (element: Element): Element | undefined =>
  [element, ...ancestorsOf(element)].find(isLink) ?? findBelow(element, isLink) ?? undefined;

/** Undefined if the element has no such thing. */
export function placeOf({ page, element }: Place, take: Take): Place | undefined {
  if (take === 'text') return textOf(element) === '' ? undefined : { page, element };
  if (take === 'link') {
    const link = linkAt(element);
    return link && { page, element: link, attr: 'href' };
  }
  if (take === 'image') {
    const image = isImage(element) ? element : findBelow(element, isImage);
    return image ? { page, element: image, attr: imageAttributeOf(image) } : undefined;
  }
  const attr = take.slice(1);
  // A date is often a link within its `time`.
  const holder = (attr === 'datetime' && ancestorsOf(element).find(({ name }) => name === 'time')) || element;
  return VALUE_ATTRIBUTE.test(attr) && holder.attribs[attr]?.trim() ? { page, element: holder, attr } : undefined;
}

/** The likeliest first. A date's attribute is exact, while its text may be "yesterday". */
export function takesAt(clicked: Place): Take[] {
  const attributes = Object.keys(clicked.element.attribs).filter((name) => VALUE_ATTRIBUTE.test(name));
  const takes = new Set([
    '@datetime',
    'text',
    'image',
    'link',
    ...attributes.slice(0, MOST_ATTRIBUTES).map((name) => `@${name}`),
  ]);
  return [...takes].filter((take) => placeOf(clicked, take));
}

const LABELS: Record<Take, string> = {
  text: 'Text',
  link: 'Link address',
  image: 'Image address',
  '@datetime': 'Date',
};

export const labelOfTake = (take: Take): string => LABELS[take] ?? `Attribute ${take.slice(1)}`;
