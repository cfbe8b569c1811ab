// Moves through a list in the browser, by clicks or by scrolling, and has it read at each step.
import type { Locator } from 'playwright-core';
import type { HttpResponse } from '../../core/response.ts';
import { count } from '../../core/units.ts';
import type { Hop } from '../types.ts';
import { type ActionContext, find } from './actions.ts';
import type { ListPaging } from './compile.ts';

/** Without `max`. */
const MOST_PAGES = 1000;
/** After a step, the page is looked at again at these pauses, and is at its end if it has nothing new by the last. */
const PAUSES_MS = [100, 200, 400, 800, 1500];
/** Part of the way down, only a list that redraws its rows late is waited for. */
const MIDWAY_PAUSES_MS = [100, 200];
/** A changed page is read once it has stood still for this long, so that placeholders are not taken for rows. */
const SETTLE_MS = 100;
const MOST_SETTLES = 5;
const CLICK_MS = 2000;
/** A page that keeps growing without new rows is loading something else, such as further articles. */
const MOST_IDLE_GROWTHS = 10;
const MOST_SCROLLS = 20_000;
const BUSY = "the page's scripts were still running";

/** Reads the list as the browser shows it. */
export interface ListReader {
  /** Gives whether this view of the list has something new. */
  read(view: HttpResponse): Promise<boolean>;
  /** Waits until the site may be asked for more. */
  pace(): Promise<void>;
}

/** How far a list was walked. */
export interface ListEnd {
  /** The number of the last view that had something new, counted from the list's first page. */
  pages: number;
  /** Something was clicked, or a scroll brought more. */
  hasMoved: boolean;
  isAtMax?: boolean;
  /** Why the list may have more. */
  doubt?: string;
  /** A click left the page, for this one. */
  next?: Hop;
}

export interface WalkContext extends ActionContext {
  reader: ListReader;
  /** The page as it is now. */
  view(): Promise<HttpResponse>;
  /** How many of the requests of the page's scripts have failed, or still wait for an answer. */
  unanswered(): number;
}

/** Runs in the page. Many sites mark a control that is switched off only by a class, on it or on the item around it. */
function isUsable(control: Element): boolean {
  const hasClass = (element: Element | null) =>
    [...(element?.classList ?? [])].some((name) => /(^|[-_])disabled$|[a-z]Disabled$/.test(name));
  const isOff = control.matches(':disabled') || control.closest('[aria-disabled=true], [inert]') !== null;
  return !isOff && !hasClass(control) && !hasClass(control.parentElement);
}

/** Runs in the page. It scrolls by less than a screen, so that a list which draws only what shows skips no row. */
async function scrollOn(): Promise<{ hasMoved: boolean; height: number }> {
  const elements = [...document.querySelectorAll('body, body *')];
  for (const element of elements)
    for (const inner of element.shadowRoot?.querySelectorAll('*') ?? []) elements.push(inner);
  const isBox = (element: Element) => /auto|scroll/.test(getComputedStyle(element).overflowY);
  let [hasMoved, height] = [false, 0];
  for (const element of new Set([document.scrollingElement, ...elements])) {
    if (!element || element.scrollHeight <= element.clientHeight + 1) continue;
    if (element !== document.scrollingElement && !isBox(element)) continue;
    const before = element.scrollTop;
    element.scrollBy({ top: Math.ceil(0.8 * Math.min(element.clientHeight, innerHeight)), behavior: 'instant' });
    hasMoved ||= element.scrollTop > before;
    height += element.scrollHeight;
  }
  // A first batch that is shorter than the window gives nothing to scroll.
  if (!hasMoved) window.dispatchEvent(new Event('scroll'));
  await new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted)));
  return { hasMoved, height };
}

/** One walk through a list. Whatever ends it, the views so far have been read. */
export class ListWalk {
  readonly end: ListEnd;
  /** The view that was read last. */
  last: HttpResponse | undefined;

  constructor(
    private readonly paging: ListPaging,
    firstPage: number,
    private readonly context: WalkContext,
  ) {
    this.end = { pages: firstPage, hasMoved: false };
  }

