// Finds the end of a script, a style or another element whose content is not markup.
import { endsName, lowerCase } from './characters.ts';
import type { PageBytes } from './page-bytes.ts';

const BANG = 0x21;
const SLASH = 0x2f;
const IN_COMMENT = /-->|<\/?script[\t\n\f\r />]/gi;

function hasNameAt({ bytes }: PageBytes, start: number, name: string): boolean {
  const end = start + name.length;
  if (end >= bytes.length || !endsName(bytes[end] as number)) return false;
  for (let at = start; at < end; at++) if (lowerCase(bytes[at] as number) !== name.charCodeAt(at - start)) return false;
  return true;
}

/**
 * After `<!--` in a script, a `<script>` takes the next `</script>` for its own. This gives the position of the `-->`
 * or of the end tag that ends that state, or -1.
 * https://html.spec.whatwg.org/multipage/parsing.html#script-data-escaped-state
 */
function endOfEscape(latin1: string, start: number): number {
  let isInInnerScript = false;
  IN_COMMENT.lastIndex = start + 2;
  for (let found = IN_COMMENT.exec(latin1); found; found = IN_COMMENT.exec(latin1)) {
    const isEndTag = found[0][1] === '/';
    if (found[0] === '-->' || (isEndTag && !isInInnerScript)) return found.index;
    isInInnerScript = !isEndTag;
  }
  return -1;
}

/** The position of the element's end tag, or -1. */
export function endOfRawText(page: PageBytes, name: string, start: number): number {
  const { bytes, latin1 } = page;
  let at = latin1.indexOf('<', start);
  while (at >= 0 && at + 1 < bytes.length) {
    const next = bytes[at + 1];
    if (next === SLASH && hasNameAt(page, at + 2, name)) return at;
    const escapes = next === BANG && name === 'script' && latin1.startsWith('<!--', at);
    at = escapes ? endOfEscape(latin1, at) : latin1.indexOf('<', at + 1);
  }
  return -1;
}
