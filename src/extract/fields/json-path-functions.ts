// The five functions of JSONPath: https://www.rfc-editor.org/rfc/rfc9535#section-2.4
import { CrawlError } from '../../core/errors.ts';
import { isObject, type Json } from '../../core/json.ts';
import { compileRegex, type Regex } from '../../spec/regex.ts';
import type { PageBudget } from './budget.ts';

/** Undefined is the RFC's "Nothing". An argument of the kind `nodes` is the list of all that its path finds. */
type Run = (values: (Json | undefined)[], budget: PageBudget) => Json | undefined;

interface JsonFunction {
  takes: readonly ('value' | 'nodes')[];
  gives: 'value' | 'test';
  /** `literals` holds the arguments that are written out. Throws a CrawlError if one of them is wrong. */
  compile(literals: (Json | undefined)[]): Run;
}

/** For a regex that the page supplies. */
const LONGEST_REGEX = 1000;
const STEPS_TO_COMPILE = 1000;
const CHARACTERS_PER_STEP = 8;

const length: Run = ([value], budget) => {
  if (Array.isArray(value)) return value.length;
  if (typeof value !== 'string' && !isObject(value)) return undefined;
  const size = typeof value === 'string' ? Array.from(value).length : Object.keys(value).length;
  budget.spendSteps(size / CHARACTERS_PER_STEP);
  return size;
};

/** Quoted text, an escape, a class or a dot. */
const DOT_OR_LITERAL = /\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]?|\./gs;
const DOT_MATCHES_ALL = /\(\?[imU]*s/;

/** In the RFC's regexes a dot matches neither line end. In RE2's it matches a carriage return. */
function regexOf(pattern: string, isWhole: boolean, report: (message: string) => void): Regex {
  let isValid = true;
  const error = (_code: string, message: string) => {
    isValid = false;
    report(message);
  };
  // As it is written first, since `a)|(b` would be valid inside the group below.
  const written = compileRegex(pattern, { error });
  if (!isValid) return written;
  const source = DOT_MATCHES_ALL.test(pattern)
    ? pattern
    : pattern.replace(DOT_OR_LITERAL, (token) => (token === '.' ? '[^\\n\\r]' : token));
  return compileRegex(isWhole ? `^(?:${source})$` : source, { error });
}

const regexTest = (isWhole: boolean): JsonFunction => ({
  takes: ['value', 'value'],
  gives: 'test',
  compile([, literal]) {
    const refuse = (message: string) => {
      throw new CrawlError(`it has an ${message}`);
    };
    let last = typeof literal === 'string' ? { pattern: literal, regex: regexOf(literal, isWhole, refuse) } : undefined;
    return ([text, pattern], budget) => {
      if (typeof text !== 'string' || typeof pattern !== 'string') return false;
      if (last?.pattern !== pattern) {
        if (pattern.length > LONGEST_REGEX) return false;
        budget.spendSteps(STEPS_TO_COMPILE);
        last = { pattern, regex: regexOf(pattern, isWhole, () => {}) };
      }
      budget.spendSteps(text.length / CHARACTERS_PER_STEP);
      return last.regex.test(text);
    };
  },
});

const ofNodes = (read: (nodes: Json[]) => Json | undefined): JsonFunction => ({
  takes: ['nodes'],
  gives: 'value',
  compile: () => (values) => read(values[0] as Json[]),
});

export type FunctionName = 'length' | 'count' | 'match' | 'search' | 'value';

export const JSON_FUNCTIONS: Record<FunctionName, JsonFunction> = {
  length: { takes: ['value'], gives: 'value', compile: () => length },
  count: ofNodes((nodes) => nodes.length),
  match: regexTest(true),
  search: regexTest(false),
  value: ofNodes((nodes) => (nodes.length === 1 ? nodes[0] : undefined)),
};
