// What a person has pointed at on a site's pages, and the examples that it amounts to.
import type { Element } from 'domhandler';
import { resolveUrl } from '../../documents/resolve.ts';
import { largestImage } from '../../documents/srcset.ts';
import { textOf } from '../../documents/text.ts';
import { ancestorsOf } from '../infer/names.ts';
import { elementOf, isRow, type ParsedPage, type SearchRoot } from '../infer/page.ts';
import type { PageKind } from '../new/draft.ts';
import type { Example } from '../new/examples.ts';

/** An element of a page, and the attribute that has its value if its text does not. */
export interface Place {
  page: ParsedPage;
  element: Element;
  attr?: string;
}

export interface PickedField {
  name: string;
  /** Where the field must find its value. */
  right: [Place, ...Place[]];
  /** Where it must not. */
  wrong: Place[];
  all: boolean;
  /** The part of the first place's value that is wanted, if not the whole. */
  part?: string;
}

export interface Picks {
  page: ParsedPage;
  kind?: PageKind;
  fields: PickedField[];
  /** The link to a list's next page, or false if the list is not to go on. */
  next?: Element | false;
  /** In its place, a button that a browser clicks for more rows. */
  more?: Element;
  /** A link in a row, the page that it leads to, and the fields that pages like that one add to their rows. */
  detail?: { link: Place; page: ParsedPage; fields: PickedField[] };
}

const ADDRESS_ATTRIBUTE = /^(?:href|poster|(?:data-(?:lazy-)?)?src(?:set)?|data-original)$/;

export function valueAt({ page, element, attr }: Place): string {
  if (attr === undefined) return textOf(element);
  const written = element.attribs[attr] ?? '';
  if (!ADDRESS_ATTRIBUTE.test(attr)) return written;
  const address = attr.endsWith('srcset') ? (largestImage(written) ?? '') : written;
  return resolveUrl(address, page.body) ?? address;
}

export function exampleAt(place: Place, { name, all, part, right }: PickedField): Example {
  const value = part !== undefined && place.element === right[0].element ? part : valueAt(place);
  return { name, all, values: [value], at: [place] };
}

/** The page or the innermost row that a place lies in. */
export function rootOf({ page, element }: Place, roots: readonly SearchRoot[]): SearchRoot | undefined {
  const own = roots.filter((root) => root.page === page);
  for (const outer of [element, ...ancestorsOf(element)]) {
    const row = own.find(({ match, beside }) => elementOf(match) === outer || beside.includes(outer));
    if (row) return row;
  }
  return own.find((root) => !isRow(root));
}
