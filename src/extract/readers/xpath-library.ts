// Declares the parts of the `xpath` package that its own types leave out.
import xpath from 'xpath';
import type { XPathNode } from './xpath-tree.ts';

export interface Value {
  booleanValue(): boolean;
  numberValue(): number;
  stringValue(): string;
}

export interface NodeSet extends Value {
  nodes: XPathNode[];
  size: number;
}

export interface Context {
  contextNode: XPathNode;
  contextPosition: number;
  contextSize: number;
  clone(): Context;
}

export interface XPathStep {
  axis: number;
  nodeTest: { type: number; name?: string; prefix?: string | null };
  predicates: Expression[];
}

/** A node of the syntax tree: a path, an operation, a call, a variable or a literal. */
export interface Expression {
  evaluate(context: Context): Value;
  filter?: Expression;
  filterPredicates?: Expression[];
  locationPath?: { absolute: boolean; steps: XPathStep[] };
  lhs?: Expression;
  rhs?: Expression;
  functionName?: string;
  arguments?: Expression[];
  variable?: string;
}

type Class<T> = new () => T;

interface Library {
  parse(source: string): { expression: { expression: Expression } };
  XPathContext: Class<Context>;
  XNodeSet: Class<NodeSet>;
  XNumber: Class<Value>;
  XBoolean: new (value: boolean) => Value;
  XString: Class<Value>;
  PathExpr: Class<object>;
  BarOperation: Class<object>;
  Step: { STEPNAMES: Record<number, string> };
  NodeTest: Record<'NAMETESTANY' | 'NAMETESTPREFIXANY' | 'NAMETESTQNAME' | 'COMMENT' | 'TEXT' | 'PI' | 'NODE', number>;
}

export const library = xpath as unknown as Library;

export const isPath = (expression: Expression): boolean => expression instanceof library.PathExpr;
export const isUnion = (expression: Expression): boolean => expression instanceof library.BarOperation;

export function partsOf(expression: Expression): Expression[] {
  const { filter, filterPredicates = [], locationPath, lhs, rhs, arguments: values = [] } = expression;
  const predicates = locationPath?.steps.flatMap((step) => step.predicates) ?? [];
  return [filter, ...filterPredicates, ...predicates, lhs, rhs, ...values].filter((part) => part !== undefined);
}
