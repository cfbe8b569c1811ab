// Converts HTML to Markdown with Turndown.
import type { AnyNode } from 'domhandler';
import TurndownService from 'turndown';
import { markdownHtml } from './markdown-html.ts';

/** Turndown takes quadratic time over a run of white space. */
const ENDLESS_SPACE = /(?<!\s|&nbsp;)((?:\s|&nbsp;){500})(?:\s|&nbsp;)+/g;

const block = (content: string) => `\n\n${content}\n\n`;
const oneLine = (content: string) => content.replace(/\s+/g, ' ').trim();

/** Puts a marker before the first line, and indents the others to match. */
function hanging(marker: string, content: string): string {
  return marker + content.trim().replace(/\n(?!\n)/g, `\n${' '.repeat(marker.length)}`);
}

/** Escapes what Markdown would take for markup, HTML included, and leaves `snake_case` readable. */
function escaped(text: string): string {
  return text
    .replace(/[\\*`[\]]|<(?=[a-z/!?]|$)|&(?=#?\w{1,32};)|~(?=~)|(?<![\p{L}\d])_|_(?![\p{L}\d])/giu, '\\$&')
    .replace(/^(?:[>=]|[-+](?=[\s-]|$)|#(?=#{0,5}(?:\s|$)))/, '\\$&')
    .replace(/^(\d{1,9})([.)])(?=\s)/, '$1\\$2');
}

function fenced(_content: string, pre: HTMLElement): string {
  const code = (pre.textContent ?? '').replace(/^\n+/, '').trimEnd();
  const longest = (code.match(/`{3,}/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return block(`${fence}${pre.getAttribute('lang') ?? ''}\n${code}\n${fence}`);
}

function cell(content: string): string {
  const lines = content.split('\n').map((line) => line.trim());
  // A table's row is one line, so a code block in it becomes spans of code.
  let inCode = false;
  const written = lines.flatMap((line) => {
    if (!line.startsWith('```')) return line && inCode ? `\`\` ${line} \`\`` : line || [];
    inCode = !inCode;
    return [];
  });
  return ` ${written.join('<br>').replaceAll('|', '\\|')} |`;
}

function row(content: string, element: HTMLElement): string {
  return `|${content}\n${element.previousSibling ? '' : `|${' --- |'.repeat(element.childNodes.length)}\n`}`;
}

function link(content: string, element: HTMLElement): string {
  const target = (element.getAttribute('href') ?? '').replace(/[()\\]/g, '\\$&').replaceAll(' ', '%20');
  if (!content.includes('\n\n')) return content.trim() && `[${oneLine(content)}](${target})`;
  // A link around blocks, as on a card, goes on the first of them.
  return block(
    content.trim().replace(/^(#+ |- )?(?!```|\|)(.+)/, (_line, mark = '', text) => `${mark}[${text}](${target})`),
  );
}

const RULES: Partial<Record<keyof HTMLElementTagNameMap, (content: string, element: HTMLElement) => string>> = {
  a: link,
  pre: fenced,
  td: cell,
  tr: row,
  del: (content) => `~~${content}~~`,
  dt: (content) => block(oneLine(content)),
  dd: (content) => block(hanging(': ', content)),
  input: (_content, element) =>
    `${element.getAttribute('value')}${/^\s/.test(element.nextSibling?.textContent ?? '') ? '' : ' '}`,
  li: (content, element) => `${hanging(`${element.getAttribute('type')} `, content)}\n`,
};

function converter(): TurndownService {
  const service = new TurndownService({ headingStyle: 'atx', hr: '---', emDelimiter: '*' });
  service.escape = escaped;
  for (const [name, replacement] of Object.entries(RULES)) {
    service.addRule(name, { filter: name as keyof HTMLElementTagNameMap, replacement });
  }
  return service;
}

const CONVERTER = converter();

/** GitHub-flavoured Markdown for a node, with absolute links. */
export function markdownOf(node: AnyNode, baseUrl: string): string {
  return CONVERTER.turndown(markdownHtml(node, baseUrl).replace(ENDLESS_SPACE, '$1'));
}
