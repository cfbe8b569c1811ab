// Renders fetched pages in a limited number of browser tabs.
import pLimit from 'p-limit';
import type { PageRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import { type BodyOptions, PageBody } from '../../documents/body.ts';
import { AssetCache } from './asset-cache.ts';
import { Chromium } from './chromium.ts';
import type { RenderPlan } from './compile.ts';
import { findChromium } from './executable.ts';
import type { ListReader } from './list-walk.ts';
import { type Rendered, Tab, type TabContext } from './tab.ts';

const MOST_TABS = 4;

export interface RendererContext extends Omit<TabContext, 'assets'> {
  env: NodeJS.ProcessEnv;
  bodyOptions: BodyOptions;
}

/** Runs the scripts of pages that are already fetched. The constructor throws if no Chromium is found. */
export class Renderer {
  readonly #chromium: Chromium;
  readonly #context: RendererContext & TabContext;
  readonly #tabs = pLimit(MOST_TABS);

  constructor(context: RendererContext) {
    this.#chromium = new Chromium(findChromium(context.env), context.env);
    this.#context = { ...context, assets: new AssetCache() };
  }

  /** Undefined for what is not HTML, and so has no scripts. */
  async render(
    request: PageRequest,
    response: HttpResponse,
    plan: RenderPlan,
    reader?: ListReader,
  ): Promise<Rendered | undefined> {
    const source = new PageBody(response, this.#context.bodyOptions);
    if (response.body.length === 0 || source.kind !== 'html') return undefined;
    return this.#tabs(async () =>
      new Tab(this.#context, request, source, plan, reader).load(await this.#chromium.browser()),
    );
  }

  close(): Promise<void> {
    return this.#chromium.close();
  }
}
