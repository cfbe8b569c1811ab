// Evaluates XPath's axes, paths and unions, which the `xpath` package does in quadratic time.
import { type Context, type Expression, isPath, isUnion, library, partsOf, type XPathStep } from './xpath-library.ts';
import { NODE, type XPathNode } from './xpath-tree.ts';

type Move = (node: XPathNode, origin: XPathNode) => XPathNode | undefined;
type Select = (nodes: XPathNode[], context: Context) => XPathNode[];

const self: Move = (node) => node;
const none: Move = () => undefined;
const up: Move = (node) => node.parentNode;
const right: Move = (node) => node.nextSibling;
const left: Move = (node) => node.previousSibling;
const onward: Move = (node) => node.tree.nodes[node.order + 1];
const inward: Move = (node, origin) => (node.order < origin.end ? onward(node, origin) : undefined);
const backward: Move = (node, origin) => {
  let before = node.tree.nodes[Math.floor(node.order) - 1];
  while (before && before.end >= origin.end) before = node.tree.nodes[before.order - 1];
  return before;
};

/** For each axis, its first node and the way from each node to the next. */
const AXES: Record<string, [first: Move, next: Move]> = {
  self: [self, none],
  parent: [up, none],
  ancestor: [up, up],
  'ancestor-or-self': [self, up],
  child: [(node) => node.firstChild, right],
  descendant: [inward, inward],
  'descendant-or-self': [self, inward],
  'following-sibling': [right, right],
  'preceding-sibling': [left, left],
  following: [(node) => node.tree.nodes[node.end + 1], onward],
  preceding: [backward, backward],
  attribute: [
    (node) => node.attributes[0],
    (node, { attributes, order }) => attributes[Math.round((node.order - order) * (attributes.length + 1))],
  ],
};

/** Nodes that are in document order already, which spares the library its sorting. */
class OrderedNodes extends library.XNodeSet {
  /** How the library tells a class's parent. */
  static readonly superclass: object = library.XNodeSet.prototype;

  constructor(nodes: XPathNode[]) {
    super();
    this.nodes = nodes;
    this.size = nodes.length;
  }

  first(): XPathNode | null {
    return this.nodes[0] ?? null;
  }

  toArray(): XPathNode[] {
    return this.nodes;
  }
}

function inDocumentOrder(nodes: XPathNode[]): XPathNode[] {
  const isOrdered = nodes.every((node, index) => index === 0 || (nodes[index - 1]?.order ?? 0) < node.order);
  return isOrdered ? nodes : [...new Set(nodes)].sort((one, other) => one.order - other.order);
}

function nodesOf(expression: Expression, context: Context): XPathNode[] {
  const value = expression.evaluate(context);
  return value instanceof library.XNodeSet ? inDocumentOrder(value.nodes) : [];
}

function compileNodeTest({ type, name, prefix }: XPathStep['nodeTest'], axis: string): (node: XPathNode) => boolean {
  const { NodeTest } = library;
  const principal = axis === 'attribute' ? NODE.attribute : NODE.element;
  const lowercase = name?.toLowerCase();
  switch (type) {
    case NodeTest.NAMETESTQNAME:
      return ({ nodeType, nodeName, tree }) =>
        nodeType === principal && (nodeName === name || (nodeName === lowercase && !tree.xml));
    case NodeTest.NAMETESTPREFIXANY:
      return (node) => node.nodeType === principal && node.nodeName.startsWith(`${prefix}:`);
    case NodeTest.NAMETESTANY:
      return (node) => node.nodeType === principal;
    case NodeTest.TEXT:
      return (node) => node.nodeType === NODE.text;
    case NodeTest.COMMENT:
      return (node) => node.nodeType === NODE.comment;
    case NodeTest.PI:
      return (node) => node.nodeType === NODE.instruction && (name === undefined || node.nodeName === name);
    default:
      return () => true;
  }
}

function keep(nodes: XPathNode[], predicate: Expression, context: Context): XPathNode[] {
  if (nodes.length === 0) return nodes;
  const inner = context.clone();
  inner.contextSize = nodes.length;
  return nodes.filter((node, index) => {
    node.tree.spend(5);
    inner.contextNode = node;
    inner.contextPosition = index + 1;
    const value = predicate.evaluate(inner);
    return value.constructor === library.XNumber ? value.numberValue() === index + 1 : value.booleanValue();
  });
}