  async run(): Promise<HttpResponse> {
    const first = await this.context.view();
    await this.context.reader.read(first);
    this.last = first;
    const { click } = this.paging;
    await (click === undefined ? this.#scrollThrough() : this.#clickThrough(click));
    return this.last;
  }

  async #clickThrough(selector: string): Promise<void> {
    const { reader, timed, unanswered } = this.context;
    for (let control = await this.#control(selector); control; control = await this.#control(selector)) {
      if (this.#isAtLimit()) return;
      await reader.pace();
      const before = unanswered();
      this.end.hasMoved = true;
      await timed(`\`click: ${selector}\` got no answer`, this.#click(control));
      if (!(await this.#bringsNew(PAUSES_MS))) return this.#checkAnswers(before);
    }
    // The last rows may have come while the control was waited for.
    await this.#bringsNew([0]);
  }

  /** A control is often switched off or replaced while more is loading, so it is waited for. */
  async #control(selector: string): Promise<Locator | undefined> {
    const { page, quiet, timed } = this.context;
    const shown = find(page, selector).filter({ visible: true });
    for (const pauseMs of PAUSES_MS) {
      const handles = await timed(BUSY, shown.elementHandles());
      const usable = await timed(BUSY, Promise.all(handles.map((handle) => handle.evaluate(isUsable))));
      await Promise.all(handles.map((handle) => handle.dispose()));
      if (usable.includes(true)) return shown.nth(usable.indexOf(true));
      await quiet(pauseMs);
    }
    return undefined;
  }

  /** A banner may lie over the control. Only the trial has a time limit, so that nothing is clicked twice. */
  async #click(control: Locator): Promise<void> {
    const isReachable = await control.click({ trial: true, timeout: CLICK_MS }).then(
      () => true,
      () => false,
    );
    if (isReachable) await control.click({ noWaitAfter: true });
    else if ((await control.count()) > 0) await control.dispatchEvent('click');
  }

  async #scrollThrough(): Promise<void> {
    const { page, reader, timed, unanswered } = this.context;
    let [before, lastHeight, idleGrowths] = [unanswered(), 0, 0];
    for (let scrolls = 0; scrolls < MOST_SCROLLS; scrolls++) {
      if (this.#isAtLimit()) return;
      const { hasMoved, height } = await timed(BUSY, page.evaluate(scrollOn));
      if (await this.#bringsNew(hasMoved ? MIDWAY_PAUSES_MS : PAUSES_MS)) {
        this.end.hasMoved = true;
        [before, idleGrowths] = [unanswered(), 0];
        if (height > lastHeight) await reader.pace();
      } else if (!hasMoved || (height > lastHeight && ++idleGrowths > MOST_IDLE_GROWTHS))
        return this.#checkAnswers(before);
      lastHeight = height;
    }
    this.end.doubt = `its end had not come after ${count(MOST_SCROLLS, 'scroll')}`;
  }

  async #bringsNew(pausesMs: number[]): Promise<boolean> {
    const { quiet, reader, view } = this.context;
    const isSame = (one: HttpResponse, other?: HttpResponse) => other && Buffer.compare(one.body, other.body) === 0;
    for (const pauseMs of pausesMs) {
      await quiet(pauseMs);
      let now = await view();
      if (isSame(now, this.last)) continue;
      for (let earlier: HttpResponse | undefined, tries = 0; tries < MOST_SETTLES && !isSame(now, earlier); tries++) {
        await quiet(SETTLE_MS);
        [earlier, now] = [now, await view()];
      }
      const isNew = await reader.read(now);
      this.last = now;
      if (!isNew) continue;
      this.end.pages++;
      return true;
    }
    return false;
  }

  #isAtLimit(): boolean {
    const { max } = this.paging;
    if (this.end.pages < (max ?? MOST_PAGES)) return false;
    if (max === undefined)
      this.end.doubt = `it went on after ${count(MOST_PAGES, 'page')}; give a \`max\` to read more`;
    else this.end.isAtMax = true;
    return true;
  }

  #checkAnswers(before: number): void {
    if (this.context.unanswered() > before)
      this.end.doubt = 'the page asked its site for more, and got an error or no answer';
  }
}
