// Maps each method and path to the dashboard's page or a call of the JSON API.
import type { IncomingMessage } from 'node:http';
import { fieldNamesOf } from '../core/item.ts';
import { ACTIONS, type Action, type ReportListName, type SpiderList } from '../dashboard/api.ts';
import { readChanges } from '../dashboard/data/changes.ts';
import { viewFields } from '../dashboard/data/fields.ts';
import { LISTS, readSortedItems } from '../dashboard/data/lists.ts';
import { readLog } from '../dashboard/data/log.ts';
import { viewRun } from '../dashboard/data/run.ts';
import { renderPage } from '../dashboard/page.ts';
import { keyOfSpider } from '../history/diff.ts';
import { volatileFieldsOf } from '../history/once.ts';
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { HttpError, noRoute } from './access.ts';
import { DOWNLOAD_FORMATS, Downloads } from './downloads.ts';
import { type Handler, json, type Reply } from './http.ts';
import { metricsReply } from './metrics.ts';
import { checkParams } from './params.ts';
import { listQueryOf } from './query.ts';
import { Repairs } from './repairs.ts';
import { RunIndexes } from './run-reader.ts';
import type { ServedSpider } from './served-spider.ts';
import { performAction, viewSpider } from './spider-api.ts';
import type { StateStores } from './state-stores.ts';
import type { Supervisor } from './supervisor.ts';

const ROUTE = /^\/api\/spiders\/(?<name>[^/]+)(?:\/(?<verb>\w+)|\/runs\/(?<id>[^/]+)(?:\/(?<part>\w+))?)?$/;

/** A supervisor's probe has no token and may use any host name. All that it learns is that the server is up. */
export const HEALTH_PATH = '/healthz';

/** What a path answers to each of its methods. */
type Methods = Partial<Record<'GET' | 'POST', () => Reply | Promise<Reply>>>;

const isPlainList = (name: string): name is ReportListName => Object.hasOwn(LISTS, name);

export function routes(supervisor: Supervisor, stores: StateStores): Handler {
  const { options, closing } = supervisor;
  const downloads = new Downloads(options.log);
  const indexes = new RunIndexes(closing);
  const repairs = new Repairs(options, closing);
  const { html, policy } = renderPage();
  const page = {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': `${policy}; frame-ancestors 'none'`,
    },
    body: html,
  };

  const listSpiders = (): SpiderList => ({
    spiders: supervisor.spiders.map((spider) => viewSpider(spider, stores)),
    problems: supervisor.problems,
    formats: DOWNLOAD_FORMATS,
  });

  function refuseIfStopping(): void {
    if (closing.aborted) throw new HttpError(503, 'The server is stopping.');
  }

  function findRun({ name }: ServedSpider, id: string): [StateStore, RunRecord] {
    const state = stores.of(name);
    const run = id === 'latest' ? state?.runs.latest() : state?.runs.find(id);
    if (!state || !run) throw new HttpError(404, `\`${name}\` has no run \`${id}\`.`);
    return [state, run];
  }

  async function readList(spider: ServedSpider, id: string, list: string, search: URLSearchParams): Promise<unknown> {
    const [state, run] = findRun(spider, id);
    const fields = fieldNamesOf(run.shapes);
    const query = listQueryOf(search, list === 'items' ? fields : []);
    const { sort, after } = query;
    if (sort !== undefined)
      return readSortedItems(state, run, await indexes.sorted(state, run, sort, after === 0), query);
    if (isPlainList(list)) return LISTS[list](state, run, query);
    if (list === 'log') return readLog(state, run, query);
    if (list !== 'changes') throw noRoute();
    const written = spider.entry?.context.spider;
    const rules = { key: keyOfSpider(written, fields), ignored: written ? volatileFieldsOf(written) : [] };
    return readChanges(state, await indexes.changes(state, run, rules, after === 0), query);
  }

  function methodsOfRun(spider: ServedSpider, id: string, part: string | undefined, search: URLSearchParams): Methods {
    switch (part) {
      case undefined:
        return { GET: () => json(viewRun(...findRun(spider, id))) };
      case 'fields':
        return { GET: () => json(viewFields(...findRun(spider, id))) };
      case 'export':
        return { GET: () => downloads.reply(...findRun(spider, id), search) };
      case 'repair':
        return {
          GET: () => json(repairs.view(spider, findRun(spider, id)[1])),
          POST: () => json(repairs.start(spider, findRun(spider, id)[1]), 202),
        };
      default:
        return { GET: async () => json(await readList(spider, id, part, search)) };
    }
  }

  async function act(spider: ServedSpider, action: Action, request: IncomingMessage): Promise<Reply> {
    const { entry } = spider;
    const params = action === 'start' && entry ? await checkParams(entry, request, options.env) : undefined;
    refuseIfStopping();
    performAction(spider, action, stores, params);
    return json(viewSpider(spider, stores), 202);
  }

  function health(): Reply {
    refuseIfStopping();
    return json({ status: 'ok' });
  }

  function methodsOf({ pathname, searchParams }: URL, request: IncomingMessage): Methods {
    if (pathname === '/') return { GET: () => page };
    if (pathname === HEALTH_PATH) return { GET: health };
    if (pathname === '/metrics') return { GET: () => metricsReply(listSpiders()) };
    if (pathname === '/api/spiders') return { GET: () => json(listSpiders()) };
    const { name, verb, id, part } = ROUTE.exec(pathname)?.groups ?? {};
    if (name === undefined) throw noRoute();
    const spider = supervisor.spiders.find((other) => other.name === name);
    if (!spider) throw new HttpError(404, `There is no spider \`${name}\`.`);
    if (id !== undefined) return methodsOfRun(spider, id, part, searchParams);
    if (verb === undefined) return { GET: () => json(viewSpider(spider, stores)) };
    const action = ACTIONS.find((known) => known === verb);
    if (!action) throw noRoute();
    return { POST: () => act(spider, action, request) };
  }

  return (method, url, request) => {
    const methods = methodsOf(url, request);
    const reply = method === 'GET' || method === 'POST' ? methods[method] : undefined;
    if (reply) return reply();
    const allowed = Object.keys(methods);
    const refusal = json({ error: `This route takes ${allowed.join(' or ')}.` }, 405);
    return { ...refusal, headers: { allow: allowed.join(', ') } };
  };
}
