// Numbers the pages that the picker shows and their elements, so that the browser can name them.
import type { Element } from 'domhandler';
import type { ParsedPage } from '../authoring/infer/page.ts';
import { looksScripted } from '../authoring/new/absent.ts';
import { CrawlError } from '../core/errors.ts';
import { filterBelow } from '../documents/nodes.ts';
import type { PageView } from './api.ts';

export const RENDER_ADVICE = 'Start `crawl new` again with `--render`, which runs the scripts first.';

/** A page whose elements are numbered in document order. */
export class NumberedPage {
  readonly #elements: Element[];
  readonly #numbers: Map<Element, number>;

  constructor(readonly parsed: ParsedPage) {
    this.#elements = filterBelow(parsed.body.tree, () => true);
    this.#numbers = new Map(this.#elements.map((element, number) => [element, number]));
  }

  numberOf(element: Element): number {
    return this.#numbers.get(element) ?? -1;
  }

  elementAt(number: number): Element {
    const element = this.#elements[number];
    if (!element) throw new CrawlError('The page has no such element.');
    return element;
  }
}

/** The pages that the browser has been told of. It can ask for no other. */
export class Pages {
  readonly #pages: ParsedPage[] = [];
  readonly #numbered = new Map<ParsedPage, NumberedPage>();

  viewOf(page: ParsedPage): PageView {
    if (!this.#pages.includes(page)) this.#pages.push(page);
    return { id: this.#pages.indexOf(page), url: page.url };
  }

  find(id: number): ParsedPage | undefined {
    return this.#pages[id];
  }

  numbered(page: ParsedPage): NumberedPage {
    const numbered = this.#numbered.get(page) ?? new NumberedPage(page);
    this.#numbered.set(page, numbered);
    return numbered;
  }
}

export function checkIsHtml({ url, body }: ParsedPage): void {
  if (body.kind === 'html') return;
  const isData = body.kind === 'xml' || body.kind === 'json';
  const advice = isData ? ' For JSON or XML, use `crawl new` with --example and without --pick.' : '';
  throw new CrawlError(`${url} is ${body.contentType}, and only HTML has something to click on.${advice}`);
}

export const warningsAbout = (page: ParsedPage): string[] =>
  looksScripted(page)
    ? [`This page seems to be built by JavaScript, so its data may be missing. ${RENDER_ADVICE}`]
    : [];
