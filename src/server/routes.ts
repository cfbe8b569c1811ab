// Maps each method and path to the dashboard's page or a call of the JSON API.
import { ACTIONS, type ListName, type ListQuery, type SpiderList } from '../dashboard/api.ts';
import { viewFields } from '../dashboard/data/fields.ts';
import { LISTS } from '../dashboard/data/lists.ts';
import { viewRun } from '../dashboard/data/run.ts';
import { renderPage } from '../dashboard/page.ts';
import { HttpError } from './access.ts';
import { type Handler, json, type Reply } from './http.ts';
import { performAction, viewSpider } from './spider-api.ts';
import type { StateStores } from './state-stores.ts';
import type { Supervisor } from './supervisor.ts';

const ROUTE = /^\/api\/spiders\/(?<name>[^/]+)(?:\/(?<verb>\w+)|\/runs\/(?<id>[^/]+)(?:\/(?<part>\w+))?)?$/;
const DEFAULT_LIMIT = 50;
const LARGEST_LIMIT = 1000;

const isListName = (name: string): name is ListName => Object.hasOwn(LISTS, name);
const noRoute = () => new HttpError(404, 'There is no such route.');

function queryOf({ searchParams }: URL): ListQuery {
  const wholeNumber = (name: string, fallback: number, least: number, most: number) => {
    const text = searchParams.get(name) ?? String(fallback);
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new HttpError(400, `\`${name}\` must be a whole number from ${least} to ${most}.`);
  };
  return {
    after: wholeNumber('after', 0, 0, 10 ** 15),
    limit: wholeNumber('limit', DEFAULT_LIMIT, 1, LARGEST_LIMIT),
    search: searchParams.get('search') ?? '',
  };
}

function onlyMethod(allowed: string, method: string, reply: () => Reply): Reply {
  if (method === allowed) return reply();
  return { ...json({ error: `This route takes ${allowed}.` }, 405), headers: { allow: allowed } };
}

export function routes(supervisor: Supervisor, stores: StateStores): Handler {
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
  });

  function readRun(name: string, id: string, part: string | undefined, url: URL): unknown {
    const state = stores.of(name);
    const run = id === 'latest' ? state?.runs.latest() : state?.runs.find(id);
    if (!state || !run) throw new HttpError(404, `\`${name}\` has no run \`${id}\`.`);
    if (part === undefined) return viewRun(state, run);
    if (part === 'fields') return viewFields(state, run);
    if (isListName(part)) return LISTS[part](state, run, queryOf(url));
    throw noRoute();
  }

  return (method, url) => {
    if (url.pathname === '/') return onlyMethod('GET', method, () => page);
    if (url.pathname === '/api/spiders') return onlyMethod('GET', method, () => json(listSpiders()));
    const { name, verb, id, part } = ROUTE.exec(url.pathname)?.groups ?? {};
    if (name === undefined) throw noRoute();
    const spider = supervisor.spiders.find((other) => other.name === name);
    if (!spider) throw new HttpError(404, `There is no spider \`${name}\`.`);
    if (id !== undefined) return onlyMethod('GET', method, () => json(readRun(name, id, part, url)));
    if (verb === undefined) return onlyMethod('GET', method, () => json(viewSpider(spider, stores)));
    const action = ACTIONS.find((known) => known === verb);
    if (!action) throw noRoute();
    return onlyMethod('POST', method, () => {
      if (supervisor.isClosing) throw new HttpError(503, 'The server is stopping.');
      performAction(spider, action, stores);
      return json(viewSpider(spider, stores), 202);
    });
  };
}
