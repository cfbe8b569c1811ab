// Matches the `:nth-child()` family of CSS pseudo-classes.
import type { AnyNode, Element } from 'domhandler';
import { isElement } from './nodes.ts';

/** Among more siblings than this, positions are remembered: counting them anew for each row would be quadratic. */
const FEW_SIBLINGS = 64;

export function elementBefore(node: AnyNode): Element | null {
  let sibling = node.prev;
  while (sibling && !isElement(sibling)) sibling = sibling.prev;
  return sibling;
}

export function elementAfter(node: AnyNode): Element | null {
  let sibling = node.next;
  while (sibling && !isElement(sibling)) sibling = sibling.next;
  return sibling;
}

/** https://www.w3.org/TR/css-syntax-3/#anb-microsyntax */
function parseFormula(text: string): { step: number; offset: number } | undefined {
  const formula = text
    .toLowerCase()
    .replace(/\s/g, '')
    .replace(/^odd$/, '2n+1')
    .replace(/^even$/, '2n');
  if (/^[+-]?\d+$/.test(formula)) return { step: 0, offset: Number(formula) };
  const [, sign, digits, offset = 0] = /^([+-]?)(\d*)n([+-]\d+)?$/.exec(formula) ?? [];
  return sign === undefined ? undefined : { step: Number(sign + (digits || 1)), offset: Number(offset) };
}

/** `:nth-child()` and its three relatives. Only the siblings that pass `counts` are counted. */
export function compileNth(
  name: string,
  formula: string,
  counts: (element: Element) => boolean,
): (element: Element) => boolean {
  const parsed = parseFormula(formula);
  if (!parsed) throw new Error(`\`:${name}()\` takes a position such as 2, odd or 3n+1`);
  const { step, offset } = parsed;
  const neighbour = name.includes('last') ? elementAfter : elementBefore;
  const ofType = name.endsWith('type');
  const positions = new WeakMap<Element, number>();

  function positionOf(element: Element): number {
    const known = positions.get(element);
    if (known !== undefined) return known;
    const unplaced = [element];
    let position = 0;
    for (let other = neighbour(element); other && position === 0; other = neighbour(other)) {
      if (ofType ? other.name !== element.name : !counts(other)) continue;
      position = positions.get(other) ?? 0;
      if (position === 0) unplaced.push(other);
    }
    if ((element.parent?.children.length ?? 0) <= FEW_SIBLINGS) return unplaced.length;
    for (const sibling of unplaced.reverse()) positions.set(sibling, ++position);
    return position;
  }

  return (element) => {
    if (!counts(element)) return false;
    const distance = positionOf(element) - offset;
    return step === 0 ? distance === 0 : distance % step === 0 && distance / step >= 0;
  };
}