function compileLocationStep(
  { axis, nodeTest, predicates }: XPathStep,
  name = library.Step.STEPNAMES[axis] ?? '',
): Select {
  const [first, next] = AXES[name] ?? [none, none];
  const matches = compileNodeTest(nodeTest, name);
  // `following-sibling::dd[1]` need not look past the first `dd`.
  const position = predicates[0]?.filter;
  const wanted = position instanceof library.XNumber ? position.numberValue() : Number.POSITIVE_INFINITY;
  return (origins, context) => {
    const found = new Set<XPathNode>();
    // With no predicate, a walk that meets an earlier one can only repeat it.
    const mayStop = predicates.length === 0 && name !== 'preceding' && name !== 'following';
    for (const origin of origins) {
      let nodes: XPathNode[] = [];
      for (let node = first(origin, origin); node && nodes.length < wanted; node = next(node, origin)) {
        node.tree.spend(1);
        if (!matches(node)) continue;
        if (mayStop && found.has(node)) break;
        nodes.push(node);
      }
      for (const predicate of predicates) nodes = keep(nodes, predicate, context);
      for (const node of nodes) found.add(node);
    }
    return inDocumentOrder([...found]);
  };
}

const isAnyDescendantOrSelf = (step: XPathStep | undefined) =>
  step !== undefined &&
  library.Step.STEPNAMES[step.axis] === 'descendant-or-self' &&
  step.nodeTest.type === library.NodeTest.NODE &&
  step.predicates.length === 0;

const isChildStep = (step: XPathStep | undefined) =>
  step !== undefined && library.Step.STEPNAMES[step.axis] === 'child';

/** `//x` means the `x` children of every node. It is quicker to find each `x`, and to ask only their parents. */
function compileDeepStep(step: XPathStep): Select {
  const findAll = compileLocationStep({ ...step, predicates: [] }, 'descendant');
  if (step.predicates.length === 0) return findAll;
  const amongChildren = compileLocationStep(step);
  return (origins, context) => {
    const parents = new Set(findAll(origins, context).map((node) => node.parentNode as XPathNode));
    return amongChildren([...parents], context);
  };
}

function compileSteps(steps: XPathStep[]): Select[] {
  return steps.flatMap((step, index) => {
    if (isAnyDescendantOrSelf(step) && isChildStep(steps[index + 1])) return [];
    return isChildStep(step) && isAnyDescendantOrSelf(steps[index - 1])
      ? compileDeepStep(step)
      : compileLocationStep(step);
  });
}

function compilePath(path: Expression): (context: Context) => XPathNode[] {
  const { filter, filterPredicates = [], locationPath } = path;
  const steps = compileSteps(locationPath?.steps ?? []);
  const walk: Select = (start, context) => steps.reduce((nodes, step) => step(nodes, context), start);
  if (filter) {
    return (context) =>
      walk(
        filterPredicates.reduce((nodes, predicate) => keep(nodes, predicate, context), nodesOf(filter, context)),
        context,
      );
  }
  if (!locationPath?.absolute) return (context) => walk([context.contextNode], context);
  return (context) => {
    const { tree } = context.contextNode;
    const nodes = tree.known.get(path) ?? walk(tree.nodes.slice(0, 1), context);
    tree.known.set(path, nodes);
    tree.spend(nodes.length / 8);
    return nodes;
  };
}

/**
 * Takes over the paths and unions of a parsed expression; functions and operators stay the library's. Its own node
 * sets take quadratic time to fill, and it keeps duplicates from one step to the next.
 */
export function replacePathEvaluation(expression: Expression): void {
  for (const part of partsOf(expression)) replacePathEvaluation(part);
  if (isUnion(expression)) {
    const sides = partsOf(expression);
    expression.evaluate = (context) =>
      new OrderedNodes(inDocumentOrder(sides.flatMap((side) => nodesOf(side, context))));
  } else if (isPath(expression) && (expression.locationPath || expression.filterPredicates?.length)) {
    const select = compilePath(expression);
    expression.evaluate = (context) => new OrderedNodes(select(context));
  }
}
