// Fetches the page's data from the JSON API, or reads it from a report.
import type {
  Action,
  FieldList,
  HtmlReport,
  ListElements,
  ListName,
  ListPage,
  ListQuery,
  RepairView,
  ReportListName,
  RunView,
  SpiderList,
} from '../api.ts';
import { contains } from '../search.ts';
import { sortedIndexes, sortKeyOf } from '../sort.ts';

/** Where the page gets its data: from the server, or from the report that is embedded in it. */
export interface DataSource {
  report?: HtmlReport;
  spiders?(): Promise<SpiderList>;
  act?(spider: string, action: Action, params?: Record<string, string>): Promise<unknown>;
  /** `POST` starts one. */
  repair?(run: RunView, method: 'GET' | 'POST'): Promise<RepairView>;
  run(spider: string, id: string): Promise<RunView>;
  fields(run: RunView): Promise<FieldList>;
  list<Name extends ListName>(run: RunView, name: Name, query: ListQuery): Promise<ListPage<ListElements[Name]>>;
}

const TIMEOUT_MS = 15_000;
/** A large run takes a while to sort or compare. */
const LIST_TIMEOUT_MS = 300_000;

/** Integers past 2^53 keep their digits, in browsers that can do so. */
function parse<T>(text: string): T {
  const { rawJSON } = JSON as { rawJSON?(digits: string): object };
  if (!rawJSON || !/\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_key, value: unknown, context?: { source: string }) =>
    context && Number.isInteger(value) && !Number.isSafeInteger(value) ? rawJSON(context.source) : value,
  );
}

function urlOf(steps: string[], query: Record<string, string | number | undefined> = {}): URL {
  // Relative to the page, since a proxy may serve it below a path. A password in the page's address is left out.
  const url = new URL(
    ['api', 'spiders', ...steps].map(encodeURIComponent).join('/'),
    location.origin + location.pathname,
  );
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, `${value}`);
  return url;
}

export const downloadUrl = ({ spider, run }: RunView, query: Record<string, string>): string =>
  urlOf([spider, 'runs', run, 'export'], query).href;

async function call<T>(url: URL, request: RequestInit = {}, timeoutMs = TIMEOUT_MS): Promise<T> {
  const response = await fetch(url, { ...request, signal: AbortSignal.timeout(timeoutMs) }).catch(() => undefined);
  if (!response?.headers.get('content-type')?.includes('json'))
    throw new Error('The server does not answer. This page carries on when it is back.');
  const text = await response.text();
  if (!response.ok) throw new Error(parse<{ error: string }>(text).error);
  return parse(text);
}

export const serverSource: DataSource = {
  spiders: () => call(urlOf([])),
  act: (spider, action, params) =>
    call(urlOf([spider, action]), { method: 'POST', body: params && JSON.stringify({ params }) }),
  repair: ({ spider, run }, method) => call(urlOf([spider, 'runs', run, 'repair']), { method }),
  run: (spider, id) => call(urlOf([spider, 'runs', id])),
  fields: ({ spider, run }) => call(urlOf([spider, 'runs', run, 'fields'])),
  list: ({ spider, run }, name, query) => call(urlOf([spider, 'runs', run, name], { ...query }), {}, LIST_TIMEOUT_MS),
};

export function reportSource(text: string): DataSource {
  const report = parse<HtmlReport>(text);
  const sortedItems = ({ sort, order = 'asc' }: ListQuery) => {
    const { entries } = report.lists.items;
    if (sort === undefined) return entries;
    const keys = entries.map(({ item }) => sortKeyOf(Object.hasOwn(item, sort) ? item[sort] : undefined));
    return sortedIndexes(keys)[order].flatMap((index) => entries[index] ?? []);
  };
  return {
    report,
    run: async () => report.run,
    fields: async () => report.fields,
    async list<Name extends ListName>(_run: RunView, name: Name, query: ListQuery) {
      const { after, limit, search } = query;
      const isWanted = (entry: object) =>
        !search || contains('item' in entry ? entry.item : entry, search.toLowerCase());
      const all: object[] =
        name === 'items' ? sortedItems(query) : (report.lists[name as ReportListName]?.entries ?? []);
      const found = all.filter(isWanted) as ListElements[Name][];
      return { entries: found.slice(after, after + limit), next: after + limit < found.length ? after + limit : null };
    },
  };
}
