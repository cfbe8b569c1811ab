// Reads code from the markup of syntax highlighters, without their line numbers.
import type { Element } from 'domhandler';
import { findBelow, isElement, visitBelow } from '../../../documents/nodes.ts';
import { rawTextOf } from '../../../documents/text.ts';

const LANGUAGE = /(?:^|\s)(?:language-|lang-|highlight-(?:source-)?|brush: ?|sourceCode )([\w+#-]+)/;
const GUTTER = /(?:^|[\s_-])(?:line[-_]?(?:nos?|nums?|numbers?|nodiv)|lnt?|gutter|gl|blob-num|nums)(?:$|[\s_-])/i;

/** Highlighters put the same classes on the code that has numbers, so the text must be nothing but numbers. */
export function isLineNumbers(element: Element): boolean {
  const { class: names = '', style = '' } = element.attribs;
  if (!(GUTTER.test(names) || /user-select: ?none/.test(style)) || element.name === 'code') return false;
  if (element.name === 'pre' && !/lineno|src-line-numbers/.test(names)) return false;
  return !/[^\d\s.:|]/.test(rawTextOf(element));
}

/** A table that only sets line numbers beside lines of code. */
export function isCodeListing(table: Element): boolean {
  const first = findBelow(table, ({ name }) => name === 'td' || name === 'th');
  if (!first || !isLineNumbers(first)) return false;
  return findBelow(table, ({ name, attribs }) => name === 'td' && /code/.test(attribs.class ?? '')) !== null;
}

export function codeOf(element: Element, isLeftOut: (element: Element) => boolean): string {
  let code = '';
  let endsLine = false;
  const add = (text: string) => {
    code += text;
    if (text !== '') endsLine = text.endsWith('\n');
  };
  visitBelow(element, {
    enter(node) {
      // The white space between a table's cells is not shown.
      if (node.type === 'text' && !/^(?:table|tbody|tr|ol)$/.test((node.parent as Element).name)) add(node.data);
      if (!isElement(node)) return true;
      if (node.name === 'br') add('\n');
      return !(isLeftOut(node) || node.name === 'button' || isLineNumbers(node));
    },
    leave(node) {
      if (isElement(node) && /^(?:div|tr|li|p)$/.test(node.name) && !endsLine) add('\n');
    },
  });
  return code;
}

/** Highlighters name the language on the `code` inside, on the `pre`, or on one of two wrappers. */
export function languageOf(pre: Element): string | undefined {
  const language = [findBelow(pre, ({ name }) => name === 'code'), pre, pre.parent, pre.parent?.parent]
    .flatMap((node) => (node && isElement(node) ? [node.attribs] : []))
    .map((attribs) => attribs['data-lang'] ?? attribs['data-language'] ?? LANGUAGE.exec(attribs.class ?? '')?.[1])
    .find((name) => name !== undefined && /^[\w+#-]+$/.test(name));
  return language === 'default' || language === 'none' ? undefined : language;
}
