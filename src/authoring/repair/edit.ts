// Puts fixes into a spider's text by changing single values, so that all else stays as it was written.
import { isDeepStrictEqual } from 'node:util';
import { isObject } from '../../core/json.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import type { MapNode, SourceNode } from '../../spider/source.ts';
import { parseYaml } from '../../spider/yaml/parse.ts';
import { uniqueBy } from '../infer/lists.ts';
import { yamlText, yamlValue } from '../infer/yaml-text.ts';
import { dataOf, type Edit, rangeOf } from '../test/spider-edit.ts';
import type { RepairResult } from './result.ts';

/** How far around a removed key its comma or line break is looked for. */
const SEPARATOR_REACH = 200;

export interface FileStyle {
  json: boolean;
  /** For a file in a legacy encoding, which may lack the characters that a page has. */
  ascii: boolean;
}

const asciiJson = (value: unknown) =>
  JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** A single value stands for a list of one. */
function childAt(node: SourceNode, step: KeyPath[number]): SourceNode | undefined {
  if (typeof step === 'string') return node.kind === 'map' ? node.entries.get(step)?.node : undefined;
  return node.kind === 'list' ? node.items[step] : node;
}

export function nodeAt(root: SourceNode, path: KeyPath): { node: SourceNode; parent: SourceNode } | undefined {
  let [node, parent] = [root, root];
  for (const step of path) {
    const next = childAt(node, step);
    if (!next) return undefined;
    if (next !== node) [node, parent] = [next, node];
  }
  return { node, parent };
}

function withValue(data: unknown, [step, ...rest]: KeyPath, value: unknown): unknown {
  if (step === undefined) return value;
  if (typeof step === 'string') return isObject(data) ? { ...data, [step]: withValue(data[step], rest, value) } : data;
  return Array.isArray(data) ? data.with(step, withValue(data[step], rest, value)) : withValue(data, rest, value);
}

/** Works out the smallest edits that give a node a new value. */
class ValueEditor {
  constructor(
    private readonly text: string,
    private readonly style: FileStyle,
  ) {}

  edits(node: SourceNode, value: unknown, parent: SourceNode): Edit[] {
    if (isDeepStrictEqual(dataOf(node), value)) return [];
    if (node.kind === 'map' && isObject(value)) return this.#changeMap(node, value);
    if (node.kind === 'list' && Array.isArray(value) && value.length === node.items.length)
      return node.items.flatMap((item, index) => this.edits(item, value[index], node));
    const { start, end } = rangeOf(node.origin);
    const written = this.text.slice(start, end).trimEnd();
    return [
      {
        start,
        end: start + written.length,
        text: this.#write(value, this.#isFlow(parent), /^["']/.exec(written)?.[0]),
      },
    ];
  }

