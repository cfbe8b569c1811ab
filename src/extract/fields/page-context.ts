// Holds the state of one page while its fields are read.

import { type AnyNode, type Document, Node } from 'domhandler';
import type { Item, Tally } from '../../core/item.ts';
import { type Json, toText } from '../../core/json.ts';
import type { SkipReason } from '../../core/reasons.ts';
import { type BodyOptions, PageBody, parseHtml } from '../../documents/body.ts';
import { isElement } from '../../documents/nodes.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { FieldTrace, PageInput } from '../types.ts';
import { PageBudget } from './budget.ts';

/** What a selector finds, and what the next one searches: the page itself, a node or a JSON value. */
export type Match = PageBody | AnyNode | Json;

export const isNode = (match: Match): match is AnyNode => match instanceof Node;

/** A row of `each`, or a match of a field with `fields`, and where it stands. The outermost is the page. */
export interface RowMatch {
  match: Match;
  /** Its name, if it is a member of a JSON object. */
  key: string | null;
  /** From 1, within its parent. */
  index: number;
  parent: RowMatch | undefined;
}

/** Gathers the reasons why fields came out as they did. */
export class Tracer {
  readonly #traces = new Map<string, FieldTrace>();
  /** The row being read. Undefined for what is read once for the page. */
  row: number | undefined;

  note(field: string, text: string): void {
    const key = `${this.row} ${field}`;
    const trace = this.#traces.get(key) ?? { field, ...(this.row !== undefined && { row: this.row }), notes: [] };
    this.#traces.set(key, trace);
    if (trace.notes.length < 10 && !trace.notes.includes(text)) trace.notes.push(text);
  }

  get traces(): FieldTrace[] {
    return [...this.#traces.values()];
  }
}

/** The start of a value, for a trace. */
export function excerpt(value: Json): string {
  const text = toText(value);
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60).toWellFormed()}…` : text);
}

/** One page while its fields are read: its body, and what the fields have found and reported so far. */
export class PageContext {
  readonly body: PageBody;
  readonly budget: PageBudget;
  readonly nesting: number;
  readonly pageRow: RowMatch;
  /** The innermost row that is being read. */
  row: RowMatch;
  /** The paths of the fields whose source has found something. */
  readonly found = new Set<string>();
  /** Links left out, by reason. */
  readonly skipped: Tally<SkipReason> = {};
  unreadable: Tally | undefined;
  guessed: Set<string> | undefined;
  /** Whether some selector has given a value. */
  selected = false;
  /** The first `required` field of the current row that has no value. */
  missing: string | undefined;
  /** If set, it gathers what fields take from the body, to tell one page of a list from the last. */
  content: Json[] | undefined;
  /** The entry of `cases` that gave the latest value. The stages beside `cases` go by its source. */
  chosenCase: FieldOptions | undefined;
  /** What `item` stands for, outermost first: the carried row, the current row, the objects open within it. */
  readonly objects: Item[] = [];
  #fragment: { html: string; tree: Document } | undefined;
  #embedded: Map<string, Map<Match, Json | undefined>> | undefined;

  /** Calls of the form `page.tracer?.note(…)` cost nothing without a tracer: their arguments are not evaluated. */
  constructor(
    readonly input: PageInput,
    options: BodyOptions,
    readonly tracer?: Tracer,
  ) {
    this.body = input.parsed ?? new PageBody(input.response, options);
    this.budget = new PageBudget(this.body.size);
    this.nesting = options.nesting;
    this.pageRow = { match: this.body, key: null, index: 1, parent: undefined };
    this.row = this.pageRow;
  }

  /** Reads something with this row as the current one. */
  within<T>(row: RowMatch, read: (scope: Match, page: PageContext) => T): T {
    const outer = this.row;
    this.row = row;
    const result = read(row.match, this);
    this.row = outer;
    return result;
  }

  /** The values for templates. As in a joined item, an inner field wins unless it is null. */
  templateValues(): { item: Item; page: { url: string } } {
    const item: Item = {};
    for (const object of this.objects) {
      for (const [name, value] of Object.entries(object)) if (value !== null) item[name] = value;
    }
    return { item, page: { url: this.input.response.url } };
  }

  /** The page as its tree, its JSON value or its text. Any other match stays as it is. */
  contentOf(match: Match): AnyNode | Json {
    if (!(match instanceof PageBody)) return match;
    if (match.kind === 'binary') return null;
    if (match.kind === 'text') return match.text;
    return match.kind === 'json' && match.json !== undefined ? match.json : match.tree;
  }

  /** The node that CSS and XPath search. A string is read as HTML. */
  nodeOf(match: Match): AnyNode | undefined {
    const content = this.contentOf(match);
    if (typeof content !== 'string') return isNode(content) ? content : undefined;
    // The fields of one row come one after the other, so the last string is the only one worth keeping.
    if (this.#fragment?.html !== content) {
      this.budget.spendText(content.length);
      this.#fragment = { html: content, tree: parseHtml(content, this.nesting) };
    }
    return this.#fragment.tree;
  }

  isXml(node: AnyNode): boolean {
    if (this.body.kind !== 'xml') return false;
    return isElement(node) ? node.namespace === undefined : node.type !== 'root' || node === this.body.tree;
  }

  /** The JSON inside a node or a string, parsed once however many fields read it. */
  embedded(match: Match, variable: string, parse: () => Json | undefined): Json | undefined {
    this.#embedded ??= new Map();
    const parsed = this.#embedded.get(variable) ?? new Map<Match, Json | undefined>();
    this.#embedded.set(variable, parsed);
    if (!parsed.has(match)) parsed.set(match, parse());
    return parsed.get(match);
  }
}

/** For a reader that walks the whole page: rows share its result. */
export function oncePerPage<T>(read: (body: PageBody) => T): (page: PageContext) => T {
  const results = new WeakMap<PageContext, T>();
  return (page) => {
    const result = results.get(page) ?? read(page.body);
    results.set(page, result);
    return result;
  };
}
