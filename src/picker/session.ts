// One person's work in the picker: applies their actions in order, and keeps the states for undoing.
import path from 'node:path';
import pLimit from 'p-limit';
import type { ParsedPage } from '../authoring/infer/page.ts';
import type { SpiderDraft } from '../authoring/new/draft.ts';
import type { Site } from '../authoring/new/site.ts';
import { planForPages } from '../authoring/page-loader.ts';
import { CrawlError } from '../core/errors.ts';
import { parseSpider } from '../spider/load.ts';
import type { ActionRequest, SavedView, View } from './api.ts';
import { type Edit, Editor } from './edits.ts';
import { Pages } from './pages.ts';
import { previewItems } from './preview.ts';
import type { Saver } from './save.ts';
import { type State, stateOf } from './state.ts';
import { viewOf } from './view.ts';

export interface SessionContext {
  site: Site;
  saver: Saver;
  /** The spider's text, as it would be in this file. */
  write(draft: SpiderDraft, file: string): string;
  /** What holds for the whole session, and the user should know. */
  warnings: string[];
  onSave(saved: SavedView): void;
  onQuit(): void;
}

/** An action that fails changes nothing. */
export class Session {
  readonly pages = new Pages();
  readonly #inOrder = pLimit(1);
  readonly #earlier: State[] = [];
  #undone: State[] = [];
  #state: State;
  #saved: { text: string; view: SavedView } | undefined;

  constructor(
    first: State,
    private readonly context: SessionContext,
  ) {
    this.#state = first;
  }

  get unsavedSpider(): string | undefined {
    const text = this.#textOf(this.#state);
    return text === '' || text === this.#saved?.text ? undefined : text;
  }

  view(): Promise<View> {
    return this.#inOrder(() => this.#view());
  }

  perform(action: ActionRequest): Promise<View> {
    return this.#inOrder(async () => {
      await this.#perform(action);
      return this.#view();
    });
  }

  async #perform(action: ActionRequest): Promise<void> {
    if ('element' in action && this.pages.find(action.shown) !== this.#state.shown)
      throw new CrawlError('That click was on a page that is no longer shown.');
    switch (action.type) {
      case 'undo':
        return this.#step(this.#earlier, this.#undone);
      case 'redo':
        return this.#step(this.#undone, this.#earlier);
      case 'show':
        return this.#show(this.pages.find(action.page));
      case 'save':
        return this.#save(action.file.trim(), action.replace);
      case 'quit':
        return this.context.onQuit();
      default:
        return this.#edit(action);
    }
  }

  #step(from: State[], to: State[]): void {
    const state = from.pop();
    if (!state) return;
    to.push(this.#state);
    this.#state = state;
  }

  #show(page: ParsedPage | undefined): void {
    const { start, draft } = this.#state;
    const shown = [start, ...(draft?.pages ?? []), ...(draft?.detail?.pages ?? [])].find((other) => other === page);
    if (!shown) throw new CrawlError('The spider no longer reads that page.');
    this.#state = { ...this.#state, shown };
  }

  async #edit(edit: Edit): Promise<void> {
    const { site } = this.context;
    const clicks = await new Editor(this.#state, site, this.pages).apply(edit);
    const state = await stateOf(clicks, site);
    if (clicks.next && clicks.next !== this.#state.next && !state.draft?.list?.paginate)
      throw new CrawlError('That link does not lead to a page with more rows like these.');
    // A spider that would not load is refused now, while there is a state to stay in.
    await this.#preview(state);
    this.#earlier.push(this.#state);
    [this.#state, this.#undone] = [state, []];
  }

  async #save(name: string, replace: boolean): Promise<void> {
    const { saver, onSave } = this.context;
    const { draft } = this.#state;
    if (!draft) throw new CrawlError('There is nothing to save yet. Click a value first.');
    const file = saver.pathOf(name);
    const text = this.#textOf(this.#state, file);
    this.#saved = { text, view: await saver.save(file, text, draft, replace) };
    onSave(this.#saved.view);
  }

  #textOf({ draft }: State, file = this.context.saver.file): string {
    if (!draft) return '';
    // A detail page without a field would be fetched for nothing.
    return this.context.write(draft.detail?.choices.length === 0 ? { ...draft, detail: undefined } : draft, file);
  }

  async #preview(state: State) {
    if (!state.draft) return [];
    const spider = await parseSpider(this.#textOf(state), this.context.saver.file);
    return previewItems(state.draft, await planForPages(spider));
  }

  async #view(): Promise<View> {
    const view = await viewOf(this.#state, await this.#preview(this.#state), this.pages);
    const spider = this.#textOf(this.#state);
    return {
      ...view,
      warnings: [...view.warnings, ...this.context.warnings],
      spider,
      file: path.basename(this.context.saver.file),
      canUndo: this.#earlier.length > 0,
      canRedo: this.#undone.length > 0,
      saved: spider === this.#saved?.text ? this.#saved.view : undefined,
    };
  }
}
