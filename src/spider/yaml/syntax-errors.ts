// Rewrites the YAML parser's errors so that they name the cause.
import type { YAMLError } from 'yaml';
import { errorAt, type LocatedProblem } from '../source.ts';

const MOST_SYNTAX_ERRORS = 50;
const LONGEST_EXAMINED_LINE = 2000;
const LONGEST_SHOWN = 60;

export const COMMENTS_START_WITH_HASH = 'a comment starts with `#`';
export const TEMPLATE_NEEDS_QUOTES = 'YAML reads `{{` as the start of a map; put the whole value in quotes: "{{ … }}"';

/** Advice to quote a value, with the value as it should be typed if it is short. */
export const quoteIt = (value: string): string =>
  `put it in single quotes${value.length > LONGEST_SHOWN ? '' : `: '${value.replaceAll("'", "''")}'`}`;

const MEANINGS: Record<string, string> = {
  '*': 'starts an alias',
  '&': 'starts an anchor',
  '!': 'starts a tag',
  '>': 'starts a block of text',
  '|': 'starts a block of text',
  '@': 'is reserved',
  '`': 'is reserved',
  '%': 'is reserved',
  ',': 'separates entries',
};

/** The pitfall in a value, told from its own text: the parser's errors describe only the consequences. */
function pitfallInValue(value: string, code: YAMLError['code']): string | undefined {
  const [first = ''] = value;
  if (code === 'BAD_DQ_ESCAPE')
    return 'in double quotes a backslash starts an escape; write regexes and paths in single quotes, or double each backslash';
  if (/^[“”‘’„]|^["'][^"']*[”’]$/.test(value)) return 'these are typographic quotes; type straight ones (\' or ")';
  if (value.startsWith('{{')) return TEMPLATE_NEEDS_QUOTES;
  if (/^(['"]).*\1[^\s,\]}:]|^(['"]).*\2 +[^\s#,\]}:]/.test(value) && code !== 'MISSING_CHAR')
    return "the quotes end before the value does; use the other kind of quote around it, or write '' for ' inside single quotes";
  if (/^'[^']*$|^"[^"]*$/.test(value) && !value.endsWith(',')) return `this ${first} quote is never closed`;
  if (first === '[' && /\][^,\]}]/.test(value) && !/^\[\s*["'{]|, /.test(value))
    return `YAML reads \`[\` as the start of a list; if this is a selector or regex, ${quoteIt(value)}`;
  if (first === '[' || first === '{') {
    const bare = value.replace(/"[^"]*"|'[^']*'/g, '""');
    if (bare.includes('{{')) return TEMPLATE_NEEDS_QUOTES;
    if (/[\s[,]#\S/.test(bare))
      return 'YAML reads ` #` as the start of a comment; put the value with the `#` in quotes';
    if (/[\s[,]\*[\s,\]}]/.test(bare)) return 'YAML reads `*` as the start of an alias; put it in quotes: "*"';
    if (/[^\s[{,:][[{]|: \[[^\]]*\] ?[^\s,\]}]/.test(bare))
      return 'inside `{ }` or `[ ]`, a value that has brackets, braces or commas needs quotes';
    if (bare.split(/[[{]/).length > bare.split(/[\]}]/).length && /[^,[{]$/.test(bare))
      return `this \`${first}\` is never closed`;
    return undefined;
  }
  if (MEANINGS[first] && !/^[>|][+-]?\d?$|^[&*][\w-]+$/.test(value))
    return `at the start of a value, \`${first}\` ${MEANINGS[first]} in YAML; ${quoteIt(value)}`;
  if (value.startsWith('- ')) return 'a list starts on the line below its key';
  if (/^[^'"].*:( |$)/.test(value))
    return `YAML reads \`: \` as the end of a key; if it is part of the value, ${quoteIt(value)}`;
  return undefined;
}

function pitfallInLine(line: string, code: YAMLError['code']): [column: number, message: string] | undefined {
  if (line.length > LONGEST_EXAMINED_LINE) return undefined;
  if (code === 'TAB_AS_INDENT')
    return [Math.max(0, line.indexOf('\t')), 'YAML is indented with spaces; replace this tab'];
  const indent = line.length - line.trimStart().length;
  if (/^\s*\/[/*]/.test(line) && code !== 'BAD_DQ_ESCAPE') return [indent, COMMENTS_START_WITH_HASH];
  if (/^(<{7}|={7}|>{7})/.test(line)) return [0, 'this is the mark of an unresolved merge conflict'];
  if (line.startsWith('```')) return [0, 'this is a Markdown fence, not YAML; remove the line'];
  if (/^\s*(- +)?[\w-]+:(?!\/\/|:)\S/.test(line) && !line.includes(': '))
    return [line.indexOf(':'), 'a key needs a space after its colon'];
  if (/^\s*-[^\s-]/.test(line)) return [indent, 'a list entry needs a space after its dash'];
  if (/^\s*(- +)?[\w-]+ *= /.test(line)) return [line.indexOf('='), 'a key ends with `:`, not `=`'];
  const opening = /^\s*(?:- +)*(?:(?:[\w.$<-]+|"[^"]*"):\s+)?/.exec(line)?.[0] ?? '';
  const value = line
    .slice(opening.length)
    .replace(/\s# .*/, '')
    .trimEnd();
  if (opening.trim() === '' && /^[^[{*].*:$/.test(value)) return undefined;
  const message = pitfallInValue(value, code);
  return message === undefined ? undefined : [opening.length, message];
}

const INDENTATION =
  'the indentation is off here: the keys of a map, and the dashes of a list, start in the same column';

function plainMessage({ code, message }: YAMLError): string {
  if (/^Flow (map|sequence)/.test(message)) return 'a `[` or `{` before this point is never closed';
  if (/^Missing closing/.test(message)) return 'a quote before this point is never closed';
  if (/^Implicit map keys need/.test(message)) return 'this line needs a `key: value`; is a colon missing?';
  if (code === 'MULTILINE_IMPLICIT_KEY') return 'a colon is missing here, or the next line is indented too far';
  if (code === 'BLOCK_AS_IMPLICIT_KEY') return `${INDENTATION}; see also the next line`;
  if (code === 'BAD_INDENT' || /same column|without - indicator|seq-item-ind|at node end/.test(message))
    return INDENTATION;
  return `invalid YAML: ${message.charAt(0).toLowerCase()}${message.slice(1)}`;
}

/** The first error, and each later one whose cause is plain. The others mostly follow from the first. */
export function explainSyntaxErrors(errors: readonly YAMLError[], text: string): LocatedProblem[] {
  const problems: LocatedProblem[] = [];
  const seen = new Set<number>();
  const lineStartOf = (offset: number) => (offset > 0 ? text.lastIndexOf('\n', offset - 1) + 1 : 0);
  const lineAt = (start: number) => text.slice(start, start + LONGEST_EXAMINED_LINE + 1).split(/\r?\n/, 1)[0] ?? '';
  for (const error of errors.toSorted((a, b) => a.pos[0] - b.pos[0]).slice(0, MOST_SYNTAX_ERRORS)) {
    let start = lineStartOf(error.pos[0]);
    let pitfall = pitfallInLine(lineAt(start), error.code);
    // What is left open is only noticed further down.
    const isUnclosed = /^(Flow (map|sequence)|Missing closing)/.test(error.message);
    for (let above = start, steps = 0; isUnclosed && !pitfall && above > 0 && steps < 200; steps++) {
      above = lineStartOf(above - 1);
      pitfall = pitfallInLine(lineAt(above), 'MISSING_CHAR');
      if (pitfall) start = above;
    }
    if (seen.has(start) || (!pitfall && problems.length > 0)) continue;
    seen.add(start);
    const origin = pitfall
      ? { start: start + pitfall[0], end: start + lineAt(start).length }
      : { start: error.pos[0], end: error.pos[1] };
    problems.push(errorAt('syntax', pitfall?.[1] ?? plainMessage(error), origin));
  }
  return problems;
}
