// Says why an example was not found.
import { distance } from 'fastest-levenshtein';
import { textOf } from '../../documents/text.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { cheapestFirst } from '../infer/lists.ts';
import type { Page } from '../infer/page.ts';
import { spotsIn } from '../infer/spots.ts';
import { type Example, plain } from './examples.ts';

const APP_ROOTS = ':is(#root, #app, #__next, #__nuxt, app-root, [ng-app], [data-reactroot])';

function nearestText(value: string, page: Page): string | undefined {
  const wanted = plain(value).toLowerCase();
  const near = spotsIn(page.whole).flatMap(({ value: text, attr }) => {
    if (typeof text !== 'string' || attr || Math.abs(text.length - wanted.length) > wanted.length / 3) return [];
    return [{ text, cost: distance(wanted, plain(text).toLowerCase()) }];
  });
  const [best] = cheapestFirst(near);
  return best && best.cost <= wanted.length / 4 ? best.text : undefined;
}

/** Whether scripts seem to make what a browser shows. */
export function looksScripted(page: Page): boolean {
  if (page.page.response.rendered || page.select('script:not([type*=json])').length === 0) return false;
  const [body] = page.select('body');
  const asksForScripts = page.select('noscript').some((element) => /javascript/i.test(textOf(element)));
  return (
    (body ? textOf(body).length : 0) < 300 ||
    asksForScripts ||
    page.select(APP_ROOTS).some((root) => textOf(root).length < 30)
  );
}

export const RENDER_HINT =
  'The page seems to be built by JavaScript. Add --render to load it in a browser; the spider then gets `render: true`.';

export function whyAbsent(absent: Example[], page: Page): string {
  let hasNear = false;
  let inScript = false;
  const lines = absent.map(({ name, values: [value] }) => {
    const near = nearestText(value, page);
    hasNear ||= near !== undefined;
    inScript ||= page.select('script').some((script) => textOf(script).includes(value));
    return `The example for \`${name}\`, ${excerpt(value)}, is not on ${page.url}${near ? `; did you mean ${excerpt(near)}?` : '.'}`;
  });
  const needsBrowser = !hasNear && (looksScripted(page) || (inScript && !page.page.response.rendered));
  const advice = needsBrowser
    ? RENDER_HINT
    : hasNear
      ? []
      : 'Copy each value from this very page, as it is shown there.';
  return lines.concat(advice).join('\n');
}
