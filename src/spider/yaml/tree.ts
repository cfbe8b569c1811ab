// Builds a spider's tree from the YAML parser's nodes, resolving aliases and merges.
import { type Alias, isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import { didYouMean } from '../../core/suggest.ts';
import { count } from '../../core/units.ts';
import {
  errorAt,
  type LocatedProblem,
  type MapNode,
  MOST_NESTING,
  type ScalarNode,
  type SourceNode,
  TOO_DEEP,
} from '../source.ts';
import { COMMENTS_START_WITH_HASH, quoteIt, TEMPLATE_NEEDS_QUOTES } from './syntax-errors.ts';

/** What aliases may add to a spider once they are written out. */
const MOST_REPEATED_VALUES = 100_000;
const MOST_REPEATED_CHARACTERS = 10_000_000;
const CORE_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)$/;

interface Anchor {
  node: SourceNode;
  values: number;
  characters: number;
  height: number;
}

const rangeOf = ({ range }: ParsedNode) => ({ start: range[0], end: range[1] });

class TreeBuilder {
  readonly problems: LocatedProblem[] = [];
  /** Whether the tree still says what its author meant, so that checking it is of use. */
  isCheckable = true;
  readonly #anchors = new Map<string, Anchor | 'open'>();
  readonly #total = { values: 0, characters: 0 };
  readonly #repeated = { values: 0, characters: 0 };
  #deepest = 0;
  #isOverLimit = false;

  constructor(private readonly text: string) {}

  build(node: ParsedNode, depth: number): SourceNode {
    if (isAlias(node)) return this.#alias(node as Alias.Parsed, depth);
    if (node.tag && !CORE_TAG.test(node.tag)) {
      const mark = this.text.lastIndexOf('!', node.range[0] - 1);
      const start = this.text[mark - 1] === '!' ? mark - 1 : mark;
      const message =
        '`!` starts a YAML tag, and a spider has none; if it is part of the value, put the value in quotes';
      this.#refuse(message, { start, end: node.range[0] });
    }
    if (!node.anchor) return this.#content(node, depth);
    const [before, deepest] = [{ ...this.#total }, this.#deepest];
    this.#anchors.set(node.anchor, 'open');
    this.#deepest = depth;
    const built = this.#content(node, depth);
    this.#anchors.set(node.anchor, {
      node: built,
      values: this.#total.values - before.values,
      characters: this.#total.characters - before.characters,
      height: this.#deepest - depth,
    });
    this.#deepest = Math.max(deepest, this.#deepest);
    return built;
  }

  #refuse(message: string, origin: LocatedProblem['origin']): ScalarNode {
    if (!this.#isOverLimit) this.problems.push(errorAt('syntax', message, origin));
    this.isCheckable = false;
    return { kind: 'scalar', value: null, origin };
  }

  #alias(alias: Alias.Parsed, depth: number): SourceNode {
    const [name, origin] = [alias.source, rangeOf(alias)];
    const anchor = this.#anchors.get(name);
    if (anchor === 'open') return this.#refuse(`the alias \`*${name}\` is inside the value that it stands for`, origin);
    if (!anchor) {
      const hint = didYouMean(name, this.#anchors.keys()) || `; if this is text, ${quoteIt(`*${name}`)}`;
      return this.#refuse(`\`*\` starts a YAML alias, and no anchor \`&${name}\` comes before it${hint}`, origin);
    }
    for (const sum of [this.#total, this.#repeated]) {
      sum.values += anchor.values;
      sum.characters += anchor.characters;
    }
    this.#deepest = Math.max(this.#deepest, depth + anchor.height);
    const isDeep = this.#deepest > MOST_NESTING;
    if (
      !isDeep &&
      this.#repeated.values <= MOST_REPEATED_VALUES &&
      this.#repeated.characters <= MOST_REPEATED_CHARACTERS
    )
      return anchor.node;
    const most = `${count(MOST_REPEATED_VALUES, 'value')} or ${count(MOST_REPEATED_CHARACTERS, 'character')}`;
    const nothing = this.#refuse(isDeep ? `through aliases, ${TOO_DEEP}` : `aliases repeat more than ${most}`, origin);
    this.#isOverLimit = true;
    return nothing;
  }

  #content(node: Exclude<ParsedNode, Alias.Parsed>, depth: number): SourceNode {
    this.#total.values++;
    this.#deepest = Math.max(this.#deepest, depth);
    if (isScalar(node)) return this.#scalar(node);
    if (isMap(node)) return this.#map(node, depth);
    const origin = rangeOf(node);
    const items = node.items.map((item) => this.build(item, depth + 1));
    return { kind: 'list', origin, items, written: node.flow ? this.text.slice(origin.start, origin.end) : undefined };
  }

  #scalar(node: Scalar.Parsed): ScalarNode {
    const origin = rangeOf(node);
    const written = this.text.slice(origin.start, origin.end);
    this.#total.characters += written.length;
    let value = node.value as ScalarNode['value'];
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) value = Number(value);
    const after = node.type === 'PLAIN' ? this.text.slice(origin.end, origin.end + 200) : '';
    const cutOff = (written ? /^ (#[^\s#].*)/ : /^ *(#[^\s#].*)/).exec(after)?.[1]?.trimEnd();
    return { kind: 'scalar', value, origin, written, cutOff };
  }

  #map(node: YAMLMap.Parsed, depth: number): SourceNode {
    const map: MapNode = { kind: 'map', origin: rangeOf(node), entries: new Map() };
    const own = new Set<string>();
    for (const pair of node.items) {
      const origin = rangeOf(pair.key);
      const key = this.build(pair.key, depth + 1);
      if (key.kind !== 'scalar') {
        const isTemplate = this.text.startsWith('{{', node.range[0]);
        const message = isTemplate ? TEMPLATE_NEEDS_QUOTES : 'a key must be text; put this one in quotes';
        return this.#refuse(message, isTemplate ? map.origin : origin);
      }
      if (/^\/[/*] /.test(key.written ?? '') && node.flow) return this.#refuse(COMMENTS_START_WITH_HASH, origin);
      const name = typeof key.value === 'string' ? key.value : (key.written ?? '');
      this.#total.characters += name.length;
      const value: SourceNode = pair.value
        ? this.build(pair.value, depth + 1)
        : { kind: 'scalar', value: null, origin };
      if (key.written === '<<') this.#merge(map, value, origin);
      else if (!own.has(name)) map.entries.set(name, { key: origin, node: value });
      else {
        const hint = depth > 0 ? '; if this starts a new list entry, put `- ` before it' : '';
        this.problems.push(errorAt('syntax', `duplicate key \`${name}\`: a map has each key once${hint}`, origin));
      }
      own.add(name);
    }
    return map;
  }

  /** A map's own keys win over merged ones, and an earlier merge over a later one. */
  #merge({ entries }: MapNode, value: SourceNode, origin: LocatedProblem['origin']): void {
    for (const merged of value.kind === 'list' ? value.items : [value]) {
      if (merged.kind === 'map')
        for (const [name, entry] of merged.entries) entries.set(name, entries.get(name) ?? entry);
      else if (this.isCheckable) this.#refuse('`<<` merges a map, as in `<<: *defaults`, or a list of maps', origin);
    }
  }
}

/** Resolves aliases and merges, within limits, and keeps the position of everything. */
export function buildTree(contents: ParsedNode, text: string): { root?: SourceNode; problems: LocatedProblem[] } {
  const builder = new TreeBuilder(text);
  const root = builder.build(contents, 0);
  return { root: builder.isCheckable ? root : undefined, problems: builder.problems };
}
