// Writes a short form out as its map, so that `--set` or `extends` can add keys to it.
import { dialectOf } from '../extract/fields/selectors.ts';
import type { Schema } from './schema/schema.ts';
import type { MapNode, Origin, SourceNode } from './source.ts';

/** By the title of a long form, the keys that its short form stands for. */
const SHORT_FORMS: Record<string, string[]> = {
  Concurrency: ['total', 'per_host'],
  StartRequest: ['url'],
  FileOutput: ['file'],
  Schedule: ['cron'],
  GuardField: ['threshold'],
  Operators: ['equals'],
  Paginate: ['next'],
};

function keysFor(node: SourceNode, form: Schema): string[] {
  const first = node.kind === 'list' ? node.items[0] : node;
  const isSelector = form.properties?.css && first?.kind === 'scalar' && typeof first.value === 'string';
  return isSelector ? [dialectOf(String(first.value))] : (SHORT_FORMS[form.title ?? ''] ?? []);
}

/** The map is empty if the value is no short form of it. */
export function longForm(node: SourceNode | undefined, form: Schema, origin: Origin): MapNode {
  if (node?.kind === 'map') return node;
  const map: MapNode = { kind: 'map', origin, entries: new Map() };
  if (node) for (const key of keysFor(node, form)) map.entries.set(key, { key: node.origin, node });
  return map;
}
