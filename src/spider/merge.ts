// Merges a spider's tree into that of the file that it extends.
import { SOURCE_KEYS } from '../extract/fields/source-table.ts';
import { PAGINATION_KINDS } from '../extract/rules/pagination-table.ts';
import { longForm } from './long-form.ts';
import { formsOf, likeliestMap, type Schema, SPIDER_SCHEMA, schemaOfKey, takesNull } from './schema/schema.ts';
import { childOf, type MapNode, type SourceNode } from './source.ts';

type Merge = (parent: SourceNode, child: SourceNode, schema: Schema) => SourceNode;

export const itemsOf = (node: SourceNode) => (node.kind === 'list' ? node.items : [node]);
const keysIn = (map: MapNode) => [...map.entries.keys()];

/** Only where it is spelt out: a key with no value is a mistake, and is reported. */
const isRemoval = (node: SourceNode) => node.kind === 'scalar' && node.value === null && Boolean(node.written);

/** Keys of which a map can hold only one, each with the keys that go with it alone. */
type Choices = Record<string, readonly string[]>;

const FIELD_SOURCES: Choices = Object.fromEntries(SOURCE_KEYS.map((key) => [key, []]));

/** By the title of a map's schema. */
const CHOICES: Record<string, Choices> = {
  Paginate: Object.fromEntries(Object.entries(PAGINATION_KINDS).map(([kind, { options }]) => [kind, options])),
  Auth: { user: ['password', 'digest'], bearer: [] },
};

function choicesOf(parent: MapNode, form: Schema): Choices {
  if (!form.properties?.css) return CHOICES[form.title ?? ''] ?? {};
  // `json` is the source unless it reads what another gives.
  const readsOther = [...SOURCE_KEYS, 'attr', 'variable'].some((key) => parent.entries.has(key));
  return readsOther ? FIELD_SOURCES : { ...FIELD_SOURCES, json: [] };
}

/** The parent's keys that give way to the child's: a source, a way to page or a kind of `auth`. */
function replacedKeys(parent: MapNode, child: MapNode, form: Schema): string[] {
  const choices = choicesOf(parent, form);
  const chosen = [...child.entries]
    .filter(([key, { node }]) => Object.hasOwn(choices, key) && !isRemoval(node))
    .map(([key]) => key);
  if (chosen.length === 0) return [];
  const kept = chosen.flatMap((key) => [key, ...(choices[key] ?? [])]);
  return Object.entries(choices)
    .flat(2)
    .filter((key) => !kept.includes(key));
}

/** Header names ignore case, so the parent's take the child's spelling. */
function respelled(parent: MapNode, child: MapNode): MapNode['entries'] {
  const spellings = new Map(keysIn(child).map((name) => [name.toLowerCase(), name]));
  return new Map([...parent.entries].map(([name, entry]) => [spellings.get(name.toLowerCase()) ?? name, entry]));
}

function mergeMaps(parent: MapNode, child: MapNode, form: Schema): MapNode {
  const entries = form.title === 'Headers' ? respelled(parent, child) : new Map(parent.entries);
  for (const name of replacedKeys(parent, child, form)) if (!child.entries.has(name)) entries.delete(name);
  for (const [name, { key, node }] of child.entries) {
    const inherited = entries.get(name)?.node;
    const schema = schemaOfKey(form, name) ?? {};
    const merge = (form === SPIDER_SCHEMA && TOP_LEVEL_LISTS.get(name)) || mergeValues;
    if (inherited && isRemoval(node) && !takesNull(formsOf(schema))) entries.delete(name);
    else entries.set(name, { key, node: inherited ? merge(inherited, node, schema) : node });
  }
  return { ...child, entries };
}

/** A map merges with one of its own kind, or with its short form. Anything else replaces. */
function mergeValues(parent: SourceNode, child: SourceNode, schema: Schema): SourceNode {
  if (child.kind !== 'map') return child;
  const forms = formsOf(schema);
  const form = likeliestMap(forms, parent.kind === 'map' ? keysIn(parent) : keysIn(child));
  if (!form || form.maxProperties === 1) return child;
  const namesOtherKind = forms.some((other) => other !== form && child.entries.has(other.required?.[0] ?? ''));
  const isListOfOthers = parent.kind === 'list' && !forms.some(({ title }) => title === 'FieldOptions');
  if (isListOfOthers || (namesOtherKind && likeliestMap(forms, keysIn(child)) !== form)) return child;
  return mergeMaps(longForm(parent, form, parent.origin), child, form);
}

export function nameOf(rule: SourceNode): unknown {
  const name = childOf(rule, 'name');
  return name?.kind === 'scalar' ? name.value : undefined;
}

/**
 * A rule with the name of a parent's is merged into it. The first match wins, so a new rule goes before the next such
 * rule that follows it in the child. If there is none it goes last, but before the rules that end the parent without
 * a `match`, if it has one itself.
 */
const mergeRules: Merge = (parent, child, schema) => {
  const rules = [...itemsOf(parent)];
  const unmerged = new Map(rules.map((rule) => [nameOf(rule), rule]));
  unmerged.delete(undefined);
  let added: SourceNode[] = [];
  for (const rule of itemsOf(child)) {
    const inherited = unmerged.get(nameOf(rule));
    unmerged.delete(nameOf(rule));
    if (!inherited) added.push(rule);
    else {
      rules.splice(rules.indexOf(inherited), 1, ...added, mergeValues(inherited, rule, schema));
      added = [];
    }
  }
  const hasMatch = (rule: SourceNode) => childOf(rule, 'match') !== undefined;
  const early = added.splice(0, added.findLastIndex(hasMatch) + 1);
  const items = [...rules.toSpliced(rules.findLastIndex(hasMatch) + 1, 0, ...early), ...added];
  return { kind: 'list', origin: child.origin, items };
};

const appendSteps: Merge = (parent, child) => ({
  kind: 'list',
  origin: child.origin,
  items: [...itemsOf(parent), ...itemsOf(child)],
});

const TOP_LEVEL_LISTS = new Map([
  ['rules', mergeRules],
  ['pipeline', appendSteps],
]);

/** The parent's tests are left out: they say what the parent makes of a page. */
export function mergeSpiders(parent: MapNode, child: MapNode): MapNode {
  const inherited = new Map([...parent.entries].filter(([name]) => name !== 'tests'));
  const merged = mergeMaps({ ...parent, entries: inherited }, child, SPIDER_SCHEMA);
  merged.entries.delete('extends');
  return merged;
}
