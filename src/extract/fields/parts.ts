// The part of a match that a field takes: an attribute, or its content in some form.
import type { AnyNode } from 'domhandler';
import type { Json } from '../../core/json.ts';
import { innerHtmlOf, outerHtmlOf } from '../../documents/html.ts';
import { detached, isElement, VOID_ELEMENTS } from '../../documents/nodes.ts';
import { rawTextOf, textOf } from '../../documents/text.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { type Find, NOTHING } from './find.ts';
import { isNode, type Match, type PageContext } from './page-context.ts';

export function attributePart(name: string, path: string): Find {
  const lowerCase = name.toLowerCase();
  return (match, reading) => {
    if (!isNode(match) || !isElement(match)) {
      reading.tracer?.note(path, `there is no element to take the attribute \`${name}\` from`);
      return NOTHING;
    }
    const key = Object.hasOwn(match.attribs, name) || reading.isXml(match) ? name : lowerCase;
    const value = match.attribs[key];
    if (typeof value === 'string') return [detached(value)];
    reading.tracer?.note(path, `<${match.name}> has no attribute \`${name}\``);
    return NOTHING;
  };
}

/** What a field gives when it names no part: a node's text, or a JSON value as it is. */
export function plainValue(match: Match, reading: PageContext): Json {
  const content = reading.contentOf(match);
  const value = isNode(content) ? textOf(content) : content;
  reading.budget.spendOn(value);
  return value;
}

/** Feeds hold their HTML as text, in an element with no elements inside. */
function escapedHtmlIn(match: Match, reading: PageContext): string | undefined {
  const holdsText = isNode(match) && isElement(match) && reading.isXml(match) && !match.children.some(isElement);
  return holdsText ? rawTextOf(match).trim() : undefined;
}

/** A part that reads markup. A string is parsed as HTML, and any other JSON value passes through. */
function markupPart(read: (node: AnyNode, reading: PageContext) => Json): Find {
  return (match, reading) => {
    const node = reading.nodeOf(escapedHtmlIn(match, reading) ?? match);
    const value = node ? read(node, reading) : plainValue(match, reading);
    reading.budget.spendOn(value);
    return [value];
  };
}

const htmlPart: Find = (match, reading) => {
  const content = escapedHtmlIn(match, reading) ?? reading.contentOf(match);
  if (!isNode(content)) return [content];
  const xml = reading.isXml(content);
  const isVoid = !xml && isElement(content) && VOID_ELEMENTS.has(content.name);
  const html = (isVoid ? outerHtmlOf : innerHtmlOf)(content, xml);
  reading.budget.spendText(html.length);
  return [html];
};

const textPart: Find = (match, reading) => [
  plainValue(typeof match === 'string' ? (reading.nodeOf(match) ?? match) : match, reading),
];

export async function compileForm(form: NonNullable<FieldOptions['as']>): Promise<Find> {
  if (form === 'text') return textPart;
  if (form === 'html') return htmlPart;
  if (form === 'markdown') {
    const { markdownOf } = await import('../readers/markdown.ts');
    return markupPart((node, { body }) => markdownOf(node, body.baseUrl));
  }
  const { tableOf } = await import('../readers/table.ts');
  return markupPart((node) => {
    const element = isElement(node) ? node : 'children' in node ? node.children.find(isElement) : undefined;
    return element ? tableOf(element) : [];
  });
}
