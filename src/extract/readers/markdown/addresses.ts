// Finds the address that a link or an image really has.
import type { Element } from 'domhandler';
import { isElement } from '../../../documents/nodes.ts';
import { isNormalUrl } from '../../../documents/resolve.ts';
import { largestImage } from '../../../documents/srcset.ts';

/** Where scripts that load images late keep the address. */
const LAZY_SOURCES = 'src lazy-src original lazy lazyload original-src orig-src actualsrc echo'
  .split(' ')
  .map((name) => `data-${name}`);
const PLACEHOLDER =
  /(?:(?:blank|spacer|placeholder|lazy|dummy|1x1)[\w-]{0,20}\.\w+|(?:pixel|transparent|loading|empty|gr[ae]y|clear)[\w-]{0,20}\.(?:gif|svg))(?:$|\?)/i;

/** Undefined for an address that is missing, broken or a script. */
export function absolute(href: string | undefined, baseUrl: string): string | undefined {
  const url = href === undefined ? undefined : isNormalUrl(href) ? href : URL.parse(href, baseUrl)?.href;
  return url === undefined || /^(?:javascript|vbscript|data):/.test(url) ? undefined : url;
}

const largest = (srcset: string | undefined) => (srcset ? largestImage(srcset) : undefined);

/** The address of the copy that follows an image for readers without scripts. */
function inNoscriptAfter({ next }: Element): string | undefined {
  const sibling = next?.type === 'text' && next.data.trim() === '' ? next.next : next;
  if (!sibling || !isElement(sibling) || sibling.name !== 'noscript') return undefined;
  // Its content is text, not elements.
  const [content] = sibling.children;
  const tag = content?.type === 'text' ? /^\s*<img\b[^>]*/i.exec(content.data)?.[0] : undefined;
  const address = /\ssrc=(?:"([^"]*)"|'([^']*)'|(\S+))/i.exec(tag ?? '');
  return (address?.[1] ?? address?.[2] ?? address?.[3])?.replace(/&(?:amp|#0?38);/g, '&');
}

function* candidatesOf(image: Element): Generator<string | undefined> {
  const { attribs, parent } = image;
  // Some scripts use these names for a flag, such as `data-lazy="true"`.
  for (const name of LAZY_SOURCES) {
    const address = attribs[name] ?? '';
    if ((name === 'data-src' || /[./]/.test(address)) && !/^#|\{\{/.test(address)) yield address;
  }
  yield largest(attribs['data-srcset'] ?? attribs['data-lazy-srcset']);
  if (!PLACEHOLDER.test(attribs.src ?? '')) yield attribs.src;
  yield largest(attribs.srcset);
  const sources = parent && isElement(parent) && parent.name === 'picture' ? parent.children.filter(isElement) : [];
  for (const source of sources.slice(0, 20)) yield largest(source.attribs['data-srcset'] ?? source.attribs.srcset);
  yield inNoscriptAfter(image);
  yield attribs.src;
}

export function imageAddress(image: Element, baseUrl: string): string | undefined {
  for (const candidate of candidatesOf(image)) {
    const url = absolute(candidate || undefined, baseUrl);
    if (url !== undefined) return url;
  }
  return undefined;
}
