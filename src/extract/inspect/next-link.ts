// Looks on a page for the link that a `paginate` selector was meant to find.
import type { Document, Element } from 'domhandler';
import { findBelow, isElement } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { simpleSelector } from './repeated-rows.ts';

/** The name of `paginate` among a page's clues. */
export const NEXT = '(next)';

const NEXT_TEXT = /^(?:next|older)(?: page| posts| entries)?\W{0,3}$|^[›»→]$/i;

const parentOf = ({ parent }: Element) => (parent && isElement(parent) ? parent : undefined);
const isNamedNext = (element: Element | undefined) => /\bnext\b/i.test(element?.attribs.class ?? '');
const isRelNext = ({ attribs }: Element) => /\bnext\b/i.test(attribs.rel ?? '');

function isNextLink(element: Element): boolean {
  if (!element.attribs.href || !['a', 'link'].includes(element.name)) return false;
  return (
    isRelNext(element) || isNamedNext(element) || isNamedNext(parentOf(element)) || NEXT_TEXT.test(textOf(element))
  );
}

function selectorOf(link: Element): string {
  const parent = parentOf(link);
  if (isRelNext(link)) return `${link.name}[rel=next]`;
  if (isNamedNext(link)) return simpleSelector(link, /next/i);
  if (parent && isNamedNext(parent)) return `${simpleSelector(parent, /next/i)} a`;
  return `a:contains("${textOf(link).split(' ')[0]?.replace(/["\\]/g, '')}")`;
}

export function nextLinkClue(tree: Document): string | undefined {
  const link = findBelow(tree, isNextLink);
  return link ? `The page has a link that looks like the next one; try \`${selectorOf(link)}\`.` : undefined;
}
