// Reads a list at each step that the browser takes through it, and makes one page's result of them all.
import { setTimeout as sleep } from 'node:timers/promises';
import { tally } from '../../core/item.ts';
import type { PageRequest } from '../../core/request.ts';
import type { HttpResponse } from '../../core/response.ts';
import { joinViews, ListViews } from '../../extract/rules/list-views.ts';
import type { PageResult } from '../../extract/types.ts';
import type { ListEnd, ListReader } from '../../fetch/browser/list-walk.ts';
import type { Rate } from '../../spider/settings.ts';

export interface BrowserListOptions {
  request: PageRequest;
  extract(response: HttpResponse): Promise<PageResult>;
  /** A step makes the page ask its site for more, so steps keep to the spider's rate. */
  rate: Rate | undefined;
  keepsBodies: boolean;
}

/** The list of one rendered page, for `paginate.click` and `paginate.scroll`. */
export class BrowserList implements ListReader {
  readonly #views: ListViews;
  readonly #bodies: Uint8Array[] = [];
  #nextStepAt = 0;

  constructor(private readonly options: BrowserListOptions) {
    this.#views = new ListViews(options.request.paging);
  }

  async read(response: HttpResponse): Promise<boolean> {
    const { extract, keepsBodies } = this.options;
    const { isNew, holdsLast } = this.#views.add(await extract(response));
    if (holdsLast) this.#bodies.pop();
    if (keepsBodies) this.#bodies.push(response.body);
    return isNew;
  }

  async pace(): Promise<void> {
    const { rate } = this.options;
    if (!rate) return;
    await sleep(Math.max(0, this.#nextStepAt - performance.now()), undefined, { ref: false });
    this.#nextStepAt = performance.now() + rate.perMs / rate.requests;
  }

  /** The views that are needed to read the list again. Empty unless they were to be kept. */
  get body(): Uint8Array {
    return joinViews(this.#bodies);
  }

  resultAt({ pages, hasMoved, isAtMax, doubt, next }: ListEnd): PageResult {
    const { result, memory } = this.#views;
    const { rule, row, search } = this.options.request;
    if (hasMoved) result.hasPaged = true;
    if (doubt !== undefined) result.doubt = doubt;
    if (isAtMax) {
      result.skipped ??= {};
      tally(result.skipped, 'max_pages');
    }
    if (next && memory)
      result.next = {
        ...next,
        rule,
        ...(row && { row }),
        ...(search && { search }),
        paging: { number: pages + 1, ...memory },
      };
    return result;
  }
}
