// The XPath functions that Scrapy adds: `has-class()` and `re:test()`.
import { CrawlError } from '../../core/errors.ts';
import { isElement } from '../../documents/nodes.ts';
import { compileRegex } from '../../spec/regex.ts';
import { type Context, type Expression, library, partsOf } from './xpath-library.ts';
import { NODE } from './xpath-tree.ts';

type Test = (context: Context) => boolean;

function hasClass(names: Expression[]): Test {
  return (context) => {
    const { source, nodeType } = context.contextNode;
    if (nodeType !== NODE.element || !isElement(source)) return false;
    const classes = source.attribs.class?.split(/\s+/) ?? [];
    return names.every((name) => classes.includes(name.evaluate(context).stringValue()));
  };
}

function quotedText(expression: Expression): string {
  const literal = expression.filter ?? expression;
  if (literal instanceof library.XString) return literal.stringValue();
  throw new CrawlError('`re:test` takes its regex and its flags as text in quotes');
}

function regexTest([subject, ...quoted]: Expression[]): Test {
  const [pattern = '', flags = ''] = quoted.map(quotedText);
  if (/[^gi]/.test(flags)) throw new CrawlError('the flags of `re:test` are `i` and `g`');
  const regex = compileRegex(flags.includes('i') ? `(?i)${pattern}` : pattern, {
    error(_code, message) {
      throw new CrawlError(`\`re:test\` has an ${message}`);
    },
  });
  return (context) => regex.test(subject?.evaluate(context).stringValue() ?? '');
}

const FUNCTIONS = new Map([
  ['has-class', hasClass],
  ['re:test', regexTest],
]);

/** Takes over the calls of these functions in a parsed expression. Throws a CrawlError that says what is wrong. */
export function addScrapyFunctions(expression: Expression): void {
  const parts = partsOf(expression);
  for (const part of parts) addScrapyFunctions(part);
  const test = FUNCTIONS.get(expression.functionName ?? '')?.(parts);
  if (test) expression.evaluate = (context) => new library.XBoolean(test(context));
}
