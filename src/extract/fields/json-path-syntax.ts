// The grammar of RFC 9535 (appendix A) without functions. `===` and `!==` are read as `==` and `!=`.
import { CrawlError } from '../../core/errors.ts';
import { type Json, parseJson } from '../../core/json.ts';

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

export type Operand = Query | { kind: 'literal'; value: Json };
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type LogicalExpression =
  | Query
  | { kind: 'not'; test: LogicalExpression }
  | { kind: '&&' | '||'; tests: LogicalExpression[] }
  | { kind: 'compare'; operator: Comparison; left: Operand; right: Operand };

const DEEPEST = 64;
const MOST_SEGMENTS = 256;
const SPACE = /[ \t\r\n]*/y;
const NAME = /[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*/y;
const ODD_NAME = /[^\s.[\]()=!<>&|,'"]+/y;
const INTEGER = /(?:0|-?[1-9]\d*)(?!\d)/y;
const CONSTANT = /(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?![\w.])/y;
const COMPARISON = /[=!]==?|[<>]=?/y;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/y;
const NO_FUNCTIONS = 'functions are not supported; a filter holds only paths, literals, comparisons and logic';

/** Whether a query can give at most one value. */
export const isSingular = ({ segments }: Query): boolean =>
  segments.every(
    ({ descends, selectors: [first, second] }) =>
      !descends && !second && (first?.kind === 'name' || first?.kind === 'index'),
  );

class Parser {
  #at = 0;
  #depth = 0;

  constructor(readonly source: string) {}

  path(): Query {
    if (!this.#take('$')) throw new CrawlError('a JSONPath starts with `$`');
    const query = this.#query('$');
    if (this.#at < this.source.length) this.#expected('`.` or `[`');
    return query;
  }

  #expected(what: string): never {
    const rest = this.source.slice(this.#at, this.#at + 20);
    if (/^[\w.]*\(/.test(rest) && this.#at > 2 && this.source[this.#at - 1] !== '[') throw new CrawlError(NO_FUNCTIONS);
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
    while (segments.length <= MOST_SEGMENTS) {
      const descends = this.#take('..');
      if (descends ? this.source[this.#at] === '[' && this.#take('[') : this.#take('[')) {
        segments.push({ descends, selectors: this.#bracketed() });
      } else if (descends || this.#take('.')) segments.push({ descends, selectors: [this.#shorthand()] });
      else return { kind: 'query', from, segments };
    }
    throw new CrawlError(`it has more than ${MOST_SEGMENTS} steps`);
  }

  #shorthand(): Selector {
    if (this.#match(/\*/y)) return { kind: 'wildcard' };
    const start = this.#at;
    const name = this.#match(NAME);
    const written = (name ?? '') + (this.#match(ODD_NAME) ?? '');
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
        throw new CrawlError('a filter has no regexes; use `keep_if` with `matches` in the pipeline');
      if (this.#take('=')) throw new CrawlError('write `==` to compare');
      return left.kind === 'query' ? left : this.#expected('a comparison');
    }
    if (negated) throw new CrawlError('to negate a comparison, put it in parentheses: `!(…)`');
    const right = this.#operand();
    if ([left, right].some((side) => side.kind === 'query' && !isSingular(side))) {
      throw new CrawlError('a path in a comparison may hold only names and indexes');
    }
    return { kind: 'compare', operator, left, right };
  }

  #operand(): Operand {
    if (this.#take('@')) return this.#query('@');
    if (this.#take('$')) return this.#query('$');
    const text = this.#string();
    if (text !== undefined) return { kind: 'literal', value: text };
    const constant = this.#match(CONSTANT) ?? this.#expected('`@`, `$`, a number or quoted text');
    return { kind: 'literal', value: parseJson(constant) };
  }
}

/** Throws a CrawlError that says what is wrong. */
export const parseJsonPath = (source: string): Query => new Parser(source.trim()).path();