  #write(value: unknown, inFlow: boolean, quote?: string): string {
    const text = typeof value === 'string' ? yamlText(value, inFlow, quote) : yamlValue(value, inFlow);
    return this.style.json || (this.style.ascii && /[^ -~]/.test(text)) ? asciiJson(value) : text;
  }

  #isFlow({ origin }: SourceNode): boolean {
    return /[[{]/.test(this.text.charAt(rangeOf(origin).start));
  }

  /** An added key is written where a removed one stood, as when `xpath` replaces `css`. */
  #changeMap(map: MapNode, value: Record<string, unknown>): Edit[] {
    const isFlow = this.#isFlow(map);
    const added = Object.keys(value).filter((key) => !map.entries.has(key));
    const entries = [...map.entries];
    const edits = entries.flatMap(([name, { key, node }], index): Edit[] => {
      if (Object.hasOwn(value, name)) return this.edits(node, value[name], map);
      const replacement = added.shift();
      if (replacement !== undefined)
        return [
          { ...rangeOf(key), text: this.#write(replacement, isFlow) },
          ...this.edits(node, value[replacement], map),
        ];
      const [start, end] = [rangeOf(key).start, rangeOf(node.origin).end];
      const isLast = entries.slice(index + 1).every(([later]) => !Object.hasOwn(value, later));
      const before =
        /(?:,\s*|[\r\n]\s*)$/.exec(
          this.text.slice(Math.max(0, start - SEPARATOR_REACH), start).replace(/\r\n/g, '\n\n'),
        )?.[0] ?? '';
      const after = /^[ \t]*,?\s*/.exec(this.text.slice(end, end + SEPARATOR_REACH))?.[0] ?? '';
      // A comment on the line stays.
      const hasComment = this.text[end + after.length] === '#' && !/[\r\n]/.test(after);
      return [
        isLast && !hasComment
          ? { start: start - before.length, end, text: '' }
          : { start, end: end + after.length, text: '' },
      ];
    });
    const { start } = rangeOf(entries[0]?.[1].key);
    const margin = start - Math.max(this.text.lastIndexOf('\n', start), this.text.lastIndexOf('\r', start)) - 1;
    const gap = isFlow ? ', ' : `${/\r\n?|\n/.exec(this.text)?.[0] ?? '\n'}${' '.repeat(margin)}`;
    const text = added.map((key) => `${this.#write(key, isFlow)}: ${this.#write(value[key], isFlow)}${gap}`).join('');
    return text ? [{ start, end: start, text }, ...edits] : edits;
  }
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  return edits
    .toSorted((one, other) => other.start - one.start || other.end - one.end)
    .reduce((edited, { start, end, text: written }) => edited.slice(0, start) + written + edited.slice(end), text);
}

/** The edits for these fixes, or undefined if they would change more, as they can through an anchor. */
function editsFor(text: string, root: SourceNode, fixes: RepairResult[], style: FileStyle): Edit[] | undefined {
  const editor = new ValueEditor(text, style);
  const all = fixes.flatMap(({ path, fix }) => {
    const found = nodeAt(root, path);
    return found ? editor.edits(found.node, fix, found.parent) : [];
  });
  const edits = uniqueBy(all, (edit) => JSON.stringify(edit));
  const after = parseYaml(applyEdits(text, edits)).root;
  const expected = fixes.reduce((data, { path, fix }) => withValue(data, path, fix), dataOf(root));
  // What is under `x-` keys only holds anchors.
  const meaning = (data: unknown) => Object.entries(data as object).filter(([key]) => !key.startsWith('x-'));
  return after && isDeepStrictEqual(meaning(dataOf(after)), meaning(expected)) ? edits : undefined;
}

/** A fix that cannot be written is taken out of its result, which then says why. */
export function planEdits(
  text: string,
  results: RepairResult[],
  style: FileStyle,
): { edits: Edit[]; results: RepairResult[] } {
  const root = parseYaml(text).root as SourceNode;
  const fixes = results.filter(({ fix }) => fix !== undefined);
  const together = editsFor(text, root, fixes, style);
  if (together) return { edits: together, results };
  const alone = fixes.filter((fix) => editsFor(text, root, [fix], style));
  // Fields that were found within new rows are wrong within the old ones.
  const isRuleEach = ({ path }: RepairResult) => path.length === 3 && path[2] === 'each';
  const lostRows = fixes.filter((fix) => isRuleEach(fix) && !alone.includes(fix));
  const safe = alone.filter(({ path }) => !lostRows.some((each) => each.path[1] === path[1]));
  const edits = editsFor(text, root, safe, style);
  const refused = ({ fix, ...result }: RepairResult): RepairResult => ({
    ...result,
    explanation: `Writing \`${yamlValue(fix)}\` here would change more than this, as through a YAML anchor; edit it by hand.`,
  });
  return {
    edits: edits ?? [],
    results: results.map((result) =>
      fixes.includes(result) && !(edits && safe.includes(result)) ? refused(result) : result,
    ),
  };
}
