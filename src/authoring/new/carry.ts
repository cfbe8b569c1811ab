// Finds the examples that a list does not show on the pages that its rows link to.
import { hasValue, toText } from '../../core/json.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { sampleEvenly, uniqueBy } from '../infer/lists.ts';
import { locationsIn } from '../infer/locations.ts';
import { linksOf, type ParsedPage, type SearchRoot } from '../infer/page.ts';
import { candidatesFor } from './candidates.ts';
import type { Example } from './examples.ts';
import { type ChosenField, choose } from './fields.ts';
import type { ListDraft } from './listing.ts';
import type { Site } from './site.ts';

// Bounds on the requests.
const MOST_LINKS_TRIED = 4;
const MOST_OTHER_PAGES = 4;

const ROWS_COMPARED = 20;

/** The link in each row of a list, and the fields that the pages behind it add to their rows. */
export interface DetailDraft {
  link: FieldOptions;
  choices: ChosenField[];
  pages: [ParsedPage, ...ParsedPage[]];
}

function linksIn(row: SearchRoot, site: Site): string[] {
  const written = locationsIn(row)
    .filter(({ value, attr, json }) =>
      json ? /^(?:https?:\/)?\/\S+$/.test(toText(value)) : /href$|url$/.test(attr ?? ''),
    )
    .map(({ value }) => URL.parse(toText(value), row.page.body.baseUrl)?.href.replace(/#.*/, '') ?? '');
  return [...new Set(written)].filter((url) => url !== row.page.url && site.mayVisit(url));
}

async function linkField(url: string, row: SearchRoot, others: SearchRoot[]): Promise<FieldOptions | undefined> {
  const example: Example = { name: 'link', values: [url] };
  const candidates = (await candidatesFor(example, row)).filter(({ field }) => field.type === 'url');
  const choice = await choose(example, candidates, row, others);
  if (!choice) return undefined;
  // `follow` reads a URL, and takes it from an element's `href`, without being told.
  const { type: _type, attr, ...source } = choice.field;
  return attr === undefined || (attr === 'href' && source.css) ? source : { ...source, attr };
}

/**
 * Undefined unless one of the links in the examples' row leads to a page that has all of these examples. The row's
 * `doubtful` fields are read from that page too, if it and the pages like it have them whole.
 */
export async function findDetail(
  listing: ListDraft,
  examples: Example[],
  site: Site,
  doubtful: ChosenField[],
): Promise<DetailDraft | undefined> {
  const { row, rows } = listing.set;
  const otherRows = sampleEvenly(
    rows.filter((other) => other !== row),
    ROWS_COMPARED,
  );
  for (const url of linksIn(row, site).slice(0, MOST_LINKS_TRIED)) {
    const [page] = await site.loadAll([url]);
    if (!page) continue;
    const candidates = await Promise.all(examples.map((example) => candidatesFor(example, page.whole, examples)));
    const link = candidates.every((some) => some.length > 0) ? await linkField(url, row, otherRows) : undefined;
    if (!link) continue;
    const urls = (await linksOf(link, otherRows)).flat().filter((other) => other !== url && site.mayVisit(other));
    const others = await site.loadAll(sampleEvenly(uniqueBy(urls, String), MOST_OTHER_PAGES));
    const roots = others.map(({ whole }) => whole);
    const choices: ChosenField[] = [];
    for (const [index, example] of examples.entries()) {
      const choice = await choose(example, candidates[index] ?? [], page.whole, roots);
      if (choice) choices.push(choice);
    }
    for (const { example } of doubtful) {
      const whole = (await candidatesFor(example, page.whole, examples)).filter(({ field }) => !field.regex);
      const choice = await choose(example, whole, page.whole, roots);
      if (choice?.values.every(hasValue)) choices.push(choice);
    }
    return { link, choices, pages: [page, ...others] };
  }
  return undefined;
}
