// Checks and compiles XPath 1.0 expressions.

import { type AnyNode, Text } from 'domhandler';
import { CrawlError } from '../../core/errors.ts';
import { didYouMean } from '../../core/suggest.ts';
import { memoized } from '../../documents/memoized.ts';
import { textOf } from '../../documents/text.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { type Expression, isPath, isUnion, library, partsOf } from './xpath-library.ts';
import { replacePathEvaluation } from './xpath-paths.ts';
import { addScrapyFunctions } from './xpath-scrapy.ts';
import { NODE, type XPathNode, XPathTree } from './xpath-tree.ts';

type Found = AnyNode | string | number | boolean;
type Evaluate = (scope: AnyNode, xml: boolean, budget?: { spendVisits(count: number): void }) => Found[];

const LONGEST_EXPRESSION = 4000;

const taking = (least: number, most: number, names: string) =>
  names.split(' ').map((name) => [name, { least, most }] as const);

const FUNCTIONS = new Map([
  ...taking(0, 0, 'last position true false'),
  ...taking(0, 1, 'local-name namespace-uri name string string-length normalize-space number'),
  ...taking(1, 1, 'count id boolean not lang sum floor ceiling round'),
  ...taking(2, 2, 'starts-with contains substring-before substring-after'),
  ...taking(2, 3, 'substring re:test'),
  ...taking(1, Number.POSITIVE_INFINITY, 'has-class'),
  ...taking(3, 3, 'translate'),
  ...taking(2, Number.POSITIVE_INFINITY, 'concat'),
]);
const OF_NODES = new Set(['count', 'sum', 'name', 'local-name', 'namespace-uri']);

const treeBelow = memoized((root: AnyNode) => new XPathTree(root));

function treeOf(node: AnyNode): XPathTree {
  let root = node;
  while (root.parent) root = root.parent;
  return treeBelow(root);
}

function givesNodes(expression: Expression): boolean {
  if (expression.filter) return givesNodes(expression.filter);
  return isPath(expression) || isUnion(expression) || expression.functionName === 'id';
}

function problemInCall(name: string, values: Expression[]): string | undefined {
  const arity = FUNCTIONS.get(name);
  if (name === 'matches') return 'XPath 1.0 has no function `matches`; did you mean `re:test`?';
  if (!arity) return `XPath 1.0 has no function \`${name}\`${didYouMean(name, FUNCTIONS.keys())}`;
  const { least, most } = arity;
  if (values.length < least || values.length > most) {
    const range = least === most ? least : `${least} or ${Number.isFinite(most) ? most : 'more'}`;
    return `\`${name}\` takes ${range} argument${range === 1 ? '' : 's'}, not ${values.length}`;
  }
  return OF_NODES.has(name) && !values.every(givesNodes) ? `\`${name}\` takes a path` : undefined;
}

function problemIn(expression: Expression): string | undefined {
  const { variable, functionName, filter, filterPredicates, locationPath } = expression;
  const parts = partsOf(expression);
  const inner = parts.map(problemIn).find((problem) => problem !== undefined);
  if (inner !== undefined) return inner;
  if (variable !== undefined) return `there are no variables such as \`$${variable}\``;
  if (functionName !== undefined) return problemInCall(functionName, parts);
  if (isUnion(expression) && !parts.every(givesNodes)) return '`|` joins paths; `or` joins conditions';
  if (filter && (locationPath || filterPredicates?.length) && !givesNodes(filter)) {
    return '`/` and `[…]` can only follow a path';
  }
  const axes = locationPath?.steps.map(({ axis }) => library.Step.STEPNAMES[axis]) ?? [];
  if (axes.includes(undefined)) return 'the name before `::` is not an axis, such as `following-sibling` or `ancestor`';
  return axes.includes('namespace') ? 'the `namespace` axis is not supported; use `namespace-uri()`' : undefined;
}

function explainSyntax(source: string): string {
  if (/[“”‘’]/.test(source)) return 'it has curly quotes, where straight ones are needed';
  const bare = source.replace(/"[^"]*"|'[^']*'/g, '');
  if (/["']/.test(bare)) return 'a quote is not closed';
  const unpaired = ['[]', '()'].find(([open = '', close = '']) => bare.split(open).length !== bare.split(close).length);
  if (unpaired) return `its \`${unpaired}\` do not pair up`;
  return /\/\s*$/.test(bare) ? 'it ends in `/`' : 'it does not follow the syntax of XPath 1.0';
}

/** The syntax tree, or what is wrong. */
function parse(source: string): Expression | string {
  if (source.length > LONGEST_EXPRESSION) return `it is longer than ${LONGEST_EXPRESSION} characters`;
  try {
    const { expression } = library.parse(source).expression;
    const problem = problemIn(expression);
    if (problem === undefined) addScrapyFunctions(expression);
    return problem ?? expression;
  } catch (error) {
    return error instanceof CrawlError ? error.message : explainSyntax(source);
  }
}

function foundOf({ nodeType, source, value }: XPathNode, tidiesText: boolean): Found {
  if (nodeType === NODE.element || nodeType === NODE.document) return source;
  return nodeType === NODE.text && tidiesText ? textOf(new Text(value)) : value;
}

/** Elements come back as the page's own nodes; attributes, text nodes and comments as strings. */
export function compileXPath(source: string, spiderPath: SpiderPath, { tidiesText = false } = {}): Evaluate {
  const expression = parse(source);
  if (typeof expression === 'string') {
    spiderPath.error('selector', `invalid XPath: ${expression}`);
    return () => [];
  }
  replacePathEvaluation(expression);
  const blank = new library.XPathContext();
  return (scope, xml, budget) => {
    const tree = treeOf(scope);
    const contextNode = tree.nodeOf(scope);
    if (!contextNode) return [];
    tree.beginEvaluation(xml);
    const context = Object.assign(blank.clone(), { contextNode, contextPosition: 1, contextSize: 1 });
    const value = expression.evaluate(context);
    budget?.spendVisits(tree.visits);
    if (value instanceof library.XNodeSet) return value.nodes.map((node) => foundOf(node, tidiesText));
    if (value.constructor === library.XNumber) return Number.isFinite(value.numberValue()) ? [value.numberValue()] : [];
    return [value.constructor === library.XBoolean ? value.booleanValue() : value.stringValue()];
  };
}
