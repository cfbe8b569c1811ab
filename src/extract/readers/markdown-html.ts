// Reduces a page's markup to the few plain shapes that Markdown has.
import type { AnyNode, Element } from 'domhandler';
import { escapeText } from 'entities/escape';
import { findBelow, isElement, nameSet, visitBelow } from '../../documents/nodes.ts';
import { textOf } from '../../documents/text.ts';
import { ExpansionBudget } from './expansion-budget.ts';
import { type Rewrite, rewritten, tag } from './markup.ts';
import { gridOf, headersOf } from './table-grid.ts';

type Inner = Parameters<Rewrite>[1];

const LEFT_OUT = nameSet(`head title script style template noscript iframe noembed noframes svg canvas select datalist
  textarea rp meta link base input source track embed annotation annotation-xml`);
const KEPT = nameSet('p div h1 h2 h3 h4 h5 h6 blockquote ul dl dt dd hr br em strong del');
const BLOCKS = nameSet(`address article aside body caption center details dialog fieldset figcaption figure footer form
  header hgroup legend main nav section summary tbody td tfoot th thead tr`);
const SYNONYMS = new Map(Object.entries({ b: 'strong', i: 'em', s: 'del', strike: 'del', menu: 'ul' }));
const CODE = nameSet('code kbd samp tt');
const LANGUAGE = /(?:^|\s)(?:language-|lang-|highlight-(?:source-)?|brush: ?|sourceCode )([\w+#-]+)/;

const isUnseen = ({ name, attribs }: Element) => LEFT_OUT.has(name) || 'hidden' in attribs;

function isPermalink(link: Element): boolean {
  return (
    (link.attribs.href ?? '').includes('#') && /^[¶§#🔗\s\u200b]*$/u.test(textOf(link)) && !hasInside(link, /^img$/)
  );
}

function hasInside(element: Element, names: RegExp): boolean {
  return findBelow(element, ({ name }) => names.test(name)) !== null;
}

function absolute(href: string | undefined, baseUrl: string): string | undefined {
  const url = href === undefined ? null : URL.parse(href, baseUrl);
  return url && !/^(?:javascript|vbscript|data):/.test(url.protocol) ? url.href : undefined;
}

function codeOf(element: Element): string {
  let code = '';
  visitBelow(element, {
    enter(node) {
      if (node.type === 'text') code += node.data;
      else if (isElement(node) && node.name === 'br') code += '\n';
      return !isElement(node) || !(isUnseen(node) || node.name === 'button');
    },
    leave(node) {
      if (isElement(node) && node.name === 'div' && !code.endsWith('\n')) code += '\n';
    },
  });
  return code;
}

/** Highlighters name the language on the `code` inside, on the `pre`, or on one of two wrappers. */
function languageOf(pre: Element): string | undefined {
  const language = [findBelow(pre, ({ name }) => name === 'code'), pre, pre.parent, pre.parent?.parent]
    .flatMap((node) => (node && isElement(node) ? [node.attribs] : []))
    .map((attribs) => attribs['data-lang'] ?? attribs['data-language'] ?? LANGUAGE.exec(attribs.class ?? '')?.[1])
    .find((name) => name !== undefined && /^[\w+#-]+$/.test(name));
  return language === 'default' || language === 'none' ? undefined : language;
}

/** A data table becomes a full grid with one header row. One that only lays a page out becomes its content. */
function table(element: Element, inner: Inner, budget: ExpansionBudget): string {
  const grid = gridOf(element);
  const isLayout = grid.head.length === 0 && (grid.width < 2 || hasInside(element, /^(?:pre|h[1-6])$/));
  if (isLayout || grid.width === 0 || element.attribs.role === 'presentation' || hasInside(element, /^table$/)) {
    return tag('div', {}, inner(element));
  }
  const contents = new Map<Element, string>();
  const contentOf = (cell: Element) => {
    const content = contents.get(cell) ?? inner(cell);
    contents.set(cell, content);
    budget.spend(content);
    return content;
  };
  const headers = headersOf(grid);
  const rows = [headers, ...grid.body.map((row) => headers.map((_, column) => row.slice(column, column + 1)))].map(
    (row) => row.map((cells) => tag('td', {}, cells.map((cell) => (cell ? contentOf(cell) : '')).join(' '))),
  );
  const caption = element.children.filter(isElement).find(({ name }) => name === 'caption');
  const title = caption ? tag('p', {}, inner(caption)) : '';
  return title + tag('table', {}, rows.map((cells) => tag('tr', {}, cells.join(''))).join(''));
}

function link(element: Element, inner: Inner, baseUrl: string): string {
  if (isPermalink(element)) return '';
  const href = absolute(element.attribs.href, baseUrl);
  return href === undefined ? inner(element) : tag('a', { href }, inner(element));
}

function image({ attribs }: Element, baseUrl: string): string {
  const src = absolute(attribs['data-src'], baseUrl) ?? absolute(attribs.src || undefined, baseUrl);
  return src === undefined ? '' : tag('img', { src, alt: attribs.alt }, '');
}

export function markdownHtml(node: AnyNode, baseUrl: string): string {
  const budget = new ExpansionBudget('a table');
  const markers = new Map<Element, string>();

  function orderedList(list: Element, inner: Inner): string {
    let number = Math.max(0, Number.parseInt(list.attribs.start ?? '1', 10) || 0);
    for (const item of list.children) if (isElement(item) && item.name === 'li') markers.set(item, `${number++}.`);
    return tag('ul', {}, inner(list));
  }

  return rewritten(node, (element, inner) => {
    const name = SYNONYMS.get(element.name) ?? element.name;
    if (name === 'input' && element.attribs.type === 'checkbox' && (element.parent as Element).name === 'li') {
      return tag('input', { value: 'checked' in element.attribs ? '[x]' : '[ ]' }, '');
    }
    if (element !== node && isUnseen(element)) return '';
    if (name === 'a') return link(element, inner, baseUrl);
    if (name === 'img') return image(element, baseUrl);
    if (name === 'table') return table(element, inner, budget);
    if (name === 'ol') return orderedList(element, inner);
    if (name === 'li' && element !== node) return tag('li', { type: markers.get(element) ?? '-' }, inner(element));
    if (name === 'pre') return tag('pre', { lang: languageOf(element) }, tag('code', {}, escapeText(codeOf(element))));
    if (CODE.has(name) && !hasInside(element, /^pre$/)) return tag('code', {}, escapeText(codeOf(element)));
    // Sphinx sets a signature in a dozen styles; it reads best as one piece of code.
    if (name === 'dt' && /\bsig\b/.test(element.attribs.class ?? '')) {
      return tag('dt', {}, tag('code', {}, escapeText(textOf(element).replace(/(?:\[source\])?¶?$/, ''))));
    }
    if (KEPT.has(name)) return tag(name, {}, inner(element));
    return BLOCKS.has(name) ? tag('div', {}, inner(element)) : inner(element);
  });
}
