// Holds and refreshes the data that the page shows.
import { messageOf } from '../../core/errors.ts';
import type { Action, FieldList, ListName, RepairView, RunView, SpiderList, SpiderView } from '../api.ts';
import type { DataSource } from './data-source.ts';
import { Pager } from './pager.ts';
import { linkTo, readRoute } from './route.ts';

const FIELDS_MS = 5000;
const MAIN_BUTTON = '.controls .primary';

export type AnyPager = { [Name in ListName]: Pager<Name> }[ListName];

export type Panel = 'start' | 'download';

/** Whether the run has a warning that a new selector may mend. */
export const mayBeRepaired = ({ warnings }: RunView): boolean =>
  warnings.some(({ code }) => code === 'never_matched' || code === 'coverage_fell');

/** Holds the page's state. The views read it, and every change ends in `draw`. */
export class App {
  route = readRoute();
  list: SpiderList | undefined;
  run: RunView | undefined;
  fields: FieldList | undefined;
  pager: AnyPager | undefined;
  repair: RepairView | undefined;
  /** What is open below the buttons, and why the server refused the form there. */
  panel: Panel | undefined;
  formError: string | undefined;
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
    const before = this.route;
    this.route = readRoute();
    if (this.route.spider !== before.spider) this.panel = undefined;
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
    // The second button is gone once the run is going.
    if (document.activeElement === document.body) document.querySelector<HTMLElement>(MAIN_BUTTON)?.focus();
  }

  /** Starts a run from the form, which stays open if the server refuses it. */
  async start(params: Record<string, string>): Promise<void> {
    const { spider = '' } = this.route;
    this.formError = await this.source.act?.(spider, 'start', params).then(() => undefined, messageOf);
    if (!this.formError) location.hash = linkTo({ spider });
    await this.refresh();
    if (!this.formError) this.closePanel(MAIN_BUTTON);
  }

  togglePanel(panel: Panel): void {
    [this.panel, this.formError] = [this.panel === panel ? undefined : panel, undefined];
    this.draw();
    document.querySelector<HTMLElement>('.panel :is(input, select, a)')?.focus();
  }

  /** The focus goes back to the button that opened it. */
  closePanel(button = '.controls [aria-expanded=true]'): void {
    document.querySelector<HTMLElement>(button)?.focus();
    this.panel = undefined;
    this.draw();
  }

  async proposeRepair(run: RunView): Promise<void> {
    this.actionError = await this.source.repair?.(run, 'POST').then(() => undefined, messageOf);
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
    const hasEnded = this.run?.status === 'running' && run?.status !== 'running';
    this.#show(run);
    if (hasMoved || hasEnded || this.pager?.loadError) this.pager?.refresh(hasEnded);
    const repair = run && mayBeRepaired(run) ? await source.repair?.(run, 'GET') : undefined;
    if (isCurrent()) this.repair = repair;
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
    [this.fields, this.pointer, this.repair] = [undefined, undefined, undefined];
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
