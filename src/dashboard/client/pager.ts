// Pages through, searches and sorts one of a run's lists.
import { messageOf } from '../../core/errors.ts';
import type { ChangeKind, ListElements, ListName, ListPage, RunView, SortOrder } from '../api.ts';
import type { DataSource } from './data-source.ts';

const PAGE_SIZE = 25;
const LOG_PAGE_SIZE = 100;
const TYPING_MS = 200;

/** Loads one of a run's lists a page at a time. */
export class Pager<Name extends ListName> {
  search = '';
  sort: string | undefined;
  order: SortOrder | undefined;
  kind: ChangeKind | undefined;
  page: ListPage<ListElements[Name]> | undefined;
  isLoading = false;
  /** The run has gone on since this search, sort or comparison was made. */
  isBehind = false;
  loadError: string | undefined;
  /** The positions of the items that are shown in full. */
  readonly opened = new Set<number>();
  /** Where each page up to this one began. */
  #starts = [0];
  #loadId = 0;
  #typing: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly source: DataSource,
    private readonly run: RunView,
    readonly name: Name,
    readonly draw: () => void,
  ) {}

  get number(): number {
    return this.#starts.length;
  }

  get hasNext(): boolean {
    return !this.isLoading && typeof this.page?.next === 'number';
  }

  /** A search, a sort or a comparison is not repeated unasked before the run has ended. */
  get isCostly(): boolean {
    return this.search !== '' || this.sort !== undefined || this.name === 'changes';
  }

  /** Follows a run that has gone on. Of a plain list, only the last page can grow. */
  refresh(hasEnded = false): void {
    const { isCostly } = this;
    const isStale = isCostly ? hasEnded && this.number === 1 : this.page?.next === null;
    this.isBehind = isCostly && this.page !== undefined;
    const isWanted = !this.page || this.loadError !== undefined || isStale;
    if (isWanted && (hasEnded || !this.isLoading)) void this.#load();
  }

  find(search: string): void {
    clearTimeout(this.#typing);
    this.#typing = setTimeout(() => {
      this.search = search.trim();
      this.restart();
    }, TYPING_MS);
  }

  /** Ascending, then descending, then in the order of the run again. */
  sortBy(field: string): void {
    if (this.sort !== field) [this.sort, this.order] = [field, 'asc'];
    else if (this.order === 'asc') this.order = 'desc';
    else [this.sort, this.order] = [undefined, undefined];
    this.restart();
  }

  showOnly(kind: ChangeKind | undefined): void {
    this.kind = kind;
    this.restart();
  }

  /** Goes to the first page, as the run is now. */
  restart(): void {
    this.#starts = [0];
    void this.#load();
    this.draw();
  }

  forward(): void {
    if (!this.hasNext) return;
    this.#starts.push(this.page?.next ?? 0);
    void this.#load();
  }

  back(): void {
    if (this.number === 1) return;
    this.#starts.pop();
    void this.#load();
  }

  /** Gives up a search that is under way. */
  close(): void {
    clearTimeout(this.#typing);
    this.#loadId++;
    this.isLoading = false;
  }

  /** The server searches a stretch at a time, so a page may take many requests. */
  async #load(): Promise<void> {
    const loadId = ++this.#loadId;
    let page: ListPage<ListElements[Name]> = { entries: [], next: this.#starts.at(-1) ?? 0 };
    const { search, sort, order, kind } = this;
    const size = this.name === 'log' ? LOG_PAGE_SIZE : PAGE_SIZE;
    this.isLoading = true;
    if (this.number === 1) this.isBehind = false;
    while (this.isLoading) {
      const query = { after: page.next ?? 0, limit: size - page.entries.length, search, sort, order, kind };
      const part = await this.source.list(this.run, this.name, query).catch(messageOf);
      if (loadId !== this.#loadId) return;
      this.loadError = typeof part === 'string' ? part : undefined;
      if (typeof part !== 'string') {
        page = { ...part, entries: [...page.entries, ...part.entries] };
        this.page = page;
      }
      this.isLoading = !this.loadError && search !== '' && page.next !== null && page.entries.length < size;
      this.draw();
    }
  }
}
