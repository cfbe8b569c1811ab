import pLimit from 'p-limit';
import { type BodyOptions, PageBody } from '../../extract/documents/body.ts';
import type { CrawlRequest } from '../../language/request.ts';
import type { HttpResponse } from '../../language/response.ts';
import { Assets } from './assets.ts';
import { Chromium } from './chromium.ts';
import type { RenderPlan } from './compile.ts';
import { findChromium } from './executable.ts';
import { type Rendered, Tab, type TabSetting } from './tab.ts';

const MOST_TABS = 4;

export interface RendererSetting extends Omit<TabSetting, 'assets'> {
  env: NodeJS.ProcessEnv;
  bodyOptions: BodyOptions;
}

/** Runs the scripts of pages that are already fetched. Without a Chromium, it can't be made. */
export class Renderer {
  readonly #chromium: Chromium;
  readonly #setting: RendererSetting & TabSetting;
  readonly #tabs = pLimit(MOST_TABS);

  constructor(setting: RendererSetting) {
    this.#chromium = new Chromium(findChromium(setting.env), setting.env);
    this.#setting = { ...setting, assets: new Assets() };
  }

  /** Undefined for what is not HTML, and so has no scripts. */
  async render(request: CrawlRequest, response: HttpResponse, plan: RenderPlan): Promise<Rendered | undefined> {
    const source = new PageBody(response, this.#setting.bodyOptions);
    if (response.body.length === 0 || source.kind !== 'html') return undefined;
    return this.#tabs(async () => new Tab(this.#setting, request, source, plan).load(await this.#chromium.browser()));
  }

  close(): Promise<void> {
    return this.#chromium.close();
  }
}
