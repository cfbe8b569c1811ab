// Reads a picked price from an element around it, which is often all that stays the same during a sale.
import type { Element } from 'domhandler';
import { textOf } from '../../documents/text.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { ancestorsOf } from '../infer/names.ts';
import { elementOf, type SearchRoot } from '../infer/page.ts';
import { selectorsFor } from '../infer/selectors.ts';
import type { FieldCandidate } from '../new/candidates.ts';
import type { Example } from '../new/examples.ts';
import type { Place } from './picks.ts';

const WRAPPER_LEVELS = 3;
const STRUCK = 'del, s, strike';

interface Wrapper {
  element: Element;
  /** The former prices in it. */
  struck: Element[];
}

/** The elements around a place that show the same text, but for former prices. */
export function wrappersOf({ page, element, attr }: Place, root: SearchRoot): Wrapper[] {
  const outers = attr === undefined ? ancestorsOf(element, elementOf(root.match)).slice(0, WRAPPER_LEVELS) : [];
  return outers.flatMap((outer) => {
    const struck = page.select(STRUCK, outer);
    const rest = struck.reduce((text, former) => text.replace(textOf(former), ''), textOf(outer));
    return rest.trim() === textOf(element) ? [{ element: outer, struck }] : [];
  });
}

export const readsOneNumber = ({ type, all }: FieldOptions): boolean => type === 'number' && !all;

/** Moves a candidate that reads a place to each of its wrappers, where it leaves out the tags of `struck`. */
export function movedToWrappers(
  { field, cost, location }: FieldCandidate,
  { place, root }: { place: Place; root: SearchRoot },
  example: Example,
  struck: Element[],
): FieldCandidate[] {
  const exclude = [...new Set(struck.map(({ name }) => name))].join(', ');
  const ownCost = selectorsFor(place.element, root, example).find(({ css }) => css === field.css)?.cost ?? 0;
  return wrappersOf(place, root).flatMap(({ element }) =>
    selectorsFor(element, root, example).map((selector) => ({
      field: { ...field, css: selector.css, ...(exclude && { exclude }) },
      cost: cost - ownCost + selector.cost,
      location: location && { ...location, element },
    })),
  );
}
