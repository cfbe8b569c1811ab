// Tells whether scripts seem to make what a browser shows of a page.
import type { Document, Element } from 'domhandler';
import { filterBelow, findBelow } from './nodes.ts';
import { textOf } from './text.ts';

// With less text than this, a page or an app's root holds little more than "Loading".
const SHORTEST_PAGE_TEXT = 300;
const SHORTEST_APP_TEXT = 30;

const APP_IDS = ['root', 'app', '__next', '__nuxt'];

const isCode = ({ name, attribs }: Element) => name === 'script' && !attribs.type?.includes('json');

const isAppRoot = ({ name, attribs }: Element) =>
  name === 'app-root' || APP_IDS.includes(attribs.id ?? '') || 'ng-app' in attribs || 'data-reactroot' in attribs;

export function bodyTextLength(tree: Document): number {
  const body = findBelow(tree, ({ name }) => name === 'body');
  return body ? textOf(body).length : 0;
}

export function isBuiltByScripts(tree: Document): boolean {
  if (!findBelow(tree, isCode)) return false;
  const asksForScripts = (element: Element) => element.name === 'noscript' && /javascript/i.test(textOf(element));
  return (
    bodyTextLength(tree) < SHORTEST_PAGE_TEXT ||
    findBelow(tree, asksForScripts) !== null ||
    filterBelow(tree, isAppRoot).some((root) => textOf(root).length < SHORTEST_APP_TEXT)
  );
}
