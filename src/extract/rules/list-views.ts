// Joins what a list gave at each step in the browser, so that each row is written once.
import { hash } from 'node:crypto';
import type { Tally } from '../../core/item.ts';
import { stringifyJson } from '../../core/json.ts';
import type { FoundRequest, ListMemory, Paging } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import type { PageContext } from '../fields/page-context.ts';
import { plainValue } from '../fields/parts.ts';
import type { PageResult, Row, ViewEntry } from '../types.ts';
import type { ListEntry } from './page-end.ts';
import { MOST_COMPARED_ROWS, markOf, splitMarks } from './row-repeats.ts';
import type { CompiledRule } from './rule.ts';

/** Stands between the views of a list where one response must hold them all, as in a recorded test. */
const VIEW_BREAK = '\n<!-- spiderfile: the list went on -->\n';

const digestOf = (value: unknown) => hash('sha1', stringifyJson(value), 'base64url');

export const joinViews = (bodies: Uint8Array[]): Buffer =>
  Buffer.concat(bodies.flatMap((body, index) => (index > 0 ? [Buffer.from(VIEW_BREAK), body] : [body])));

export function splitViews(response: HttpResponse): HttpResponse[] {
  const bodies = response.rendered ? Buffer.from(response.body).toString().split(VIEW_BREAK) : [];
  return bodies.length > 1 ? bodies.map((body) => ({ ...response, body: Buffer.from(body) })) : [response];
}

/** What tells the entries of one view from those of another. */
export function viewEntriesOf(entries: ListEntry[], rule: CompiledRule, page: PageContext): ViewEntry[] {
  const hasEach = rule.each !== undefined;
  const rankFields = rule.paginator?.rankFields;
  return entries.map(({ scope, content, rows }) => {
    const text = digestOf(hasEach ? plainValue(scope, page) : null);
    const values = hasEach ? undefined : content.flat().map(digestOf);
    return { text, key: digestOf([text, content]), rows: rows.length, rankFields, ...(values && { values }) };
  });
}

interface Entry extends Omit<ViewEntry, 'rows'> {
  rows: Row[];
}

/** Whether a view begins with the entries of the one before it. Their values may differ, as lazy images do. */
function continues(view: Entry[], before: Entry[]): boolean {
  const earlierValues = before[0]?.values;
  if (earlierValues) {
    const values = new Set(view[0]?.values);
    return earlierValues.every((value) => values.has(value));
  }
  if (!before.every(({ text }, index) => view[index]?.text === text)) return false;
  // Rows that all have the same text, such as pictures, may as well be the next page's.
  return view.length > before.length || new Set(before.map(({ text }) => text)).size > 1;
}

function highest<Name extends string>(
  one: Tally<Name> | undefined,
  other: Tally<Name> | undefined,
): Tally<Name> | undefined {
  if (!one || !other) return one ?? other;
  const most: Tally<Name> = { ...one };
  for (const name of Object.keys(other) as Name[]) most[name] = Math.max(one[name] ?? 0, other[name] ?? 0);
  return most;
}

/** Gathers the views of a list: the page after each click or scroll. */
export class ListViews {
  /** In the order in which they first showed. */
  readonly #entries: Entry[] = [];
  /** Equal rows that show at the same time are different rows, so a key may have several. */
  readonly #byKey = new Map<string, Entry[]>();
  readonly #links = new Set<string>();
  readonly #requests = new Map<string, FoundRequest>();
  /** The marks of the rows on earlier pages, if a click led to this one. */
  readonly #earlier: ReadonlySet<string>;
  #shown: Entry[] = [];
  /** Of the last view that had any. */
  #lastShown: ReadonlySet<Entry> = new Set();
  #rest: PageResult | undefined;

  constructor(private readonly paging?: Paging) {
    this.#earlier = new Set([...splitMarks(paging?.first?.marks), ...splitMarks(paging?.last?.marks)]);
  }

