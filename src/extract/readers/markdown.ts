// Converts a tree to Markdown: it is reduced to an outline, which is then written.
import type { AnyNode, Element } from 'domhandler';
import { outlineOf } from './markdown/reduce.ts';
import { writeOutline } from './markdown/write.ts';

/** GitHub-flavoured Markdown for a node, with absolute links, and without the elements in `leftOut`. */
export function markdownOf(node: AnyNode, baseUrl: string, leftOut?: ReadonlySet<Element>): string {
  return writeOutline(outlineOf(node, baseUrl, leftOut))
    .replace(/^[\t\r\n]+/, '')
    .trimEnd();
}
