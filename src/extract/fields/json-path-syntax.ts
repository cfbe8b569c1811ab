// Parses JSONPath by RFC 9535 (appendix A). It also takes `===`, `!==`, `.first-name`, and jsonpath-plus's `~` and `^`.
import { CrawlError } from '../../core/errors.ts';
import { type Json, parseJson } from '../../core/json.ts';
import { didYouMean } from '../../core/suggest.ts';
import { count } from '../../core/units.ts';
import { type FunctionName, JSON_FUNCTIONS } from './json-path-functions.ts';

export type Selector =
  | { kind: 'name'; name: string }
  | { kind: 'index'; index: number }
  | { kind: 'wildcard' }
  | { kind: 'slice'; start: number | undefined; end: number | undefined; step: number }
  | { kind: 'filter'; test: LogicalExpression };

export interface Segment {
  descends: boolean;
  selectors: Selector[];
}

export interface Query {
  kind: 'query';
  from: '$' | '@';
  segments: Segment[];
}

/** A whole path. */
export interface Path {
  /** `^` goes to the parent. `~` gives the key, and comes last. */
  steps: (Segment | '^' | '~')[];
  /** Each query that ends in `.length`, without that end. Its author may have meant to count. */
  beforeLength: string[];
}

export interface Call {
  kind: 'call';
  name: FunctionName;
  operands: Operand[];
}

export type Operand = Query | Call | { kind: 'literal'; value: Json };
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type LogicalExpression =
  | Query
  | Call
  | { kind: 'not'; test: LogicalExpression }
  | { kind: '&&' | '||'; tests: LogicalExpression[] }
  | { kind: 'compare'; operator: Comparison; left: Operand; right: Operand };