  /** `isNew` if the view has something that no other had. `holdsLast` if the view before it is needed no more. */
  add({ entries = [], rows, links, requests = [], ...rest }: PageResult): { isNew: boolean; holdsLast: boolean } {
    let taken = 0;
    const view = entries.map((entry): Entry => {
      taken += entry.rows;
      return { ...entry, rows: rows.slice(taken - entry.rows, taken) };
    });
    const [entriesBefore, linksBefore] = [this.#entries.length, this.#links.size + this.#requests.size];
    const isWholePage = view[0]?.values !== undefined;
    const hasGrown = isWholePage && (view[0]?.values?.length ?? 0) > (this.#shown[0]?.values?.length ?? 0);
    const isContinued = continues(view, this.#shown);
    const kept = isContinued ? this.#shown : [];
    for (const [index, entry] of kept.entries()) this.#update(entry, view[index] ?? entry);
    this.#shown = [...kept, ...this.#placeAll(view.slice(kept.length), kept)];
    if (view.length > 0) this.#lastShown = new Set(this.#shown);

    for (const link of links) this.#links.add(link);
    for (const request of requests) this.#requests.set(digestOf(request), request);
    const holdsLinks = new Set(links).size + requests.length >= this.#links.size + this.#requests.size;
    this.#addRest({ ...rest, rows: [], links: [] });
    const hasNewLinks = this.#links.size + this.#requests.size > linksBefore;
    const hasNewEntry = this.#entries.slice(entriesBefore).some((entry) => !this.#wasEarlier(entry));
    return {
      isNew: hasNewEntry || (isWholePage && (hasNewLinks || (hasGrown && isContinued))),
      holdsLast: isContinued && holdsLinks,
    };
  }

  /** What all the views gave. */
  get result(): PageResult {
    for (const [index, { rows, rankFields = [] }] of this.#entries.entries())
      for (const { item } of rows) for (const field of rankFields) if (field in item) item[field] = index + 1;
    const rows = this.#entries.flatMap((entry) => (this.#wasEarlier(entry) ? [] : entry.rows));
    const repeated = this.#entries.reduce((sum, entry) => sum + entry.rows.length, 0) - rows.length;
    return {
      ...this.#rest,
      rows,
      links: [...this.#links],
      ...(this.#requests.size > 0 && { requests: [...this.#requests.values()] }),
      ...(repeated > 0 && { dropped: { ...this.#rest?.dropped, repeated_page: repeated } }),
    };
  }

  /** For the page that a click leads to. Undefined if this page had nothing new, so that the list ends with it. */
  get memory(): ListMemory | undefined {
    const marks = this.#entries.slice(-MOST_COMPARED_ROWS).map(({ key }) => markOf(key));
    const last = { digest: digestOf([marks, [...this.#links]]), marks: marks.join('') };
    const isKnown = [this.paging?.first, this.paging?.last].some((page) => page?.digest === last.digest);
    const hasNewEntry = this.#entries.some((entry) => entry.values !== undefined || !this.#wasEarlier(entry));
    return hasNewEntry && !isKnown ? { first: this.paging?.first ?? last, last } : undefined;
  }

  #wasEarlier({ key }: Entry): boolean {
    return this.#earlier.size > 0 && this.#earlier.has(markOf(key));
  }

  #index(entry: Entry): void {
    const equal = this.#byKey.get(entry.key);
    if (equal) equal.push(entry);
    else this.#byKey.set(entry.key, [entry]);
  }

  /** The entry stays known by its old key too. */
  #update(entry: Entry, now: Entry): void {
    const isChanged = entry.key !== now.key;
    Object.assign(entry, now);
    if (isChanged) this.#index(entry);
  }

  /** For each of a view's entries after `kept`, the one that it has shown as before, or else itself as a new one. */
  #placeAll(entries: Entry[], kept: Entry[]): Entry[] {
    const used = new Set(kept);
    const goesOn = entries.some(({ key }) => !this.#byKey.has(key));
    // Rows that have gone come back if the list wraps or is redrawn. Where it goes on, they are only equal to those.
    let isPastGone = goesOn && kept.length > 0;
    return entries.map((entry) => {
      const equal = this.#byKey.get(entry.key)?.filter((other) => !used.has(other)) ?? [];
      const stillShown = equal.find((other) => this.#lastShown.has(other));
      const known = stillShown ?? (isPastGone ? undefined : equal[0]);
      if (goesOn && (stillShown || !known)) isPastGone = true;
      if (!known) {
        this.#entries.push(entry);
        this.#index(entry);
      }
      used.add(known ?? entry);
      return known ?? entry;
    });
  }

  /** Views overlap, so their counts cannot be added up. Each is that of the view with the most. */
  #addRest(now: PageResult): void {
    const before = this.#rest ?? now;
    const hasRows = this.#shown.length > 0;
    const isFirstWithRows = hasRows && this.#shown.length === this.#entries.length;
    const missed = isFirstWithRows
      ? now.missed
      : before.missed?.filter((field) => !hasRows || now.missed?.includes(field));
    const guessed = [...new Set([...(before.guessed ?? []), ...(now.guessed ?? [])])];
    this.#rest = {
      ...now,
      ...before,
      skipped: highest(before.skipped, now.skipped),
      unreadable: highest(before.unreadable, now.unreadable),
      missed: missed?.length ? missed : undefined,
      guessed: guessed.length > 0 ? guessed : undefined,
    };
  }
}
