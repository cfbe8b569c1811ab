// Drafts a spider from picks: `crawl new` finds the rows and the pages, and then each field is fitted to its picks.
import type { Element } from 'domhandler';
import { CrawlError } from '../../core/errors.ts';
import type { Paginate } from '../../spec/spider.generated.ts';
import { cheapestFirst, uniqueBy } from '../infer/lists.ts';
import { ancestorsOf } from '../infer/names.ts';
import { elementOf, elementsOf, linksOf, type ParsedPage, type SearchRoot } from '../infer/page.ts';
import { selectorsFor } from '../infer/selectors.ts';
import { draftSpider, type SpiderDraft } from '../new/draft.ts';
import type { Example } from '../new/examples.ts';
import type { ChosenField } from '../new/fields.ts';
import type { Site } from '../new/site.ts';
import { fitField } from './fit.ts';
import { exampleAt, type PickedField, type Picks, type Place, rootOf } from './picks.ts';
import { withoutRow, withRowAround } from './rows.ts';

/** Each one costs a request. */
const DETAIL_PAGES_COMPARED = 3;

const NO_LIST = 'No list was found around what you picked. Pick a value in one of the repeating rows.';

/** The rows of a list's pages, or the whole pages if each is one item. */
export async function rootsOf({ list, pages }: Pick<SpiderDraft, 'list' | 'pages'>): Promise<SearchRoot[]> {
  if (!list) return pages.map(({ whole }) => whole);
  return (await Promise.all(pages.map((page) => page.rows(list.each)))).flat();
}

/** The whole value finds the rows and the pages. A part of it matters only to the field itself. */
const firstExample = (field: PickedField) => exampleAt(field.right[0], { ...field, part: undefined });

function unfitted({ name, right, wrong, part }: PickedField): CrawlError {
  if (right.length + wrong.length > 1)
    return new CrawlError(
      `No selector for \`${name}\` agrees with all your clicks: the page marks up the right and the wrong ones alike.`,
    );
  return new CrawlError(part ? `“${part}” is no part of that value.` : `No field can read just that as \`${name}\`.`);
}

/** Of the rows that share the innermost ancestor with an element, the first after it, since a heading stands above its rows. */
function nearestRow({ page, element }: Place, rows: SearchRoot[]): SearchRoot | undefined {
  const [line, order] = [ancestorsOf(element), page.select('*')];
  const position = order.indexOf(element);
  const ranked = rows.flatMap((row) => {
    const own = row.page === page && elementOf(row.match);
    if (!own) return [];
    const outers = new Set<Element>(ancestorsOf(own));
    const levels = line.findIndex((outer) => outers.has(outer));
    return [{ row, cost: 2 * levels + (order.indexOf(own) < position ? 1 : 0) }];
  });
  return cheapestFirst(ranked)[0]?.row;
}

function clicking(button: Element, page: ParsedPage): Paginate | undefined {
  const [selector] = cheapestFirst(selectorsFor(button, page.whole, { name: 'more next' }));
  return selector && { click: selector.css };
}

/** Drafts one spider. */
class PickedDrafter {
  constructor(
    private readonly picks: Picks,
    private readonly site: Site,
  ) {}

  async draft(): Promise<SpiderDraft> {
    const { page, fields, kind, detail } = this.picks;
    const own = fields.filter(({ right: [first] }) => first.page === page);
    if (own.length === 0) throw new CrawlError('The spider needs a field that was picked on its first page.');
    const wantsList = kind === 'list' || detail !== undefined;
    for (const field of wantsList ? own : own.slice(0, kind ? 0 : 1)) {
      const list = await this.#listFrom([firstExample(field)], wantsList);
      if (list) return this.#finishList(list);
    }
    if (wantsList) throw new CrawlError(NO_LIST);
    const draft = await draftSpider(page, own.map(firstExample), 'detail', this.site);
    return { ...draft, ...(await fitPages(fields, draft.pages)) };
  }

