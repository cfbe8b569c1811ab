// Runs the `actions` of `render` in a page: waits, clicks, typing, scrolls and screenshots.
import path from 'node:path';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator, Page } from 'playwright-core';
import { PageError } from '../../core/errors.ts';
import { nameOfUrl } from '../../core/file-names.ts';
import type { SecretMask } from '../../core/secrets.ts';
import { cannotWrite } from '../../core/write-errors.ts';
import { PartFile } from '../part-file.ts';
import type { BrowserAction } from './compile.ts';

/** The time without a request after which a page is taken to be complete. */
export const QUIET_MS = 500;
/** After a scroll, a page is looked at again at these pauses, and is at its end if it has not changed by the last. */
const SCROLL_PAUSES_MS = [100, 300, 600];
/** How long an optional action waits for its element. */
const OPTIONAL_WAIT_MS = 2000;
const POLL_MS = 100;
/** Chromium can't paint a larger picture. */
const MOST_PIXELS = 16_384;

export interface ActionContext {
  page: Page;
  url: string;
  cwd: string;
  mask: SecretMask;
  /** `login.expired`: a page that shows it is waited for no longer. */
  expired: string | undefined;
  quiet(quietMs: number): Promise<void>;
  /** Fails the page if `work` takes longer than `timeout`. */
  timed<T>(what: string, work: Promise<T>): Promise<T>;
}

/** Playwright has its own name for `:contains()`, and wants its text quoted. */
export const find = (page: Page, selector: string): Locator =>
  page.locator(
    `css=${selector.replace(
      /:i?contains\(\s*("[^"]*"|'[^']*'|[^)]*)\)/g,
      (_all, text: string) => `:has-text(${/^["']/.test(text) ? text : JSON.stringify(text)})`,
    )}`,
  );

export async function waitFor({ page, expired, timed }: ActionContext, selector: string): Promise<void> {
  const wanted = expired === undefined ? find(page, selector) : find(page, selector).or(find(page, expired));
  await timed(`\`wait_for: ${selector}\` found nothing`, wanted.first().waitFor({ state: 'attached' }));
}

export const showsExpired = async ({ page, expired, timed }: ActionContext): Promise<boolean> =>
  expired !== undefined && (await timed("the page's scripts were still running", find(page, expired).count())) > 0;

/** Runs in the page. Lists often scroll in a box of their own. */
async function scrollToEnd(): Promise<void> {
  for (const element of [document.scrollingElement, ...document.querySelectorAll('body, body *')]) {
    if (element && element.scrollHeight > element.clientHeight + 1)
      element.scrollTo({ top: element.scrollHeight, behavior: 'instant' });
  }
  // A first batch that is shorter than the window gives nothing to scroll.
  window.dispatchEvent(new Event('scroll'));
  // The page's observers learn of the scroll only when it is painted, which a busy machine is slow to do.
  await new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted)));
}

/** Runs in the page. */
const pageSize = () => `${document.querySelectorAll('*').length} ${document.documentElement.scrollHeight}`;

async function scroll({ page, quiet, timed }: ActionContext, times: number): Promise<void> {
  const run = <T>(script: () => T) => timed('the page was still busy with a scroll', page.evaluate(script));
  for (let round = 0, hasGrown = true; hasGrown && round < times; round++) {
    const before = await run(pageSize);
    await run(scrollToEnd);
    for (const pauseMs of SCROLL_PAUSES_MS) {
      await quiet(pauseMs);
      hasGrown = (await run(pageSize)) !== before;
      if (hasGrown) break;
    }
  }
  await quiet(QUIET_MS);
}

async function screenshot(
  { page, url, cwd, mask, timed }: ActionContext,
  action: Extract<BrowserAction, { kind: 'screenshot' }>,
) {
  const clip = { x: 0, y: 0, width: MOST_PIXELS, height: MOST_PIXELS };
  const picture = await timed('the screenshot was not ready', page.screenshot({ fullPage: true, clip }));
  const file = action.isFolder ? path.join(action.path, `${nameOfUrl(mask.conceal(url))}.png`) : action.path;
  const part = new PartFile(cwd, path.dirname(file));
  try {
    await finished(part.end(picture));
    await part.keepAs(path.basename(file));
  } catch (error) {
    throw cannotWrite(error, `the screenshot ${path.relative(cwd, file)}`);
  } finally {
    await part.discard();
  }
}

function act(page: Page, action: Extract<BrowserAction, { kind: keyof typeof TIMEOUT_MESSAGES }>): Promise<unknown> {
  if (action.kind === 'press') return page.keyboard.press(action.key);
  // A page often has a hidden copy of a control, for small screens.
  const target = find(page, action.selector).filter({ visible: true }).first();
  if (action.kind === 'fill') return target.fill(action.text);
  // A styled list often stands in for a hidden `select`.
  if (action.kind === 'select') return find(page, action.selector).first().selectOption(action.text, { force: true });
  return target.click({ noWaitAfter: true });
}

const TIMEOUT_MESSAGES = {
  click: 'found nothing that can be clicked',
  fill: 'found nothing to type into',
  select: 'found no list with that option',
  press: 'got no answer',
};

/** Whether an action may navigate, and so must not be repeated on the next page. */
export const isInput = ({ kind }: BrowserAction): boolean => kind in TIMEOUT_MESSAGES;

/** Whether what an action needs is on the page, or comes soon. */
async function isPossible({ page, timed }: ActionContext, action: BrowserAction): Promise<boolean> {
  if (!('selector' in action)) return true;
  const found = find(page, action.selector);
  const usable = action.kind === 'click' || action.kind === 'fill' ? found.filter({ visible: true }).first() : found;
  const isThere = async () =>
    (await usable.count()) > 0 && (action.kind === 'wait_for' || (await usable.first().isEnabled()));
  // Looks are counted, not time, so that a busy machine does not miss the element.
  for (let waitedMs = 0; waitedMs < OPTIONAL_WAIT_MS; waitedMs += POLL_MS) {
    if (await timed("the page's scripts were still running", isThere())) return true;
    await sleep(POLL_MS);
  }
  return false;
}

export async function runAction(context: ActionContext, action: BrowserAction): Promise<void> {
  if (!action.optional) return perform(context, action);
  try {
    if (await isPossible(context, action)) await perform(context, action);
  } catch (error) {
    // Its element was there, but went away or stayed covered.
    if (!(error instanceof PageError && error.reason === 'render_timeout')) throw error;
  }
}

async function perform(context: ActionContext, action: BrowserAction): Promise<void> {
  if (action.kind === 'wait_for') return waitFor(context, action.selector);
  if (action.kind === 'scroll') return scroll(context, action.times);
  if (action.kind === 'screenshot') return screenshot(context, action);
  const written = `\`${action.kind}: ${action.kind === 'press' ? action.key : action.selector}\``;
  await context.timed(`${written} ${TIMEOUT_MESSAGES[action.kind]}`, act(context.page, action)).catch((error) => {
    throw error instanceof PageError ? error : new PageError('render', `${written} failed: ${firstLineOf(error)}`);
  });
  await context.quiet(QUIET_MS);
}

/** Playwright's further lines are a log, which holds what was typed. */
export const firstLineOf = (error: unknown): string =>
  (String(error).split('\n', 1)[0] ?? '').replace(/^([\w.]+: )+/, '').slice(0, 200);
