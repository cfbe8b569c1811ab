// Hides what covers the site's page, and keeps it hidden on the site's other pages.
import { describe, outerOf } from './elements.ts';

/** Of the frame's width and height. */
const LEAST_BACKDROP_SHARE = 0.9;

const floats = (element: Element) => /fixed|sticky/.test(getComputedStyle(element).position);
const keyOf = (element: Element) => [element.localName, element.id, element.className, describe(element)].join('\n');

/** The empty box that dims the page behind a dialog. */
function isBackdrop(element: Element): boolean {
  const { innerWidth = 0, innerHeight = 0 } = element.ownerDocument.defaultView ?? {};
  const { width, height } = element.getBoundingClientRect();
  const coversPage = width >= LEAST_BACKDROP_SHARE * innerWidth && height >= LEAST_BACKDROP_SHARE * innerHeight;
  return coversPage && element.childElementCount === 0 && floats(element);
}

/** A dialog also stops the page from scrolling. */
function remove(element: Element): void {
  (element as HTMLElement).style.setProperty('display', 'none', 'important');
  const { documentElement, body } = element.ownerDocument;
  for (const root of [documentElement, body]) root.style.setProperty('overflow', 'visible', 'important');
}

/** The banners that the user has hidden. */
export class Banners {
  readonly #hidden = new Set<string>();

  /** Hides the banner that an element is part of, with its backdrop, or else only the element. */
  hide(element: Element): void {
    let banner: Element | undefined;
    for (let outer: Element | undefined = element; outer; outer = outerOf(outer)) if (floats(outer)) banner = outer;
    const backdrops = [...element.ownerDocument.querySelectorAll('body *')].filter(isBackdrop);
    for (const cover of [...backdrops, ...(banner ? [banner] : [])]) this.#hidden.add(keyOf(cover));
    for (const cover of [...backdrops, banner ?? element]) remove(cover);
  }

  hideAgain(page: Document): void {
    if (this.#hidden.size === 0) return;
    // One with neither could not be told from the page's own boxes.
    for (const element of page.querySelectorAll('body :is([id], [class])'))
      if (this.#hidden.has(keyOf(element))) remove(element);
  }
}
