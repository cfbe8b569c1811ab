// Runs the spider's text on the pages that were loaded for it, so that the preview is what a crawl would give.
import type { ParsedPage } from '../authoring/infer/page.ts';
import type { SpiderDraft } from '../authoring/new/draft.ts';
import type { Item } from '../core/item.ts';
import { hasValue } from '../core/json.ts';
import type { Plan } from '../spider/compile.ts';

export interface PreviewedItem {
  item: Item;
  page: ParsedPage;
  /** Absent if the row has none, or it was not among those loaded. */
  detailPage?: ParsedPage;
}

export function previewItems(draft: SpiderDraft, { extraction }: Plan): PreviewedItem[] {
  const rowsOf = (page: ParsedPage, rule: number) =>
    page.attempt(() => extraction.extract({ ...page.input, request: { ...page.input.request, rule } }).rows) ?? [];
  return draft.pages.flatMap((page) =>
    rowsOf(page, 0).map(({ item, carry: [link] = [] }) => {
      const isLinked = ({ url, input }: ParsedPage) =>
        [url, 'askedUrl' in input && input.askedUrl].includes(link?.url ?? '');
      const detailPage = draft.detail?.pages.find(isLinked);
      const added = Object.entries((detailPage && rowsOf(detailPage, link?.rule ?? 1)[0]?.item) ?? {});
      const joined = added.filter(([name, value]) => hasValue(value) || !(name in item));
      return { item: { ...item, ...Object.fromEntries(joined) }, page, detailPage };
    }),
  );
}
