// Says why an example was not found.
import { distance } from 'fastest-levenshtein';
import { isBuiltByScripts } from '../../documents/scripted.ts';
import { textOf } from '../../documents/text.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import { cheapestFirst } from '../infer/lists.ts';
import { locationsIn } from '../infer/locations.ts';
import type { ParsedPage } from '../infer/page.ts';
import { type Example, plain } from './examples.ts';

// A text is suggested if at most one character in four differs. The lengths are compared first, which is cheap.
const CHARACTERS_PER_TYPO = 4;
const CHARACTERS_PER_LENGTH_DIFFERENCE = 3;

function nearestText(value: string, page: ParsedPage): string | undefined {
  const example = plain(value).toLowerCase();
  const near = locationsIn(page.whole).flatMap(({ value: text, attr }) => {
    if (
      typeof text !== 'string' ||
      attr ||
      Math.abs(text.length - example.length) > example.length / CHARACTERS_PER_LENGTH_DIFFERENCE
    )
      return [];
    return [{ text, cost: distance(example, plain(text).toLowerCase()) }];
  });
  const [best] = cheapestFirst(near);
  return best && best.cost <= example.length / CHARACTERS_PER_TYPO ? best.text : undefined;
}

/** Whether scripts seem to make what a browser shows. */
export function looksScripted(page: ParsedPage): boolean {
  return !page.input.response.rendered && page.body.kind === 'html' && isBuiltByScripts(page.body.tree);
}

export const RENDER_HINT =
  'The page seems to be built by JavaScript. Add --render to load it in a browser; the spider then gets `render: true`.';

export function whyAbsent(absent: Example[], page: ParsedPage): string {
  let hasNear = false;
  let inScript = false;
  const lines = absent.map(({ name, values: [value] }) => {
    const near = nearestText(value, page);
    hasNear ||= near !== undefined;
    inScript ||= page.select('script').some((script) => textOf(script).includes(value));
    return `The example for \`${name}\`, ${excerpt(value)}, is not on ${page.url}${near ? `; did you mean ${excerpt(near)}?` : '.'}`;
  });
  const needsBrowser = !hasNear && (looksScripted(page) || (inScript && !page.input.response.rendered));
  if (needsBrowser) lines.push(RENDER_HINT);
  else if (!hasNear) lines.push('Copy each value from this very page, as it is shown there.');
  return lines.join('\n');
}
