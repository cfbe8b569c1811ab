// Shows the copy of the site's page in a sandboxed frame, and lets the pointer and the keyboard choose its elements.
import { h } from '../../dashboard/client/dom.ts';
import { Banners } from './banners.ts';
import { describe, elementAt, elementsByNumber, indexAfter, numberOf, outerOf, valuesIn } from './elements.ts';
import { type Highlight, Highlighter } from './highlights.ts';

const POLL_MS = 30;
const PAGE_STEP = 10;
const LONGEST_ANNOUNCEMENT = 200;

export interface StageEvents {
  choose(element: number): void;
  openMenu(element: number): void;
  announce(text: string): void;
  /** What a click on this element would do. */
  labelFor(element: number): string;
}

/** Where a frame may run no script, Safari does not run this page's listeners in it either. */
function runsListeners(page: Document): boolean {
  let hasRun = false;
  page.addEventListener('probe', () => {
    hasRun = true;
  });
  page.dispatchEvent(new Event('probe'));
  return hasRun;
}

/** The frame runs no script, so all listeners are this page's. The keyboard's focus stays outside it. */
export class Stage {
  readonly #box = h('div.cursor', { hidden: '' });
  readonly element = h(
    'div.stage',
    {
      id: 'stage',
      tabindex: 0,
      role: 'application',
      'aria-label': 'The site’s page',
      'aria-describedby': 'keys',
      onkeydown: (event: KeyboardEvent) => this.#onKey(event),
      onfocus: () => this.#onFocus(),
    },
    this.#box,
  );
  readonly #banners = new Banners();
  #frame: HTMLIFrameElement | undefined;
  #path = '';
  #page: Document | undefined;
  #cursor: Element | undefined;
  #elements = new Map<number, Element>();
  #highlights: Highlight[] = [];
  #highlighter: Highlighter | undefined;