const DEEPEST = 64;
const MOST_SEGMENTS = 256;
const SPACE = /[ \t\r\n]*/y;
const NAME = /[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*(?:-[\w\u0080-\uffff]+)*/y;
const CALL = /[A-Za-z_]\w*(?=\()/y;
const ODD_NAME = /[^\s.[\]()=!<>&|,'"~^]+/y;
const INTEGER = /(?:0|-?[1-9]\d*)(?!\d)/y;
const CONSTANT = /(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?![\w.])/y;
const COMPARISON = /[=!]==?|[<>]=?/y;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/y;
const FUNCTION_NAMES = Object.keys(JSON_FUNCTIONS);
const FUNCTIONS_IN_FILTERS = `functions are written in a filter, as in \`[?length(@.tags) > 0]\`; they are ${FUNCTION_NAMES.join(', ')}`;

/** Whether a query can give at most one value. */
export const isSingular = ({ segments }: Query): boolean =>
  segments.every(
    ({ descends, selectors: [first, second] }) =>
      !descends && !second && (first?.kind === 'name' || first?.kind === 'index'),
  );

/** Why an operand cannot stand where one value is wanted, if it cannot. */
function whyNoValue(operand: Operand, where: string): string | undefined {
  if (operand.kind === 'query' && !isSingular(operand)) return `a path in ${where} may hold only names and indexes`;
  if (operand.kind !== 'call' || JSON_FUNCTIONS[operand.name].gives === 'value') return undefined;
  return `\`${operand.name}()\` is a test by itself, and cannot stand in ${where}`;
}

class Parser {
  readonly #beforeLength: string[] = [];
  #at = 0;
  #depth = 0;

  constructor(readonly source: string) {}

  path(): Path {
    if (!this.#take('$')) throw new CrawlError('a JSONPath starts with `$`');
    const steps: Path['steps'] = [...this.#query('$').segments];
    while (this.#take('^')) {
      steps.push('^', ...this.#query('$').segments);
      if (steps.length > MOST_SEGMENTS) throw new CrawlError(`it has more than ${MOST_SEGMENTS} steps`);
    }
    if (this.#take('~')) steps.push('~');
    if (this.#at < this.source.length) this.#expected(steps.at(-1) === '~' ? 'nothing after `~`' : '`.` or `[`');
    return { steps, beforeLength: this.#beforeLength };
  }

  #expected(what: string): never {
    const rest = this.source.slice(this.#at, this.#at + 20);
    if (/^[\w.]*\(/.test(rest) && this.#at > 2 && this.source[this.#at - 1] !== '[')
      throw new CrawlError(FUNCTIONS_IN_FILTERS);
    if (this.#depth > 0 && /^[~^]/.test(rest)) throw new CrawlError('`~` and `^` cannot stand inside a filter');
    throw new CrawlError(`expected ${what} ${rest ? `at \`${rest}\`` : 'at the end'}`);
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.source)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  /** Takes the token, and the space before it, only if it comes next. */
  #take(token: string): boolean {
    const before = this.#at;
    this.#match(SPACE);
    const found = this.source.startsWith(token, this.#at);
    this.#at = found ? this.#at + token.length : before;
    return found;
  }

  #query(from: Query['from']): Query {
    const segments: Segment[] = [];
    const start = this.#at - 1;
    while (segments.length <= MOST_SEGMENTS) {
      const descends = this.#take('..');
      if (descends ? this.source[this.#at] === '[' && this.#take('[') : this.#take('[')) {
        segments.push({ descends, selectors: this.#bracketed() });
      } else if (descends || this.#take('.')) segments.push({ descends, selectors: [this.#shorthand()] });
      else {
        const owner = /^(.*[^.])\.length$/s.exec(this.source.slice(start, this.#at))?.[1];
        // On the row itself, outside a filter, it is far likelier to be the name of a member.
        if (owner !== undefined && (segments.length > 1 || this.#depth > 0)) this.#beforeLength.push(owner);
        return { kind: 'query', from, segments };
      }
    }
    throw new CrawlError(`it has more than ${MOST_SEGMENTS} steps`);
  }

  #shorthand(): Selector {
    if (this.#match(/\*/y)) return { kind: 'wildcard' };
    const start = this.#at;
    const name = this.#match(NAME);
    const written = (name ?? '') + (this.#match(ODD_NAME) ?? '');
    if (this.#depth > 0 && /-\d+$/.test(written))
      throw new CrawlError(`a filter has no arithmetic; if \`${written}\` is a name, write \`['${written}']\``);
    if (name !== undefined && written === name) return { kind: 'name', name };
    if (/^\d+$/.test(written))
      throw new CrawlError(`write \`[${written}]\` for an index, or \`['${written}']\` for a name`);
    if (written) throw new CrawlError(`a name like \`${written}\` needs brackets: \`['${written}']\``);
    this.#at = start;
    return this.#expected('a name or `*`');
  }

  #bracketed(): Selector[] {
    const selectors = [this.#selector()];
    while (this.#take(',')) selectors.push(this.#selector());
    if (!this.#take(']')) this.#expected('`]`');
    return selectors;
  }

  #selector(): Selector {
    if (this.#take('*')) return { kind: 'wildcard' };
    if (this.#take('?')) return { kind: 'filter', test: this.#or() };
    const name = this.#string();
    if (name !== undefined) return { kind: 'name', name };
    const start = this.#integer();
    if (this.#take(':')) {
      const end = this.#integer();
      return { kind: 'slice', start, end, step: (this.#take(':') ? this.#integer() : undefined) ?? 1 };
    }
    if (start === undefined) this.#expected('a quoted name, an index, a slice, `*` or a filter');
    return { kind: 'index', index: start };
  }

  #integer(): number | undefined {
    this.#match(SPACE);
    const digits = this.#match(INTEGER);
    if (digits === undefined) return undefined;
    if (!Number.isSafeInteger(Number(digits))) throw new CrawlError(`the index ${digits} is too large`);
    return Number(digits);
  }

  #string(): string | undefined {
    this.#match(SPACE);
    const quoted = this.#match(STRING);
    if (quoted === undefined) {
      if (this.#match(/['"]/y)) throw new CrawlError('a quote is not closed');
      return undefined;
    }
    const inner = quoted.slice(1, -1).replace(/\\.|"/g, (part) => (part === "\\'" ? "'" : part === '"' ? '\\"' : part));
    try {
      return JSON.parse(`"${inner}"`);
    } catch {
      throw new CrawlError(`${quoted} has an unknown escape or a control character; a backslash is written \`\\\\\``);
    }
  }

  #or(): LogicalExpression {
    if (++this.#depth > DEEPEST) throw new CrawlError(`its filters nest more than ${DEEPEST} deep`);
    const test = this.#joined('||', () => this.#joined('&&', () => this.#basic()));
    this.#depth--;
    return test;
  }

  #joined(kind: '&&' | '||', part: () => LogicalExpression): LogicalExpression {
    const first = part();
    const tests = [first];
    while (this.#take(kind)) tests.push(part());
    return tests.length > 1 ? { kind, tests } : first;
  }

  #basic(): LogicalExpression {
    const negated = this.#take('!');
    const test = this.#take('(') ? this.#grouped() : this.#comparisonOrQuery(negated);
    return negated ? { kind: 'not', test } : test;
  }

  #grouped(): LogicalExpression {
    const test = this.#or();
    if (!this.#take(')')) this.#expected('a comparison, `&&`, `||` or `)`');
    return test;
  }

  #comparisonOrQuery(negated: boolean): LogicalExpression {
    const left = this.#operand();
    this.#match(SPACE);
    const operator = this.#match(COMPARISON)?.slice(0, 2) as Comparison | undefined;
    if (operator === undefined) {
      if (this.#take('=~'))
        throw new CrawlError("a regex is tested with a function, as in `search(@.name, '(?i)tea')`");
      if (this.#take('=')) throw new CrawlError('write `==` to compare');
      const isTest = left.kind === 'query' || (left.kind === 'call' && JSON_FUNCTIONS[left.name].gives === 'test');
      return isTest ? left : this.#expected('a comparison');
    }
    if (negated) throw new CrawlError('to negate a comparison, put it in parentheses: `!(…)`');
    const right = this.#operand();
    const problem = whyNoValue(left, 'a comparison') ?? whyNoValue(right, 'a comparison');
    if (problem) throw new CrawlError(problem);
    return { kind: 'compare', operator, left, right };
  }

  #operand(): Operand {
    if (this.#take('@')) return this.#query('@');
    if (this.#take('$')) return this.#query('$');
    const text = this.#string();
    if (text !== undefined) return { kind: 'literal', value: text };
    const called = this.#match(CALL);
    if (called !== undefined) return this.#call(called);
    const constant = this.#match(CONSTANT) ?? this.#expected('`@`, `$`, a number or quoted text');
    return { kind: 'literal', value: parseJson(constant) };
  }

  /** https://www.rfc-editor.org/rfc/rfc9535#section-2.4.3 */
  #call(written: string): Call {
    if (!FUNCTION_NAMES.includes(written)) {
      const hint = didYouMean(written, FUNCTION_NAMES) || `; the functions are ${FUNCTION_NAMES.join(', ')}`;
      throw new CrawlError(`there is no function \`${written}\`${hint}`);
    }
    if (++this.#depth > DEEPEST) throw new CrawlError(`its filters nest more than ${DEEPEST} deep`);
    const name = written as FunctionName;
    const { takes } = JSON_FUNCTIONS[name];
    const wrongCount = () => new CrawlError(`\`${name}()\` takes ${count(takes.length, 'argument')}`);
    this.#take('(');
    if (this.#take(')')) throw wrongCount();
    const operands = [this.#operand()];
    while (this.#take(',')) operands.push(this.#operand());
    if (!this.#take(')')) this.#expected('`,` or `)`');
    if (operands.length !== takes.length) throw wrongCount();
    for (const [index, operand] of operands.entries()) {
      if (takes[index] === 'nodes' && operand.kind !== 'query') throw new CrawlError(`\`${name}()\` takes a path`);
      const problem = takes[index] === 'nodes' ? undefined : whyNoValue(operand, `\`${name}()\``);
      if (problem) throw new CrawlError(problem);
    }
    this.#depth--;
    return { kind: 'call', name, operands };
  }
}

/** Throws a CrawlError that says what is wrong. */
export const parseJsonPath = (source: string): Path => new Parser(source.trim()).path();
