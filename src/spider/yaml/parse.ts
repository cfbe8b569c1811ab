// Parses the text of a spider into its tree, within limits on size and depth.
import { Composer, type CST, Lexer, Parser } from 'yaml';
import { errorAt, type LocatedProblem, MOST_NESTING, type SourceNode, TOO_DEEP } from '../source.ts';
import { explainSyntaxErrors } from './syntax-errors.ts';
import { buildTree } from './tree.ts';

export interface ParseResult {
  /** Absent if the text is too broken to be checked further. */
  root?: SourceNode;
  problems: LocatedProblem[];
}

/** About 80,000 list entries. */
const MOST_LEXEMES = 500_000;
const TOO_MANY_LEXEMES =
  'this spider has too many entries; keep a long list of URLs in a file, with `start_urls: { file: urls.txt }`';

/** Indentation, list dashes and a key: where a no-break space can only have been meant as a space. */
const LINE_OPENING = /^[ \u00a0]*(?:-[ \u00a0]+)*(?:[\w-]+:[ \u00a0]+)?/gm;

/** Replaces the bare CRs and no-break spaces that editors and web pages leave. Every offset stays as it was. */
function normalizeWhitespace(written: string, problems: LocatedProblem[]): string {
  const text = written.replace(/\r(?!\n)/g, '\n');
  if (!text.includes('\u00a0')) return text;
  return text.replace(LINE_OPENING, (opening, offset: number) => {
    if (opening.includes('\u00a0') && problems.length === 0) {
      const start = offset + opening.indexOf('\u00a0');
      const message =
        'no-break spaces, as copied from a web page, were read as spaces here; other tools will refuse them';
      problems.push({ severity: 'warning', code: 'syntax', message, origin: { start, end: start + 1 } });
    }
    return opening.replaceAll('\u00a0', ' ');
  });
}

/** The syntax tree, or why it was given up. The later phases recurse, and take memory for each token. */
function tokenize(text: string): CST.Token[] | { refusal: string; offset: number } {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  let lexemes = 0;
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    if (parser.stack.length > MOST_NESTING + 2) return { refusal: TOO_DEEP, offset: parser.offset - 1 };
    if (++lexemes > MOST_LEXEMES) return { refusal: TOO_MANY_LEXEMES, offset: 0 };
  }
  return [...tokens, ...parser.end()];
}

/** Reads YAML 1.2, and so JSON. */
export function parseYaml(written: string): ParseResult {
  const problems: LocatedProblem[] = [];
  const text = normalizeWhitespace(written, problems);
  const refuse = (message: string, start: number) => ({
    problems: [errorAt('syntax', message, { start, end: start + 1 })],
  });
  if (text.includes('\0')) return refuse('this is not a text file', 0);
  const tokens = tokenize(text);
  if ('refusal' in tokens) return refuse(tokens.refusal, tokens.offset);
  // Duplicate keys are found while building the tree: the library's check takes quadratic time.
  const composer = new Composer({ schema: 'core', uniqueKeys: false, intAsBigInt: true, resolveKnownTags: false });
  const documents = [...composer.compose(tokens, true, text.length)];
  const errors = documents.flatMap((document) => document.errors);
  if (errors.length > 0) return { problems: [...problems, ...explainSyntaxErrors(errors, text)] };
  const [first, second] = documents.filter(({ contents }) => contents && contents.range[1] > contents.range[0]);
  if (!first?.contents) return refuse('the file is empty; a spider needs `name`, `start_urls` and `rules`', 0);
  if (second) return refuse('a second YAML document starts here; a file holds one spider', second.range[0]);
  const tree = buildTree(first.contents, text);
  return { root: tree.root, problems: [...problems, ...tree.problems] };
}