  constructor(private readonly events: StageEvents) {
    addEventListener('resize', () => this.#drawCursor());
  }

  show(path: string, highlights: Highlight[]): void {
    this.#highlights = highlights;
    if (path === this.#path) this.#highlighter?.draw(highlights);
    else this.#load(path);
    this.#drawCursor();
  }

  #load(path: string): void {
    // A new frame, since a new `src` would add to the browser's history.
    const attributes = { sandbox: 'allow-same-origin', src: path, tabindex: -1, title: 'A copy of the site’s page' };
    const frame = h('iframe', attributes) as HTMLIFrameElement;
    [this.#frame, this.#path, this.#page, this.#cursor] = [frame, path, undefined, undefined];
    [this.#elements, this.#highlighter] = [new Map(), undefined];
    this.element.replaceChildren(frame, this.#box);
    this.#attachWhenParsed(frame);
  }

  focus(): void {
    this.element.focus({ preventScroll: true });
  }

  find(number: number): Element | undefined {
    return this.#elements.get(number);
  }

  /** Moves to the next value that holds a text, and tells whether there is one. */
  search(text: string, fromCursor: boolean): boolean {
    const values = this.#page ? valuesIn(this.#page) : [];
    const start = fromCursor && this.#cursor ? indexAfter(values, this.#cursor) : 0;
    const wanted = text.trim().toLowerCase();
    const found = [...values.slice(start), ...values.slice(0, start)].find(
      (value) => value.localName !== 'img' && describe(value).toLowerCase().includes(wanted),
    );
    this.#moveTo(found);
    return found !== undefined;
  }

  hide(number: number): void {
    const element = this.find(number);
    if (element) this.#banners.hide(element);
    this.#drawCursor();
  }

  /** `load` would wait for every image. */
  #attachWhenParsed(frame: HTMLIFrameElement): void {
    if (frame !== this.#frame) return;
    const page = frame.contentDocument;
    if (!page || page.URL === 'about:blank' || page.readyState === 'loading') {
      setTimeout(() => this.#attachWhenParsed(frame), POLL_MS);
      return;
    }
    this.#page = page;
    this.#elements = elementsByNumber(page);
    if (!this.#path.endsWith('?plain')) this.#banners.hideAgain(page);
    this.#highlighter = new Highlighter(page, this.#elements);
    this.#highlighter.draw(this.#highlights);
    if (runsListeners(page)) this.#listen(page, page, () => ({ left: 0, top: 0 }));
    else this.#listenAbove(frame, page);
    this.element.dataset.shown = this.#path;
  }

  /** `origin` is where the page's corner is, in the coordinates of the target's events. */
  #listen(target: GlobalEventHandlers, page: Document, origin: () => { left: number; top: number }): void {
    const at = ({ clientX, clientY }: MouseEvent) => elementAt(page, clientX - origin().left, clientY - origin().top);
    const onPress = (act: (element: number) => void) => (event: MouseEvent) => {
      event.preventDefault();
      this.#setCursor(at(event));
      if (this.#cursor && event.detail < 2) act(numberOf(this.#cursor));
    };
    target.addEventListener('mousemove', (event) => this.#setCursor(at(event)));
    target.addEventListener('mousedown', (event) => {
      event.preventDefault();
      this.focus();
    });
    target.addEventListener('click', onPress(this.events.choose));
    target.addEventListener('contextmenu', onPress(this.events.openMenu));
    target.addEventListener('auxclick', (event) => event.preventDefault());
    target.addEventListener('scroll', () => this.#drawCursor(), true);
  }

  /** A sheet over the frame takes the pointer's events in its place. */
  #listenAbove(frame: HTMLIFrameElement, page: Document): void {
    const shield = h('div.shield') as HTMLElement;
    this.#listen(shield, page, () => frame.getBoundingClientRect());
    shield.addEventListener('wheel', (event) => {
      event.preventDefault();
      page.scrollingElement?.scrollBy(event.deltaX, event.deltaY);
      this.#drawCursor();
    });
    frame.after(shield);
  }

  #onFocus(): void {
    if (!this.#cursor && this.element.matches(':focus-visible')) this.#step(1);
  }

  #onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const cursor = this.#cursor;
    const act = (action: (element: number) => void) => () => cursor && action(numberOf(cursor));
    const keys: Record<string, () => unknown> = {
      ArrowDown: () => this.#step(1),
      ArrowUp: () => this.#step(-1),
      PageDown: () => this.#step(PAGE_STEP),
      PageUp: () => this.#step(-PAGE_STEP),
      Home: () => this.#step(Number.NEGATIVE_INFINITY),
      End: () => this.#step(Number.POSITIVE_INFINITY),
      ArrowLeft: () => this.#moveTo(cursor && outerOf(cursor)),
      ArrowRight: () => this.#moveTo([...(cursor?.children ?? [])].find((child) => describe(child) !== '')),
      Enter: act(this.events.choose),
      ' ': act(this.events.choose),
      m: act(this.events.openMenu),
      ContextMenu: act(this.events.openMenu),
    };
    if (!keys[event.key]) return;
    event.preventDefault();
    keys[event.key]?.();
  }

  #step(by: number): void {
    const values = this.#page ? valuesIn(this.#page) : [];
    const cursor = this.#cursor;
    // An element around several values counts as lying just before the first of them.
    const own = cursor ? values.indexOf(cursor) : -1;
    const from = own >= 0 || !cursor ? own : indexAfter(values, cursor) - (by > 0 ? 1 : 0);
    this.#moveTo(values[Math.max(0, Math.min(values.length - 1, from + by))]);
  }

  #moveTo(element: Element | undefined): void {
    if (!element) return;
    element.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    this.#setCursor(element);
    this.events.announce(
      `${describe(element).slice(0, LONGEST_ANNOUNCEMENT)}. ${this.events.labelFor(numberOf(element))}`,
    );
  }

  #setCursor(element: Element | undefined): void {
    this.#cursor = element;
    this.#drawCursor();
  }

  #drawCursor(): void {
    const bounds = this.#cursor?.getBoundingClientRect();
    this.#box.toggleAttribute('hidden', !bounds?.width);
    if (!this.#cursor || !bounds) return;
    this.#box.style.cssText = `left:${bounds.left}px;top:${bounds.top}px;width:${bounds.width}px;height:${bounds.height}px`;
    this.#box.dataset.label = this.events.labelFor(numberOf(this.#cursor));
    this.#box.classList.toggle('at-top', bounds.top < 28);
  }
}
