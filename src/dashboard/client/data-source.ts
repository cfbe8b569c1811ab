// Fetches the page's data from the JSON API, or reads it from a report.
import type {
  Action,
  FieldList,
  HtmlReport,
  ListElements,
  ListName,
  ListPage,
  ListQuery,
  RunView,
  SpiderList,
} from '../api.ts';
import { contains } from '../search.ts';

/** Where the page gets its data: from the server, or from the report that is embedded in it. */
export interface DataSource {
  report?: HtmlReport;
  spiders?(): Promise<SpiderList>;
  act?(spider: string, action: Action): Promise<unknown>;
  run(spider: string, id: string): Promise<RunView>;
  fields(run: RunView): Promise<FieldList>;
  list<Name extends ListName>(run: RunView, name: Name, query: ListQuery): Promise<ListPage<ListElements[Name]>>;
}

const TIMEOUT_MS = 15_000;

/** Integers past 2^53 keep their digits, in browsers that can do so. */
function parse<T>(text: string): T {
  const { rawJSON } = JSON as { rawJSON?(digits: string): object };
  if (!rawJSON || !/\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_key, value: unknown, context?: { source: string }) =>
    context && Number.isInteger(value) && !Number.isSafeInteger(value) ? rawJSON(context.source) : value,
  );
}

async function call<T>(steps: string[], query = '', method = 'GET'): Promise<T> {
  // Relative to the page, since a proxy may serve it below a path. A password in the page's address is left out.
  const base = location.origin + location.pathname;
  const url = new URL(['api', 'spiders', ...steps].map(encodeURIComponent).join('/') + query, base);
  const response = await fetch(url, { method, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => undefined);
  if (!response?.headers.get('content-type')?.includes('json'))
    throw new Error('The server does not answer. This page carries on when it is back.');
  const text = await response.text();
  if (!response.ok) throw new Error(parse<{ error: string }>(text).error);
  return parse(text);
}

export const serverSource: DataSource = {
  spiders: () => call([]),
  act: (spider, action) => call([spider, action], '', 'POST'),
  run: (spider, id) => call([spider, 'runs', id]),
  fields: ({ spider, run }) => call([spider, 'runs', run, 'fields']),
  list: ({ spider, run }, name, { after, limit, search }) =>
    call([spider, 'runs', run, name], `?${new URLSearchParams({ after: `${after}`, limit: `${limit}`, search })}`),
};

export function reportSource(text: string): DataSource {
  const report = parse<HtmlReport>(text);
  return {
    report,
    run: async () => report.run,
    fields: async () => report.fields,
    async list(_run, name, { after, limit, search }) {
      const isWanted = (entry: object) =>
        !search || contains('item' in entry ? entry.item : entry, search.toLowerCase());
      const found = report.lists[name].entries.filter(isWanted);
      return { entries: found.slice(after, after + limit), next: after + limit < found.length ? after + limit : null };
    },
  };
}
