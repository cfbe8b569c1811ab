// Writes the inert copy of a page: its text, structure and look, with nothing that runs, loads or leads elsewhere.
import type { Element } from 'domhandler';
import { HTML_NAMESPACE, isElement, nameSet, VOID_ELEMENTS, visitBelow } from '../../documents/nodes.ts';
import { largestImage } from '../../documents/srcset.ts';
import { rawTextOf } from '../../documents/text.ts';
import { NUMBER_ATTRIBUTE } from '../api.ts';
import type { NumberedPage } from '../pages.ts';
import { imageAttributeOf } from '../takes.ts';
import { type Relocate, rewriteCss } from './css.ts';

/** Left out with all that they hold. In lower case, since a browser may read SVG's names as HTML's. */
const DROPPED =
  nameSet(`script noscript template iframe frame frameset fencedframe portal object embed applet param base
  meta title source track noembed noframes area animate animatemotion animatetransform set discard feimage`);

/** A form's controls would shadow its DOM properties, and the others would make the rest of the page raw text. */
const RENAMED = new Map([
  ['form', 'div'],
  ['xmp', 'pre'],
  ['plaintext', 'pre'],
]);

/** None of these holds an address, or gives an element behaviour. */
const KEPT_ATTRIBUTES = nameSet(`class id title lang dir alt role type value placeholder checked selected disabled label
  datetime width height colspan rowspan span start reversed align valign border cellpadding cellspacing bgcolor color face
  size nowrap rows cols itemprop itemscope viewbox preserveaspectratio d points x y x1 x2 y1 y2 cx cy r rx ry dx dy
  transform opacity offset stop-color fill-rule fill-opacity clip-rule stroke-width stroke-linecap stroke-linejoin
  stroke-dasharray font-size text-anchor gradientunits`);
const SVG_PAINTS = nameSet('fill stroke clip-path mask');
const FOCUSABLE = nameSet('a button input select textarea summary');

/** What a page looks like without its styles. */
const PLAIN_STYLE =
  'body{margin:1rem;font:16px/1.5 system-ui,sans-serif}img{max-width:16rem;max-height:12rem}svg{width:1rem;height:1rem}';
/** Sites keep these invisible until a script has loaded them, or has seen them scroll into view. */
const REVEALED_BY_SCRIPTS = 'html,body,[data-aos],img:is([class*=lazy],[data-src],[data-srcset],[data-original])';
const OWN_STYLE = [
  // The padding keeps what the keyboard moves to clear of a sticky header.
  'html{scroll-behavior:auto!important;scroll-padding:30vh 0!important}',
  '*{pointer-events:auto!important;cursor:crosshair!important}',
  `${REVEALED_BY_SCRIPTS}{opacity:1!important;visibility:visible!important}`,
].join('');

export const COPY_POLICY = [
  "default-src 'none'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "font-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'self'",
  'sandbox allow-same-origin',
].join('; ');

// No `<` of the site's is left anywhere, so no tag can arise, however the browser reads what is around it.
const escaped = (text: string) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function imageSource(image: Element, relocate: Relocate): string | undefined {
  const name = imageAttributeOf(image) ?? 'src';
  const written = image.attribs[name] ?? '';
  const address = name.endsWith('srcset') ? largestImage(written) : written.trim();
  return address && (/^data:image\//i.test(address) ? address : relocate(address, 'media'));
}

/** The attributes that the copy has in the place of those that hold addresses. */
function ownAttributes(element: Element, relocate: Relocate): Record<string, string | undefined> {
  const { name, attribs } = element;
  const href = attribs.href ?? attribs['xlink:href'];
  // The link keeps its look, and leads nowhere.
  if (name === 'a') return { href: href === undefined ? undefined : '#' };
  if (name === 'img') return { loading: 'lazy', src: imageSource(element, relocate) };
  if (name === 'video') return { poster: attribs.poster && relocate(attribs.poster, 'media') };
  if (name === 'use') return { href: href?.startsWith('#') ? href : undefined };
  if (name === 'image') return { href: href && relocate(href, 'media') };
  // Nothing can be opened in the copy.
  return name === 'details' ? { open: '' } : {};
}

function attributesOf(element: Element, relocate: Relocate, isPlain: boolean): Record<string, string | undefined> {
  const kept = Object.entries(element.attribs).flatMap(([written, value]): [string, string][] => {
    const name = written.toLowerCase();
    if (name === 'style') return isPlain ? [] : [[name, rewriteCss(value, relocate)]];
    if (name === 'hidden') return isPlain ? [] : [[name, value]];
    if (SVG_PAINTS.has(name)) return [[name, rewriteCss(value, () => undefined)]];
    const isKept = KEPT_ATTRIBUTES.has(name) || /^(?:data|aria)-[\w-]+$/.test(name);
    return isKept ? [[name, value]] : [];
  });
  const tabindex = FOCUSABLE.has(element.name) ? '-1' : undefined;
  return { ...Object.fromEntries(kept), ...ownAttributes(element, relocate), tabindex };
}

function startTag(name: string, attributes: Record<string, string | undefined>): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escaped(value)}"`,
  );
  return `<${name}${written.join('')}>`;
}

function stylesheet(element: Element, relocate: Relocate): string {
  const { rel = '', href, media, as, onload } = element.attribs;
  if (element.name === 'style') {
    const css = rewriteCss(rawTextOf(element), relocate).replaceAll('<', '\\3c ');
    // Within SVG a browser decodes entities in a style, which could spell an address.
    const text = element.namespace === HTML_NAMESPACE ? css : escaped(css);
    return `${startTag('style', { media })}${text}</style>`;
  }
  // Sites put off a sheet by preloading it, or by giving it to print, until a handler switches it on.
  const isSheet = /\bstylesheet\b/i.test(rel) ? !/\balternate\b/i.test(rel) : as === 'style' && onload !== undefined;
  const address = isSheet && href ? relocate(href, 'style') : undefined;
  return address ? startTag('link', { rel: 'stylesheet', href: address, media: onload ? undefined : media }) : '';
}

const tagOf = ({ name }: Element) => RENAMED.get(name.toLowerCase()) ?? (/^[a-z][\w-]*$/i.test(name) ? name : 'span');

/** Each element of the copy has its number in the page. A plain copy has none of the site's styles, and hides nothing. */
export function copyOf(page: NumberedPage, relocate: Relocate, isPlain: boolean): string {
  const { tree, text } = page.parsed.body;
  // A page without a doctype is laid out by older rules.
  const parts = [/<!doctype/i.test(text.slice(0, 2000)) ? '<!doctype html>' : ''];
  parts.push(`<style>${OWN_STYLE}${isPlain ? PLAIN_STYLE : ''}</style>`);
  visitBelow(tree, {
    enter(node) {
      if (node.type === 'text') parts.push(escaped(node.data));
      if (!isElement(node)) return false;
      const name = node.name.toLowerCase();
      if (DROPPED.has(name)) return false;
      if (name === 'style' || name === 'link') {
        if (!isPlain) parts.push(stylesheet(node, relocate));
        return false;
      }
      const attributes = attributesOf(node, relocate, isPlain);
      parts.push(startTag(tagOf(node), { ...attributes, [NUMBER_ATTRIBUTE]: String(page.numberOf(node)) }));
      return !VOID_ELEMENTS.has(name);
    },
    leave(node) {
      if (isElement(node)) parts.push(`</${tagOf(node)}>`);
    },
  });
  return parts.join('');
}
