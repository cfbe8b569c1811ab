// The part of a match that a field takes: an attribute, or its content in some form.
import type { AnyNode } from 'domhandler';
import type { Json } from '../../core/json.ts';
import { PageBody } from '../../documents/body.ts';
import { innerHtmlOf, outerHtmlOf } from '../../documents/html.ts';
import { detached, isElement, VOID_ELEMENTS } from '../../documents/nodes.ts';
import { cellTextOf, isDataCell, numberTextOf } from '../../documents/number-text.ts';
import { linesOf, rawTextOf, textOf, tidyLines } from '../../documents/text.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { type Find, NOTHING } from './find.ts';
import { isNode, type Match, type PageContext } from './page-context.ts';

export function attributePart(name: string, path: string): Find {
  const lowerCase = name.toLowerCase();
  return (match, page) => {
    if (!isNode(match) || !isElement(match)) {
      page.tracer?.note(path, `there is no element to take the attribute \`${name}\` from`);
      return NOTHING;
    }
    const key = Object.hasOwn(match.attribs, name) || page.isXml(match) ? name : lowerCase;
    const value = match.attribs[key];
    if (typeof value === 'string') return [detached(value)];
    page.tracer?.note(path, `<${match.name}> has no attribute \`${name}\``);
    return NOTHING;
  };
}

const shownTextOf = (node: AnyNode) => (isElement(node) && isDataCell(node) ? cellTextOf(node) : textOf(node));

/** What a field gives when it names no part: a node's text, or a JSON value as it is. */
export function plainValue(match: Match, page: PageContext, readText = shownTextOf): Json {
  const content = page.contentOf(match);
  const value = isNode(content) ? readText(content) : content;
  page.budget.spendOn(value);
  return value;
}

export const numberPart: Find = (match, page) => [plainValue(match, page, numberTextOf)];

/** Feeds hold their HTML as text, in an element with no elements inside. */
export function escapedHtmlIn(match: Match, page: PageContext): string | undefined {
  const holdsText = isNode(match) && isElement(match) && page.isXml(match) && !match.children.some(isElement);
  return holdsText ? rawTextOf(match).trim() : undefined;
}

/** A part that reads markup. A string is parsed as HTML, and any other JSON value passes through. */
function markupPart(read: (node: AnyNode, page: PageContext) => Json): Find {
  return (match, page) => {
    const node = page.nodeOf(escapedHtmlIn(match, page) ?? match);
    const value = node ? read(node, page) : plainValue(match, page);
    page.budget.spendOn(value);
    return [value];
  };
}

const htmlPart: Find = (match, page) => {
  const content = escapedHtmlIn(match, page) ?? page.contentOf(match);
  if (!isNode(content)) return [content];
  const xml = page.isXml(content);
  const isVoid = !xml && isElement(content) && VOID_ELEMENTS.has(content.name);
  const html = (isVoid ? outerHtmlOf : innerHtmlOf)(content, xml);
  page.budget.spendText(html.length);
  return [html];
};

function textPart(readsNumber = false): Find {
  const readText = readsNumber ? numberTextOf : shownTextOf;
  return (match, page) => [
    plainValue(typeof match === 'string' ? (page.nodeOf(match) ?? match) : match, page, readText),
  ];
}

const linesOfMarkup = markupPart(linesOf);

/** Text without any markup has line breaks of its own. */
const linesPart: Find = (match, page, all) => {
  const content = escapedHtmlIn(match, page) ?? page.contentOf(match);
  if (typeof content !== 'string' || /<[a-z/!]|&#?\w+;/i.test(content)) return linesOfMarkup(match, page, all);
  page.budget.spendText(content.length);
  return [tidyLines(content)];
};

/** What `as` can name, and how each is compiled. */
export const CONTENT_FORMATS: Record<
  NonNullable<FieldOptions['as']>,
  (readsNumber?: boolean) => Find | Promise<Find>
> = {
  text: textPart,
  lines: () => linesPart,
  html: () => htmlPart,
  async markdown() {
    const { markdownOf } = await import('../readers/markdown.ts');
    return markupPart((node, { body }) => markdownOf(node, body.baseUrl));
  },
  async table() {
    const { tableOf } = await import('../readers/table.ts');
    const inMarkup = markupPart((node) => {
      const element = isElement(node) ? node : 'children' in node ? node.children.find(isElement) : undefined;
      return element ? tableOf(element) : [];
    });
    return (match, page, all) => {
      const records = match instanceof PageBody ? match.records : undefined;
      return records ? [records] : inMarkup(match, page, all);
    };
  },
};
