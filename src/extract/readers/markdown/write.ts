// Writes an outline as Markdown.
import { type InlineKind, isBlock, type Part } from './outline.ts';
import { codeSpan, escaped, hanging, joinedLines, link, oneLine } from './syntax.ts';

const NEWLINE = 10;

/** Text to which pieces are added. The line breaks between two pieces merge, into one blank line at most. */
class Lines {
  #text = '';
  #breaks = 0;

  break(count: number): void {
    this.#breaks = Math.min(2, Math.max(this.#breaks, count));
  }

  add(piece: string): void {
    let [start, end] = [0, piece.length];
    while (start < end && piece.charCodeAt(start) === NEWLINE) start++;
    while (end > start && piece.charCodeAt(end - 1) === NEWLINE) end--;
    this.break(start);
    if (start === end) return;
    this.#text += '\n'.repeat(this.#breaks) + piece.slice(start, end);
    this.#breaks = Math.min(2, piece.length - end);
  }

  toString(): string {
    return this.#text + '\n'.repeat(this.#breaks);
  }
}

const between =
  (before: string, after = before) =>
  (content: string) => {
    // No mark reaches across paragraphs.
    if (content.includes('\n\n')) return content;
    // A line break at either end stays outside, since a mark beside it would be shown as text.
    const text = content.trim();
    const start = content.length - content.trimStart().length;
    return text && content.slice(0, start) + before + text + after + content.slice(start + text.length);
  };

const INLINE_STYLES: Record<InlineKind, (content: string, value: string) => string> = {
  link,
  em: between('*'),
  strong: between('**'),
  del: between('~~'),
  code: codeSpan,
  sup: between('<sup>', '</sup>'),
  sub: between('<sub>', '</sub>'),
};

function plainText(part: Part | undefined): string {
  if (part === undefined) return '';
  if (part.kind === 'text') return part.value;
  return part.kind === 'written_block' ? part.value : part.children.map(plainText).join('');
}

const inlineText = (part: Part | undefined) => (part && !isBlock(part) ? plainText(part) : '');

/** Markdown allows no white space just inside a mark, so it moves outside, unless a space is there already. */
function writeInline(part: Part, kind: InlineKind, previous: Part | undefined, next: Part | undefined): string {
  const text = plainText(part);
  let before = text.slice(0, text.length - text.trimStart().length);
  let after = before === text ? '' : text.slice(text.trimEnd().length);
  if (before.startsWith(' ') && inlineText(previous).endsWith(' ')) before = before.replace(/^ +/, '');
  if (after.endsWith(' ') && inlineText(next).startsWith(' ')) after = after.slice(0, -1);
  if (part.isBlank) return before;
  let content = kind === 'code' ? text : writeOutline(part);
  if (/^\s/.test(text)) content = content.trimStart();
  if (text.trimEnd() !== text) content = content.trimEnd();
  return before + INLINE_STYLES[kind](content, part.value) + after;
}

const quoted = (content: string) => content.replace(/^\n{1,2}|\n{1,2}$/g, '').replace(/^/gm, '> ');
const block = (content: string) => `\n\n${content}\n\n`;

function writePart(part: Part, previous: Part | undefined, next: Part | undefined): string {
  const { kind, value } = part;
  switch (kind) {
    case 'text':
      // A `!` before a link would make it an image.
      return next?.kind === 'link' ? escaped(value).replace(/!$/, '\\!') : escaped(value);
    case 'written_inline':
    case 'line_break':
      return value;
    case 'checkbox':
      return /^\s/.test(plainText(next)) ? value : `${value} `;
    case 'written_block':
      return block(value);
    case 'heading':
      return block(`${value} ${joinedLines(writeOutline(part))}`);
    case 'quote':
      return block(quoted(writeOutline(part)));
    case 'term':
      return block(oneLine(writeOutline(part)));
    case 'definition':
      return block(hanging(': ', writeOutline(part)));
    case 'item':
      return `${hanging(`${value} `, writeOutline(part))}\n`;
    default:
      return writeInline(part, kind as InlineKind, previous, next);
  }
}

/** Blocks and lists add no marks, so they are written in place and their text is not copied at each level. */
function writeChildren({ kind, children }: Part, lines: Lines): void {
  const lastOfItem = kind === 'item' ? children.findLast((child) => child.kind !== 'text') : undefined;
  for (let index = 0; index < children.length; index++) {
    const part = children[index] as Part;
    if (part.isBlank && isBlock(part)) lines.break(2);
    else if (part.kind === 'block' || part.kind === 'list') {
      const isSublist = part === lastOfItem && part.kind === 'list';
      lines.break(isSublist ? 1 : 2);
      writeChildren(part, lines);
      lines.break(isSublist ? 0 : 2);
    } else lines.add(writePart(part, children[index - 1], children[index + 1]));
  }
}

/** The Markdown of what is inside a part. */
export function writeOutline(part: Part): string {
  const lines = new Lines();
  writeChildren(part, lines);
  return lines.toString();
}
