// Turns the values of `--example` into fields, as if they had been clicked.
import type { ParsedPage } from '../authoring/infer/page.ts';
import { whyAbsent } from '../authoring/new/absent.ts';
import { type Example, matchesOf } from '../authoring/new/examples.ts';
import { valueAt } from '../authoring/picked/picks.ts';
import { CrawlError } from '../core/errors.ts';
import type { ClickedField } from './state.ts';
import { placeOf, takesAt } from './takes.ts';

export function clickedFields(examples: Example[], page: ParsedPage): ClickedField[] {
  const shown = new Set(page.select('body *'));
  return examples.map((example, id): ClickedField => {
    const matches = matchesOf(example, page.whole);
    if (matches.length === 0) throw new CrawlError(whyAbsent([example], page));
    const [value] = example.values;
    for (const { element, attr, json } of matches.map(({ location }) => location)) {
      if (!element || json || !shown.has(element)) continue;
      const clicked = { page, element };
      const take = takesAt(clicked).find((each) => placeOf(clicked, each)?.attr === attr);
      if (take === undefined) continue;
      const part = valueAt({ ...clicked, attr }) === value ? undefined : value;
      const all = example.values.length > 1;
      return {
        id,
        name: example.name,
        isSuggested: false,
        isDetail: false,
        take,
        all,
        part,
        right: [clicked],
        wrong: [],
      };
    }
    throw new CrawlError(
      `The example for \`${example.name}\` is in the page's data but is not shown, so use it without --pick.`,
    );
  });
}
