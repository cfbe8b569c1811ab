// Pages through and searches one of a run's lists.
import { messageOf } from '../../core/errors.ts';
import type { ListElements, ListName, ListPage, RunView } from '../api.ts';
import type { DataSource } from './data-source.ts';

const PAGE_SIZE = 25;
const TYPING_MS = 200;

/** Loads one of a run's lists a page at a time. */
export class Pager<Name extends ListName> {
  search = '';
  page: ListPage<ListElements[Name]> | undefined;
  isLoading = false;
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

  /** Only the last page can grow, and a search is too costly to repeat unasked. */
  refresh(): void {
    if (!this.isLoading && (!this.page || this.loadError || (this.page.next === null && !this.search)))
      void this.#load();
  }

  find(search: string): void {
    this.close();
    this.#typing = setTimeout(() => {
      [this.search, this.#starts] = [search.trim(), [0]];
      void this.#load();
      this.draw();
    }, TYPING_MS);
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
    this.isLoading = true;
    while (this.isLoading) {
      const query = { after: page.next ?? 0, limit: PAGE_SIZE - page.entries.length, search: this.search };
      const part = await this.source.list(this.run, this.name, query).catch(messageOf);
      if (loadId !== this.#loadId) return;
      this.loadError = typeof part === 'string' ? part : undefined;
      if (typeof part !== 'string') {
        page = { entries: [...page.entries, ...part.entries], next: part.next };
        this.page = page;
      }
      this.isLoading = !this.loadError && this.search !== '' && page.next !== null && page.entries.length < PAGE_SIZE;
      this.draw();
    }
  }
}
