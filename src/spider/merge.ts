// Merges a spider's tree into that of the file that it extends.
import { SOURCE_KEYS } from '../extract/fields/source-table.ts';
import { longForm } from './long-form.ts';
import { formsOf, likeliestMap, type Schema, SPIDER_SCHEMA, schemaOfKey, takesNull } from './schema/schema.ts';
import { childOf, type MapNode, type SourceNode } from './source.ts';

type Merge = (parent: SourceNode, child: SourceNode, schema: Schema) => SourceNode;

const itemsOf = (node: SourceNode) => (node.kind === 'list' ? node.items : [node]);
const keysIn = (map: MapNode) => [...map.entries.keys()];

/** Only where it is spelt out: a key with no value is a mistake, and is reported. */
const isRemoval = (node: SourceNode) => node.kind === 'scalar' && node.value === null && Boolean(node.written);

/** A field has one source, so the child's takes the place of the parent's. */
function withoutReplacedSource(parent: MapNode, child: MapNode): MapNode['entries'] {
  const sources: readonly string[] = SOURCE_KEYS;
  const namesSource = keysIn(child).some((key) => sources.includes(key));
  const isKept = (key: string) => !namesSource || !sources.includes(key) || child.entries.has(key);
  return new Map([...parent.entries].filter(([key]) => isKept(key)));
}

function mergeMaps(parent: MapNode, child: MapNode, form: Schema): MapNode {
  const entries = form.properties?.css ? withoutReplacedSource(parent, child) : new Map(parent.entries);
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

function nameOf(rule: SourceNode): unknown {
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
