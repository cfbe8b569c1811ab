// Gives the text of a node: as a reader sees it, without its children's, or raw.
import type { AnyNode, Element } from 'domhandler';
import { attributeOf } from './html/fast-nodes.ts';
import { detached, isElement, nameSet, visitBelow } from './nodes.ts';

const UNSEEN = nameSet('script style template noscript iframe noembed noframes title datalist rp');
const BLOCKS = nameSet(`address article aside blockquote body br caption center dd details dialog dir div dl dt fieldset
  figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main menu nav ol optgroup option p
  plaintext pre search section summary table tbody td text textarea tfoot th thead tr ul xmp`);
const INLINE_IN_XML = nameSet('a abbr b bold cite code em emphasis i italic mark q s small span strong sub sup tt u');

// Only the HTML parsers give elements a namespace.
const isXml = (element: Element) => element.namespace === undefined;
export const isUnseen = (element: Element) => UNSEEN.has(element.name) && !isXml(element);
export const standsApart = (element: Element) =>
  isXml(element) ? !INLINE_IN_XML.has(element.name) : BLOCKS.has(element.name);

const HIDING_STYLE = /(?:^|[;\s])(?:display\s*:\s*none|visibility\s*:\s*hidden)/i;

/** By its own attributes. What a search of the page would open is not hidden. */
export function isHidden(element: Element): boolean {
  const hidden = attributeOf(element, 'hidden');
  if (hidden !== undefined) return hidden !== 'until-found';
  const style = attributeOf(element, 'style');
  return style !== undefined && HIDING_STYLE.test(style);
}

// A lone space is left alone, so that ordinary prose has nothing to replace.
export const tidy = (text: string) => detached(text.replace(/\s{2,}|[^\S ]/g, ' ').trim());

/** What a reader sees. The node itself is read even if it is a script or a style. */
export function textOf(node: AnyNode): string {
  if (!('children' in node)) return tidy(node.data);
  let text = '';
  visitBelow(node, {
    enter(inner) {
      if (inner.type === 'text') text += inner.data;
      else if (isElement(inner)) {
        if (isUnseen(inner)) return false;
        if (standsApart(inner)) text += ' ';
      }
      return true;
    },
    leave(inner) {
      if (isElement(inner) && standsApart(inner)) text += ' ';
    },
  });
  return tidy(text);
}

const CELLS = nameSet('td th');
const PREFORMATTED = nameSet('pre textarea listing xmp plaintext');

/** Like `textOf`, with a line break at `<br>` and between blocks. A table's row is one line, and no line is empty. */
export function linesOf(node: AnyNode): string {
  if (!('children' in node)) return textOf(node);
  const isPreformatted = (inner: AnyNode) => isElement(inner) && PREFORMATTED.has(inner.name);
  const gapAt = (element: Element) => (!standsApart(element) ? '' : CELLS.has(element.name) ? ' ' : '\n');
  let openPreformatted = Number(isPreformatted(node) || (node.parent !== null && isPreformatted(node.parent)));
  let text = '';
  visitBelow(node, {
    enter(inner) {
      if (inner.type === 'text') text += openPreformatted > 0 ? inner.data : inner.data.replace(/[\r\n]/g, ' ');
      else if (isElement(inner)) {
        if (isUnseen(inner)) return false;
        text += gapAt(inner);
        if (isPreformatted(inner)) openPreformatted++;
      }
      return true;
    },
    leave(inner) {
      if (isElement(inner)) text += gapAt(inner);
      if (isPreformatted(inner)) openPreformatted--;
    },
  });
  return tidyLines(text);
}

export const tidyLines = (text: string): string =>
  text
    .split(/[\r\n]/)
    .map(tidy)
    .filter(Boolean)
    .join('\n');

/** The text directly inside an element, without that of its child elements. */
export function ownTextOf(element: Element): string {
  let text = '';
  for (const child of element.children) {
    if (child.type === 'text' || child.type === 'cdata') text += rawTextOf(child);
    else if (isElement(child) && standsApart(child)) text += ' ';
  }
  return tidy(text);
}

/** All the text inside a node, with its white space, scripts and styles. */
export function rawTextOf(node: AnyNode): string {
  if (!('children' in node)) return detached(node.data);
  let text = '';
  visitBelow(node, {
    enter(inner) {
      if (inner.type === 'text') text += inner.data;
      return true;
    },
  });
  return detached(text);
}
