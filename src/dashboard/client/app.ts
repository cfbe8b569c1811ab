// Holds and refreshes the data that the page shows.
import { messageOf } from '../../core/errors.ts';
import type { Action, FieldList, ListName, RunView, SpiderList, SpiderView } from '../api.ts';
import type { DataSource } from './data-source.ts';
import { Pager } from './pager.ts';
import { linkTo, readRoute } from './route.ts';

const FIELDS_MS = 5000;

export type AnyPager = { [Name in ListName]: Pager<Name> }[ListName];

/** Holds the page's state. The views read it, and every change ends in `draw`. */
export class App {
  route = readRoute();
  list: SpiderList | undefined;
  run: RunView | undefined;
  fields: FieldList | undefined;
  pager: AnyPager | undefined;
  /** The point in time that is pointed at, in all the charts. */
  pointer: number | undefined;
  /** Why the page is out of date, and why a button did nothing. */
  loadError: string | undefined;
  actionError: string | undefined;
  #reading = Promise.resolve();
  #fieldsRead = { at: 0, items: 0 };

  constructor(
    readonly source: DataSource,
    readonly draw: () => void,
  ) {}

  get spider(): SpiderView | undefined {
    return this.list?.spiders.find(({ name }) => name === this.route.spider);
  }

  navigate(): void {
    this.route = readRoute();
    const { spider, run = this.spider?.runs[0]?.run } = this.route;
    if (!this.source.report && (this.run?.spider !== spider || this.run?.run !== run)) this.#show(undefined);
    this.actionError = undefined;
    this.#openTab();
    this.draw();
    void this.refresh();
  }

  async act(action: Action): Promise<void> {
    const { spider = '' } = this.route;
    this.actionError = await this.source.act?.(spider, action).then(() => undefined, messageOf);
    if (action === 'start' && !this.actionError) location.hash = linkTo({ spider });
    await this.refresh();
  }

  point(index: number | undefined): void {
    if (index === this.pointer) return;
    this.pointer = index;
    this.draw();
  }

  /** Reads run one at a time, so that an older answer never replaces a newer one. */
  refresh(): Promise<void> {
    const read = async () => {
      this.loadError = await this.#read().then(() => undefined, messageOf);
      this.draw();
    };
    this.#reading = this.#reading.then(read, read);
    return this.#reading;
  }

  async #read(): Promise<void> {
    const { source, route } = this;
    const isCurrent = () => route === this.route;
    this.list = await source.spiders?.();
    const id = this.spider && (route.run ?? this.spider.runs[0]?.run);
    const run = id && route.spider ? await source.run(route.spider, id) : source.report?.run;
    if (!isCurrent()) return;
    const hasMoved = run?.duration_ms !== this.run?.duration_ms;
    this.#show(run);
    if (hasMoved || this.pager?.loadError) this.pager?.refresh();
    if (!run || route.tab !== 'fields') return;
    const { at, items } = this.#fieldsRead;
    if (this.fields && (items === run.items || Date.now() - at < FIELDS_MS)) return;
    const fields = await source.fields(run);
    if (isCurrent()) [this.fields, this.#fieldsRead] = [fields, { at: Date.now(), items: run.items }];
  }

  #show(run: RunView | undefined): void {
    const isSame = run?.run === this.run?.run;
    this.run = run;
    if (isSame) return;
    [this.fields, this.pointer] = [undefined, undefined];
    this.#openTab();
  }

  #openTab(): void {
    const { tab } = this.route;
    this.pager?.close();
    const isList = tab !== 'overview' && tab !== 'fields' && tab !== 'runs';
    this.pager = this.run && isList ? (new Pager(this.source, this.run, tab, this.draw) as AnyPager) : undefined;
    this.pager?.refresh();
  }
}
