// The tree of a spider as it was written, with the position of each key and value.
import type { KeyPath, Problem, Scalar } from '../spec/spider-path.ts';

/** A file that a spider extends. */
export interface ParentFile {
  /** Relative to the same folder as the name of the spider's own file. */
  file: string;
  text: string;
}

/** Where something was written: offsets in the spider's file or a parent, or the command-line argument that gave it. */
export type Origin = { start: number; end: number; parent?: ParentFile } | { argument: string } | undefined;

interface Written {
  origin: Origin;
  /** Its text in the file, for scalars and `[…]` lists. */
  written?: string;
  /** A `#word` right after it, which YAML reads as a comment. */
  cutOff?: string;
}

export interface ScalarNode extends Written {
  kind: 'scalar';
  value: Scalar | bigint | null;
}

export interface ListNode extends Written {
  kind: 'list';
  items: SourceNode[];
}

export interface MapNode extends Written {
  kind: 'map';
  entries: Map<string, { key: Origin; node: SourceNode }>;
}

/** A spider as it was written, with aliases and merges resolved. Nodes may be shared, so they are never changed. */
export type SourceNode = ScalarNode | ListNode | MapNode;

/** A problem that knows where it was written. */
export interface LocatedProblem extends Pick<Problem, 'severity' | 'code' | 'message'> {
  origin: Origin;
  path?: KeyPath;
}

/** The most errors, and the most warnings, that are shown for one file. */
export const MOST_REPORTED = 200;
export const MOST_NESTING = 100;
export const TOO_DEEP = `lists and maps are nested more than ${MOST_NESTING} deep`;

export const errorAt = (code: LocatedProblem['code'], message: string, origin: Origin): LocatedProblem => ({
  severity: 'error',
  code,
  message,
  origin,
});

/** The tree of a value that was never text. Throws a RangeError if it is nested too deeply. */
export function nodeOf(value: unknown, origin?: Origin, depth = 0): SourceNode {
  if (depth > MOST_NESTING) throw new RangeError(TOO_DEEP);
  if (Array.isArray(value))
    return { kind: 'list', origin, items: value.map((item) => nodeOf(item, origin, depth + 1)) };
  if (typeof value !== 'object' || value === null)
    return { kind: 'scalar', origin, value: (value ?? null) as ScalarNode['value'] };
  const entries: MapNode['entries'] = new Map();
  for (const [key, entry] of Object.entries(value))
    if (entry !== undefined) entries.set(key, { key: origin, node: nodeOf(entry, origin, depth + 1) });
  return { kind: 'map', origin, entries };
}

/** A copy of a tree with each of its origins changed. */
export function withOrigins(node: SourceNode, change: (origin: Origin) => Origin): SourceNode {
  const origin = change(node.origin);
  if (node.kind === 'scalar') return { ...node, origin };
  if (node.kind === 'list') return { ...node, origin, items: node.items.map((item) => withOrigins(item, change)) };
  const entries: MapNode['entries'] = new Map();
  for (const [name, entry] of node.entries)
    entries.set(name, { key: change(entry.key), node: withOrigins(entry.node, change) });
  return { ...node, origin, entries };
}

export const childOf = (node: SourceNode | undefined, key: string): SourceNode | undefined =>
  node?.kind === 'map' ? node.entries.get(key)?.node : undefined;

/** Where a key path was written, or the nearest thing above it that was. */
export function originOf(root: SourceNode, path: KeyPath, part: Problem['part']): Origin {
  let node = root;
  let key: Origin;
  for (const step of path) {
    const entry = node.kind === 'map' ? node.entries.get(String(step)) : undefined;
    const next = node.kind === 'list' ? node.items[Number(step)] : entry?.node;
    // A single value stands for a list of one.
    if (!next && step === 0) continue;
    if (!next) return node.kind === 'scalar' ? node.origin : (key ?? node.origin);
    [node, key] = [next, entry?.key];
  }
  // A block of several lines is best pointed at by its key.
  const isBlock = node.kind !== 'scalar' && node.written === undefined && !(node.origin && 'argument' in node.origin);
  return part === 'key' || isBlock ? (key ?? node.origin) : node.origin;
}
