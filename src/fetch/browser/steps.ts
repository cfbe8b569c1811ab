import path from 'node:path';
import { finished } from 'node:stream/promises';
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
/** Chromium can't paint a larger picture. */
const MOST_PIXELS = 16_384;

export interface Stage {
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
const find = (page: Page, selector: string): Locator =>
  page.locator(
    `css=${selector.replace(
      /:i?contains\(\s*("[^"]*"|'[^']*'|[^)]*)\)/g,
      (_all, text: string) => `:has-text(${/^["']/.test(text) ? text : JSON.stringify(text)})`,
    )}`,
  );

export async function waitFor({ page, expired, timed }: Stage, selector: string): Promise<void> {
  const wanted = expired === undefined ? find(page, selector) : find(page, selector).or(find(page, expired));
  await timed(`\`wait_for: ${selector}\` found nothing`, wanted.first().waitFor({ state: 'attached' }));
}

export const showsExpired = async ({ page, expired, timed }: Stage): Promise<boolean> =>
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
const extentOf = () => `${document.querySelectorAll('*').length} ${document.documentElement.scrollHeight}`;

async function scroll({ page, quiet, timed }: Stage, times: number): Promise<void> {
  const run = <T>(script: () => T) => timed('the page was still busy with a scroll', page.evaluate(script));
  for (let round = 0, hasGrown = true; hasGrown && round < times; round++) {
    const before = await run(extentOf);
    await run(scrollToEnd);
    for (const pauseMs of SCROLL_PAUSES_MS) {
      await quiet(pauseMs);
      hasGrown = (await run(extentOf)) !== before;
      if (hasGrown) break;
    }
  }
  await quiet(QUIET_MS);
}

async function screenshot(
  { page, url, cwd, mask, timed }: Stage,
  step: Extract<BrowserAction, { kind: 'screenshot' }>,
) {
  const clip = { x: 0, y: 0, width: MOST_PIXELS, height: MOST_PIXELS };
  const picture = await timed('the screenshot was not ready', page.screenshot({ fullPage: true, clip }));
  const file = step.isFolder ? path.join(step.path, `${nameOfUrl(mask.conceal(url))}.png`) : step.path;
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

function act(page: Page, step: Extract<BrowserAction, { kind: keyof typeof MISSED }>): Promise<unknown> {
  if (step.kind === 'press') return page.keyboard.press(step.key);
  // A page often has a hidden copy of a control, for small screens.
  const target = find(page, step.selector).filter({ visible: true }).first();
  if (step.kind === 'fill') return target.fill(step.text);
  // A styled list often stands in for a hidden `select`.
  if (step.kind === 'select') return find(page, step.selector).first().selectOption(step.text, { force: true });
  return target.click({ noWaitAfter: true });
}

const MISSED = {
  click: 'found nothing that can be clicked',
  fill: 'found nothing to type into',
  select: 'found no list with that option',
  press: 'got no answer',
};

/** Whether a step may send the page elsewhere, and must then not be taken again. */
export const isInput = ({ kind }: BrowserAction): boolean => kind in MISSED;

export async function takeStep(stage: Stage, step: BrowserAction): Promise<void> {
  if (step.kind === 'wait_for') return waitFor(stage, step.selector);
  if (step.kind === 'scroll') return scroll(stage, step.times);
  if (step.kind === 'screenshot') return screenshot(stage, step);
  const written = `\`${step.kind}: ${step.kind === 'press' ? step.key : step.selector}\``;
  await stage.timed(`${written} ${MISSED[step.kind]}`, act(stage.page, step)).catch((error) => {
    throw error instanceof PageError ? error : new PageError('render', `${written} failed: ${firstLineOf(error)}`);
  });
  await stage.quiet(QUIET_MS);
}

/** Playwright's further lines are a log, which holds what was typed. */
export const firstLineOf = (error: unknown): string =>
  (String(error).split('\n', 1)[0] ?? '').replace(/^([\w.]+: )+/, '').slice(0, 200);
