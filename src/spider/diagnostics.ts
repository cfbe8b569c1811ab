// Gives problems their lines and columns, and formats them for a terminal.
import { UsageError } from '../core/errors.ts';
import { hidePasswords } from '../core/secrets.ts';
import { type Paint, printable } from '../core/terminal.ts';
import type { ProblemCode } from '../spec/spider-path.ts';
import { type LocatedProblem, MOST_REPORTED, type ParentFile } from './source.ts';

/** A problem as it is shown: with its file, line and column. */
export interface Diagnostic {
  file: string;
  /** From 1. Both are 1 for what has no place in the file, such as a value from `--set`; `excerpt` is then absent. */
  line: number;
  column: number;
  /** The column after the last one, on the same line. */
  endColumn: number;
  severity: 'error' | 'warning';
  code: ProblemCode;
  message: string;
  /** The key path, as `--set` takes it. */
  path?: string;
  /** The source line, safe to print, and the part of it to underline, counted from 0. */
  excerpt?: { text: string; start: number; end: number };
}

const EXCERPT_MARGIN = 80;
const LONGEST_MESSAGE = 1000;

export const isError = ({ severity }: Pick<Diagnostic, 'severity'>): boolean => severity === 'error';

function excerptOf(line: string, from: number, to: number): Diagnostic['excerpt'] {
  const near = Math.max(0, from - LONGEST_MESSAGE);
  const show = (end: number) => printable(hidePasswords(line.slice(near, end)).replaceAll('\t', ' '));
  const [whole, start, end] = [show(from + LONGEST_MESSAGE), show(from).length, show(Math.min(to, from + 500)).length];
  const cut = start > EXCERPT_MARGIN * 1.5 ? start - EXCERPT_MARGIN : 0;
  const stop = start + EXCERPT_MARGIN * 1.5;
  const text = `${cut ? '…' : ''}${whole.slice(cut, stop)}${whole.length > stop ? '…' : ''}`.trimEnd();
  const shift = cut ? cut - 1 : 0;
  return { text, start: start - shift, end: Math.max(start + 1, Math.min(end, stop)) - shift };
}

/** Gives problems their files, lines and columns: those in the spider's own file first, then those in its parents. */
export function toDiagnostics(problems: readonly LocatedProblem[], file: string, text: string): Diagnostic[] {
  const parentOf = ({ origin }: LocatedProblem) => (origin && 'start' in origin ? origin.parent : undefined);
  return [...new Set([undefined, ...problems.map(parentOf)])].flatMap((parent) => {
    const own = problems.filter((problem) => parentOf(problem) === parent);
    return diagnosticsIn(own, parent ?? { file, text });
  });
}

/** In file order. A problem that aliases repeat is given once. */
function diagnosticsIn(problems: readonly LocatedProblem[], { file, text }: ParentFile): Diagnostic[] {
  if (problems.length === 0) return [];
  const startOf = ({ origin }: LocatedProblem) => (origin && 'start' in origin ? origin.start : -1);
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const unique = new Map<string, Diagnostic>();
  const counts = { error: 0, warning: 0 };
  let [index, lineStart] = [0, 0];
  for (const problem of problems.toSorted((a, b) => startOf(a) - startOf(b))) {
    const { origin, severity, code } = problem;
    if (counts[severity] > MOST_REPORTED) continue;
    const path = problem.path?.join('.') || undefined;
    const prefix = origin ? ('argument' in origin ? origin.argument : undefined) : path;
    const fullMessage = hidePasswords(
      `${prefix ? `${prefix}: ` : ''}${problem.message}`.slice(0, 10 * LONGEST_MESSAGE),
    );
    const message = fullMessage.length > LONGEST_MESSAGE ? `${fullMessage.slice(0, LONGEST_MESSAGE)}…` : fullMessage;
    const diagnostic: Diagnostic = { file, line: 1, column: 1, endColumn: 1, severity, code, message, path };
    if (origin && 'start' in origin) {
      while (index < lines.length - 1 && origin.start >= lineStart + (lines[index]?.length ?? 0))
        lineStart += lines[index++]?.length ?? 0;
      const line = (lines[index] ?? '').trimEnd();
      const from = Math.min(origin.start - lineStart, line.length);
      const to = Math.max(from + 1, Math.min(origin.end - lineStart, line.length));
      const excerpt = excerptOf(line, from, to);
      Object.assign(diagnostic, { line: index + 1, column: from + 1, endColumn: to + 1, excerpt });
    }
    const key = `${startOf(problem)} ${message}`;
    if (unique.has(key)) continue;
    if (++counts[severity] > MOST_REPORTED) diagnostic.message = `more ${severity}s follow, which are not shown`;
    unique.set(key, diagnostic);
  }
  return [...unique.values()];
}

/** `FILE:LINE:COLUMN: message`, with the source line below it. */
export function formatDiagnostic(diagnostic: Diagnostic, paint: Paint = (_style, text) => text): string {
  const { file, line, column, message, excerpt } = diagnostic;
  const colour = isError(diagnostic) ? 'red' : 'yellow';
  const where = paint('bold', `${printable(file)}${excerpt ? `:${line}:${column}` : ''}:`);
  const heading = `${where} ${isError(diagnostic) ? '' : `${paint(colour, 'warning:')} `}${printable(message)}`;
  if (!excerpt) return heading;
  const underline = ' '.repeat(excerpt.start) + paint(colour, '^'.repeat(excerpt.end - excerpt.start));
  const gutter = (label: string) => paint('dim', `  ${label} |`);
  return `${heading}\n${gutter(String(line))} ${excerpt.text}\n${gutter(' '.repeat(String(line).length))} ${underline}`;
}

/** A spider that cannot be run. The message is the whole report. */
export class SpiderError extends UsageError {
  override name = 'SpiderError';

  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join('\n'));
  }
}

/** The files that an error points into. For a spider that is invalid, they may be its parents. */
export const filesNamedIn = (error: unknown): string[] =>
  error instanceof SpiderError ? [...new Set(error.diagnostics.map(({ file }) => file))] : [];
