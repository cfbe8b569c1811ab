// Finds elements in the copy of the site's page: at a point, by number, and in reading order.
import { NUMBER_ATTRIBUTE } from '../api.ts';

export const numberOf = (element: Element): number => Number(element.getAttribute(NUMBER_ATTRIBUTE));
export const elementsByNumber = (page: Document): Map<number, Element> =>
  new Map([...page.querySelectorAll(`[${NUMBER_ATTRIBUTE}]`)].map((element) => [numberOf(element), element]));

const isPickable = (element: Element) =>
  element.hasAttribute(NUMBER_ATTRIBUTE) && !/^(?:html|body)$/.test(element.localName);
const isVisible = (element: Element) => element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
const hasOwnText = ({ childNodes }: Element) =>
  [...childNodes].some((node) => node.nodeType === Node.TEXT_NODE && /[\p{L}\p{N}\p{S}›»]/u.test(node.nodeValue ?? ''));

export function describe(element: Element): string {
  const text = element.localName === 'img' ? `Image ${element.getAttribute('alt') ?? ''}` : element.textContent;
  return text.replace(/\s+/g, ' ').trim();
}

function ownTextBoxes({ childNodes, ownerDocument }: Element): DOMRect[] {
  return [...childNodes].flatMap((node) => {
    if (node.nodeType !== Node.TEXT_NODE || node.nodeValue?.trim() === '') return [];
    const range = ownerDocument.createRange();
    range.selectNodeContents(node);
    return [...range.getClientRects()];
  });
}

/** A colour with no transparency is computed as `rgb()`. */
const isOpaque = (element: Element) => getComputedStyle(element).backgroundColor.startsWith('rgb(');

/** What the user sees at a point, also through a clear box above it or a link that is stretched over its card. */
export function elementAt(page: Document, x: number, y: number): Element | undefined {
  const holdsPoint = ({ left, right, top, bottom }: DOMRect) =>
    x >= left - 1 && x <= right + 1 && y >= top - 1 && y <= bottom + 1;
  const stack = page
    .elementsFromPoint(x, y)
    .filter((element) => isPickable(element) && isVisible(element) && [...element.getClientRects()].some(holdsPoint));
  const isDrawn = (element: Element) => element.localName === 'img' || ownTextBoxes(element).some(holdsPoint);
  const seen = stack.find((element) => isDrawn(element) || isOpaque(element));
  if (seen && isDrawn(seen)) return seen;
  const shown = stack.find((element) => describe(element) !== '');
  // A link may hold nothing but an icon.
  const link = stack.find((element) => element.matches('a[href]'));
  return link && (!shown || shown.contains(link)) ? link : shown;
}

/** What the arrow keys stop at: texts, images, and links that show only an icon. */
export function valuesIn(page: Document): Element[] {
  const isValue = (element: Element) =>
    hasOwnText(element) ||
    element.localName === 'img' ||
    (element.matches('a[href]') && !element.querySelector('img') && describe(element) === '');
  return [...page.querySelectorAll(`body [${NUMBER_ATTRIBUTE}]`)].filter(
    (element) => isValue(element) && isVisible(element),
  );
}

export function outerOf({ parentElement }: Element): Element | undefined {
  return parentElement && isPickable(parentElement) ? parentElement : undefined;
}

/** The index of the first value after an element, or in it. */
export function indexAfter(values: Element[], element: Element): number {
  const index = values.findIndex((value) => element.compareDocumentPosition(value) & Node.DOCUMENT_POSITION_FOLLOWING);
  return index < 0 ? values.length : index;
}
