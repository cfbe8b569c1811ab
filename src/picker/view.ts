// Describes a state for the picker's page: what to highlight, the fields and the preview.
import type { Element } from 'domhandler';
import { elementOf, elementsOf, linksOf } from '../authoring/infer/page.ts';
import { valueAt } from '../authoring/picked/picks.ts';
import { withoutFragment } from '../core/fragments.ts';
import { hasValue, type Json, stringifyJson } from '../core/json.ts';
import { shorten } from '../core/terminal.ts';
import { resolveUrl } from '../documents/resolve.ts';
import type { FieldView, PreviewItem, View } from './api.ts';
import { type Pages, RENDER_ADVICE, warningsAbout } from './pages.ts';
import type { PreviewedItem } from './preview.ts';
import { type ClickedField, choiceFor, type State, shownRoots, showsDetail } from './state.ts';
import { labelOfTake, placeOf, takesAt } from './takes.ts';

const MOST_ITEMS = 100;
const LONGEST_VALUE = 300;

const NEEDS_BROWSER = `This list has a button for more rows, which only a browser can click. ${RENDER_ADVICE}`;

/** Such as a row that only parts two groups. */
const isBlank = ({ item }: PreviewedItem) => !Object.values(item).some(hasValue);

type StateView = Omit<View, 'spider' | 'file' | 'canUndo' | 'canRedo' | 'saved'>;

function cellOf(value: Json | undefined): string | null {
  if (!hasValue(value)) return null;
  return shorten(typeof value === 'string' ? value : stringifyJson(value), LONGEST_VALUE);
}

/** Where the list goes on from its first page, and the links that lead there. */
async function nextOf({ draft, start, shown }: State): Promise<{ url?: string; links: Element[] } | undefined> {
  const paginate = draft?.list?.paginate;
  if (typeof paginate === 'object' && paginate.click) return { links: shown.select(paginate.click) };
  const second = paginate && draft.pages[1];
  if (!second) return undefined;
  const source = typeof paginate === 'object' ? paginate.next : paginate;
  const [url = second.url] = source ? (await linksOf(source, [start.whole])).flat() : [];
  const leadsThere = ({ attribs }: Element) =>
    withoutFragment(resolveUrl(attribs.href ?? '', start.body) ?? '') === url;
  return { url, links: shown === start ? start.select('a[href]').filter(leadsThere) : [] };
}

export async function viewOf(state: State, previewed: PreviewedItem[], pages: Pages): Promise<StateView> {
  const { start, shown, detail, draft } = state;
  const isDetail = showsDetail(state);
  const roots = await shownRoots(state);
  const numbered = pages.numbered(shown);
  const numbersOf = (elements: Element[]) => elements.map((element) => numbered.numberOf(element));

  async function fieldView(field: ClickedField): Promise<FieldView> {
    const { id, name, take, all, part = '', right } = field;
    const choice = field.isDetail === isDetail ? choiceFor(state, field) : undefined;
    const matches = choice ? await Promise.all(roots.map((root) => elementsOf(choice.field, root))) : [];
    const items = previewed.filter(({ detailPage }) => detailPage || !field.isDetail);
    const value = valueAt(placeOf(right[0], take) ?? right[0]);
    return {
      ...{ id, name, take, all, part, isDetail: field.isDetail },
      takes: takesAt(right[0]).map((each) => ({ take: each, label: labelOfTake(each) })),
      value: shorten(value, LONGEST_VALUE),
      isCut: value.length > LONGEST_VALUE,
      elements: numbersOf(matches.flat()),
      filled: items.filter(({ item }) => hasValue(item[name])).length,
      of: items.length,
    };
  }

  const columns = [...new Set(previewed.flatMap(({ item }) => Object.keys(item)))];
  const itemView = ({ item, page, detailPage }: PreviewedItem): PreviewItem => ({
    values: columns.filter((name) => name in item).map((name) => cellOf(item[name])),
    page: pages.viewOf(page),
    detailPage: detailPage && pages.viewOf(detailPage),
  });
  // Each page gets its share, so that a long first page does not crowd out the others.
  const share = Math.ceil(MOST_ITEMS / (draft?.pages.length ?? 1));
  const sampled = (draft?.pages ?? []).flatMap((page) =>
    previewed
      .filter((item) => item.page === page && !isBlank(item))
      .filter(({ detailPage }, index) => index < share || detailPage),
  );
  const next = await nextOf(state);
  const hasPickedHere = state.fields.some((field) => field.isDetail === isDetail);
  return {
    start: pages.viewOf(start),
    shown: { ...pages.viewOf(shown), isDetail, isSibling: shown !== start && shown !== detail?.page },
    detail: detail && pages.viewOf(detail.page),
    kind: draft ? (draft.list ? 'list' : 'detail') : state.kind,
    rows: numbersOf(roots.flatMap(({ match }) => elementOf(match) ?? [])),
    pagesChecked: draft?.pages.length ?? 0,
    next: next && { url: next.url, elements: numbersOf(next.links) },
    fields: await Promise.all(state.fields.map(fieldView)),
    columns,
    required: draft?.required ?? draft?.choices.slice(0, 1).map(({ example }) => example.name) ?? [],
    items: sampled.map(itemView),
    itemCount: previewed.length,
    warnings: [...(hasPickedHere ? [] : warningsAbout(shown)), ...(draft?.list?.needsBrowser ? [NEEDS_BROWSER] : [])],
  };
}
