// Puts one entry under `tests` by adding to the spider's text, so that everything else stays as it was written.
import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { CrawlError } from '../../core/errors.ts';
import { toList } from '../../core/lists.ts';
import { decodeUserFile, userFileEncoding } from '../../core/user-file.ts';
import type { SpiderTest } from '../../spec/spider.generated.ts';
import type { MapNode, Origin, SourceNode } from '../../spider/source.ts';
import { parseYaml } from '../../spider/yaml/parse.ts';

export type TextRange = { start: number; end: number };
export type Edit = TextRange & { text: string };

export const rangeOf = (origin: Origin): TextRange => (origin && 'start' in origin ? origin : { start: 0, end: 0 });
const insertion = (at: number, text: string): Edit => ({ start: at, end: at, text });

/** All that is added is ASCII, which every encoding can hold. */
const json = (value: unknown, indent?: string) =>
  JSON.stringify(value, undefined, indent).replace(
    /[^\n\t -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

function inline(value: unknown): string {
  if (typeof value === 'object' && value !== null) {
    const pairs = Object.entries(value).map(([key, entry]) => `${key}: ${json(entry)}`);
    return `{ ${pairs.join(', ')} }`;
  }
  const plain = stringify(value, { lineWidth: 0 }).trimEnd();
  return /^[ -~]*$/.test(plain) ? plain : json(value);
}

export function dataOf(node: SourceNode): unknown {
  if (node.kind === 'scalar') return node.value;
  if (node.kind === 'list') return node.items.map(dataOf);
  return Object.fromEntries([...node.entries].map(([key, entry]) => [key, dataOf(entry.node)]));
}

/** Works out the edits that write a test's entry in the style of the text around it. */
class TestEntryEditor {
  constructor(private readonly text: string) {}

  /** `index` is that of the entry to replace, or past the last. */
  edits(root: MapNode, test: SpiderTest, index: number): Edit[] {
    const tests = root.entries.get('tests');
    if (!tests) {
      if (this.#isFlow(root)) return [this.#appendInFlow(root, (indent) => `"tests": ${json([test], indent)}`)];
      const margin = this.#margin(rangeOf(root.origin).start);
      const dash = /^rules:.*[\r\n]+(?:\s*#.*[\r\n]+)*( *)- /m.exec(this.text)?.[1] ?? `${margin}  `;
      const end = /[\r\n]+(?:\.\.\.|---)(?:\s|$)/.exec(this.text.slice(this.#lastValueEnd(root)));
      const at = end ? this.#lastValueEnd(root) + end.index : this.#lineEnd(this.text.trimEnd().length);
      const gap = /(?:\r\n|\n|\r(?!\n)){2}\w/.test(this.text.slice(rangeOf(root.origin).start)) ? '\n' : '';
      return [insertion(at, `\n${gap}${margin}tests:${this.#block(test, dash)}`)];
    }
    const { node } = tests;
    const range = rangeOf(node.origin);
    const old = node.kind === 'list' ? node.items[index] : index === 0 ? node : undefined;
    if (old?.kind === 'map') return this.#change(old, test);
    if (node.kind === 'list' && !this.#isFlow(node))
      return [insertion(this.#lineEnd(this.#lastValueEnd(node)), this.#block(test, this.#margin(range.start)))];
    if (node.kind === 'list' && (node.items.length > 0 || this.#isFlow(root)))
      return [this.#appendInFlow(node, (indent) => json(test, indent))];
    if (node.kind === 'list') {
      const gone = { start: this.text.slice(0, range.start).trimEnd().length, end: range.end, text: '' };
      return [
        gone,
        insertion(this.#lineEnd(range.end), this.#block(test, `${this.#margin(rangeOf(tests.key).start)}  `)),
      ];
    }
    // A single test becomes a list.
    if (this.#isFlow(node)) return [{ ...range, text: `[${this.text.slice(range.start, range.end)}, ${json(test)}]` }];
    const end = this.#lineEnd(this.#lastValueEnd(node));
    const first = this.text
      .slice(range.start, end)
      .replace(/\r\n?|\n/g, '\n  ')
      .replace(/^ +$/gm, '');
    return [{ start: range.start, end, text: `- ${first}${this.#block(test, this.#margin(range.start))}` }];
  }

  #change(old: MapNode, test: SpiderTest): Edit[] {
    return Object.entries(test).flatMap(([key, value]): Edit[] => {
      const node = old.entries.get(key)?.node;
      const isFlow = this.#isFlow(old);
      if (node && isDeepStrictEqual(dataOf(node), value)) return [];
      if (node) {
        const range = { start: rangeOf(node.origin).start, end: this.#lastValueEnd(node) };
        return [{ ...range, text: isFlow ? json(value) : inline(value) }];
      }
      if (isFlow) return [this.#appendInFlow(old, () => `"${key}": ${json(value)}`)];
      const line = `\n${this.#margin(rangeOf(old.origin).start)}${key}: ${inline(value)}`;
      return [insertion(this.#lineEnd(this.#lastValueEnd(old)), line)];
    });
  }

  #block(test: SpiderTest, margin: string): string {
    const lines = Object.entries(test).map(([key, value]) => `${key}: ${inline(value)}`);
    return lines.map((line, index) => `\n${margin}${index === 0 ? '- ' : '  '}${line}`).join('');
  }

  /** Adds to `[…]` or `{…}`: on lines of its own if the entries before it have theirs. */
  #appendInFlow(node: SourceNode, write: (indent?: string) => string): Edit {
    const last = this.#children(node).at(-1);
    const { start } = rangeOf(node.origin);
    if (!last) return insertion(start + 1, write());
    const at = Math.max(rangeOf(last.origin).end, start + 1);
    const margin = /^[[{][ \t]*[\r\n]+([ \t]*)/.exec(this.text.slice(start, at))?.[1];
    if (margin === undefined) return insertion(at, `, ${write()}`);
    const step = /[\r\n]([ \t]+)\S/.exec(this.text)?.[1] ?? '  ';
    return insertion(at, `,\n${write(step)}`.replaceAll('\n', `\n${margin}`));
  }

  #children(node: SourceNode): SourceNode[] {
    if (node.kind === 'scalar') return [];
    return node.kind === 'list' ? node.items : [...node.entries.values()].map((entry) => entry.node);
  }

  /** The range of a block takes in the line end, and comments, after it. */
  #lastValueEnd(node: SourceNode): number {
    const { start, end } = rangeOf(node.origin);
    const last = this.#isFlow(node) ? undefined : this.#children(node).at(-1);
    // The origin of an alias is that of its anchor, further up.
    if (last && rangeOf(last.origin).start >= start) return this.#lastValueEnd(last);
    return this.text.slice(0, end).trimEnd().length;
  }

  #isFlow({ origin }: SourceNode): boolean {
    return /[[{]/.test(this.text.charAt(rangeOf(origin).start));
  }

  #margin(at: number): string {
    const lineStart = Math.max(this.text.lastIndexOf('\n', at), this.text.lastIndexOf('\r', at)) + 1;
    return ' '.repeat(at - lineStart);
  }

  #lineEnd(at: number): number {
    return at + this.text.slice(at).search(/[\r\n]|$/);
  }
}

function withTest(text: string, test: SpiderTest, index: number): string | undefined {
  const { root } = parseYaml(text);
  if (root?.kind !== 'map') return undefined;
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  let edited = text;
  for (const edit of new TestEntryEditor(text)
    .edits(root, test, index)
    .sort((a, b) => a.start - b.start)
    .reverse())
    edited = edited.slice(0, edit.start) + edit.text.replaceAll('\n', lineEnd) + edited.slice(edit.end);
  // Anchors and merges can make an edit mean more than it says, so the result is read back.
  const meaning = (node: SourceNode) => {
    const { tests, ...rest } = dataOf(node) as { tests?: SpiderTest | SpiderTest[] };
    return { rest, tests: toList(tests) };
  };
  const intended = meaning(root);
  intended.tests[index] = test;
  const after = parseYaml(edited).root;
  return after && isDeepStrictEqual(meaning(after), intended) ? edited : undefined;
}

/** A file's bytes after an edit of its text, in the same encoding. Undefined if that cannot be done exactly. */
export async function editedBytes(
  bytes: Buffer,
  edit: (text: string) => string | undefined,
): Promise<Buffer | undefined> {
  const encoding = userFileEncoding(bytes);
  const text = await decodeUserFile(bytes);
  // A legacy file may be in any code page, so each of its characters goes back to the byte that it came from.
  const byteOf = new Map(encoding === 'windows-1252' ? Array.from(text, (unit, at) => [unit, bytes[at]]) : []);
  const encode = (content: string) => {
    if (encoding === 'utf-8') return Buffer.from(content);
    if (encoding === 'windows-1252')
      return Buffer.from(Array.from(content, (unit) => byteOf.get(unit) ?? unit.charCodeAt(0)));
    const units = Buffer.from(content, 'utf16le');
    return encoding === 'utf-16be' ? units.swap16() : units;
  };
  const marks = bytes.subarray(0, Math.max(0, bytes.length - encode(text).length));
  const edited = Buffer.concat([marks, encode(text)]).equals(bytes) ? edit(text) : undefined;
  const result = edited === undefined ? undefined : Buffer.concat([marks, encode(edited)]);
  return result && (await decodeUserFile(result)) === edited ? result : undefined;
}

/** The bytes of the spider file with this test at `index`. */
export async function spiderWithTest(real: string, shown: string, test: SpiderTest, index: number): Promise<Buffer> {
  const edited = await editedBytes(fs.readFileSync(real), (text) => withTest(text, test, index));
  if (edited) return edited;
  const advice = 'Write `tests` as a plain list with no aliases or merges, and save the file as UTF-8.';
  throw new CrawlError(`${shown}: the test cannot be added without changing something else. ${advice}`);
}
