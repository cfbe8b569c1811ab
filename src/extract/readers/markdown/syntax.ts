// Markdown's syntax: how text is escaped, and how code, links, images and tables are spelled.

const MAY_NEED_ESCAPE = /[\\*`[\]<&~_]|^[>=\-+#\d]/;

/** Escapes what Markdown would take for markup, HTML included, and leaves `snake_case` readable. */
export function escaped(text: string): string {
  if (!MAY_NEED_ESCAPE.test(text)) return text;
  return text
    .replace(/[\\*`[\]]|<(?=[a-z/!?]|$)|&(?=#?\w{1,32};)|~(?=~)|_(?<![\p{L}\d]_)|_(?![\p{L}\d])/giu, '\\$&')
    .replace(/^(?:[>=]|[-+](?=[\s-]|$)|#(?=#{0,5}(?:\s|$)))/, '\\$&')
    .replace(/^(\d{1,9})([.)])(?=\s)/, '$1\\$2');
}

export const oneLine = (content: string): string => content.replace(/\s{2,}|[^\S ]/g, ' ').trim();

/** Like `oneLine`, but no-break spaces and the other special ones stay. */
export function joinedLines(content: string): string {
  if (!content.includes('\n')) return content;
  return content
    .split('\n')
    .flatMap((line) => line.trim() || [])
    .join(' ');
}

/** Puts a marker before the first line, and indents the others to match. */
export function hanging(marker: string, content: string): string {
  return marker + content.trim().replace(/\n(?!\n)/g, `\n${' '.repeat(marker.length)}`);
}

export function codeSpan(code: string): string {
  if (!code.includes('`')) return `\`${code}\``;
  const runs = new Set(code.match(/`+/g));
  let quote = '`';
  while (runs.has(quote)) quote += '`';
  const padding = code.startsWith('`') || code.endsWith('`') ? ' ' : '';
  return quote + padding + code + padding + quote;
}

/** Empty for code that is only white space. */
export function codeBlock(written: string, language = ''): string {
  const code = written.replace(/\r\n?/g, '\n').replace(/^\n+/, '').trimEnd();
  if (code === '') return '';
  const longest = (code.match(/`{3,}/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${code}\n${fence}`;
}

const destination = (url: string) =>
  /[()\\ ]/.test(url) ? url.replace(/[()\\]/g, '\\$&').replaceAll(' ', '%20') : url;

export function link(content: string, url: string): string {
  const target = destination(url);
  if (!content.includes('\n\n')) return content.trim() && `[${oneLine(content)}](${target})`;
  // A link around blocks, as on a card, goes on the first of them.
  const linked = content
    .trim()
    .replace(/^(#+ |- )?(?!```|\|)(.+)/, (_line, mark = '', text) => `${mark}[${text}](${target})`);
  return `\n\n${linked}\n\n`;
}

export function image(alt: string, url: string): string {
  const description = alt
    .replace(/\n\s*/g, '\n')
    .replace(/[\\*_`[\]]|^(?:[-=>]|\+ |#{1,6} |~~~)/g, '\\$&')
    .replace(/^(\d+)\. /, '$1\\. ');
  return `![${description}](${destination(url)})`;
}

/** A reader that knows no formulas must find no HTML or link in one. TeX ignores the spaces that prevent it. */
export function formula(tex: string, isDisplay: boolean): string {
  const mark = isDisplay ? '$$' : '$';
  return mark + oneLine(tex).replace(/<(?=[a-z/!?])|\](?=[([:])/gi, '$& ') + mark;
}

export function tableCell(content: string): string {
  const lines = content.split('\n').map((line) => line.trim());
  // A table's row is one line, so a code block in it becomes spans of code.
  let inCode = false;
  const written = lines.flatMap((line) => {
    if (!line.startsWith('```')) return line && inCode ? `\`\` ${line} \`\`` : line || [];
    inCode = !inCode;
    return [];
  });
  return written.join('<br>').replaceAll('|', '\\|');
}

export function table(header: string[], body: string[][]): string {
  return [header, header.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