  async #listFrom(examples: Example[], isSure = true): Promise<SpiderDraft | undefined> {
    const { page, more, next = more && false } = this.picks;
    try {
      const draft = await draftSpider(page, examples, isSure ? 'list' : undefined, this.site, { next });
      return draft.list && (more ? { ...draft, list: { ...draft.list, paginate: clicking(more, page) } } : draft);
    } catch (error) {
      if (error instanceof CrawlError) return undefined;
      throw error;
    }
  }

  async #finishList(seed: SpiderDraft): Promise<SpiderDraft> {
    const { fields, detail } = this.picks;
    const link: PickedField | undefined = detail && { name: 'link url', right: [detail.link], wrong: [], all: false };
    let draft = seed;
    for (const field of [...fields, ...(link ? [link] : [])]) draft = await this.#takeIn(field, draft);
    for (const field of fields) draft = await correctRows(field, draft, fields);

    const rows = await rootsOf(draft);
    const fit = async (field: PickedField) => {
      // A heading above the rows is in none of them, and keeps the field that it was drafted with.
      const drafted = draft.choices.find(({ example }) => example.name === field.name);
      const isCorrected = field.right.length + field.wrong.length > 1;
      const choice = rootOf(field.right[0], rows) || isCorrected ? await fitField(field, rows) : drafted;
      if (!choice) throw unfitted(field);
      return choice;
    };
    const choices = await Promise.all(fields.map(fit));
    if (!detail || !link) return { ...draft, choices };
    const { type: _type, ...target } = (await fit(link)).field;
    const urls = (await linksOf(target, rows)).flat().filter((url) => this.site.has(url) && url !== detail.page.url);
    const others = await this.site.loadAll([...new Set(urls)].slice(0, DETAIL_PAGES_COMPARED));
    return {
      ...draft,
      choices,
      detail: { link: target, ...(await fitPages(detail.fields, [detail.page, ...others])) },
    };
  }

  /** A field that was picked outside the rows shows that they are wider, or is a heading above them. */
  async #takeIn(field: PickedField, draft: SpiderDraft): Promise<SpiderDraft> {
    const rows = await rootsOf(draft);
    const [place] = field.right;
    const own = rootOf(place, rows);
    // What is only beside a row, as a `dd` is, may yet be inside a wider one.
    if (own && [place.element, ...ancestorsOf(place.element)].some((outer) => outer === own.match)) return draft;
    const row = own ?? nearestRow(place, rows);
    const examples: Example[] = [];
    const others = this.picks.fields.filter((each) => each !== field);
    for (const other of row ? others : []) {
      const choice = await fitField({ ...other, right: [other.right[0]], wrong: [] }, rows);
      const [element] = choice && row ? await elementsOf(choice.field, row) : [];
      if (element) examples.push(exampleAt({ ...other.right[0], page: place.page, element }, other));
      else if (!choice && draft.choices.some(({ example }) => example.name === other.name))
        examples.push(firstExample(other));
    }
    const inRows = others.map(({ right: [first] }) => first).filter((first) => rootOf(first, rows));
    // The nearest row may be of another kind than those that were clicked in, and then the clicks themselves are tried.
    for (const known of examples.length > 0 ? [examples, others.map(firstExample)] : []) {
      const wider = await this.#listFrom([...known, firstExample(field)]);
      const widerRows = wider ? await rootsOf(wider) : [];
      if (wider && inRows.every((first) => rootOf(first, widerRows))) return wider;
    }
    if (own) return draft;
    throw new CrawlError(
      'That is outside the rows of the list. Pick inside a row, or choose “One item a page” if this page is one item.',
    );
  }
}

/** Whether the field has another value to take in a row where its match was called wrong. */
async function hasOtherValue(field: PickedField, row: SearchRoot, rows: SearchRoot[]): Promise<boolean> {
  const choice = await fitField(field, rows);
  return choice !== undefined && (await elementsOf(choice.field, row)).length > 0;
}

/** Takes out the rows whose first field is wrong and has no other value, and adds those that hold a right place. */
async function correctRows(field: PickedField, draft: SpiderDraft, fields: PickedField[]): Promise<SpiderDraft> {
  if (!draft.list || field.right.length + field.wrong.length === 1) return draft;
  const { list } = draft;
  let each = String(list.each.css);
  const corrected = () => ({ ...draft, list: { ...list, each: { css: each } } });
  // Only the first field stands for its row: an item without it is dropped anyway.
  for (const place of field === fields[0] && !field.all ? field.wrong : []) {
    const rows = await rootsOf(corrected());
    const row = rootOf(place, rows);
    const kept = fields.flatMap(({ right }) => right.flatMap((other) => rootOf(other, rows) ?? []));
    if (!row || kept.includes(row) || (await hasOtherValue(field, row, rows))) continue;
    each = withoutRow(row, each, rows, kept) ?? each;
  }
  for (const place of field.right.slice(1)) {
    const rows = await rootsOf(corrected());
    const wider = rootOf(place, rows) ? each : withRowAround(place, each, rows);
    if (wider === undefined) throw unfitted(field);
    each = wider;
  }
  return corrected();
}

/** Fits fields to whole pages: those that were sampled, and any other that has a pick. */
async function fitPages(fields: PickedField[], sampled: [ParsedPage, ...ParsedPage[]]) {
  const picked = fields.flatMap(({ right, wrong }) => [...right, ...wrong].map(({ page }) => page));
  const pages = uniqueBy([...sampled, ...picked], (page) => page) as typeof sampled;
  const choices: ChosenField[] = [];
  for (const field of fields) {
    const choice = await fitField(field, await rootsOf({ pages }));
    if (!choice) throw unfitted(field);
    choices.push(choice);
  }
  return { choices, pages };
}

/** Throws a CrawlError that says what to do, if no spider agrees with the picks. */
export const draftFromPicks = (picks: Picks, site: Site): Promise<SpiderDraft> =>
  new PickedDrafter(picks, site).draft();
