import { ACTIONS, type ListName, type Query, type SpiderList } from '../dashboard/api.ts';
import { viewFields } from '../dashboard/data/fields.ts';
import { LISTS } from '../dashboard/data/lists.ts';
import { viewRun } from '../dashboard/data/run.ts';
import { renderPage } from '../dashboard/page.ts';
import { Refusal } from './access.ts';
import { type Handler, json, type Reply } from './http.ts';
import { act, viewSpider } from './spiders.ts';
import type { Stores } from './stores.ts';
import type { Supervisor } from './supervisor.ts';

const ROUTE = /^\/api\/spiders\/(?<name>[^/]+)(?:\/(?<verb>\w+)|\/runs\/(?<id>[^/]+)(?:\/(?<part>\w+))?)?$/;
const DEFAULT_LIMIT = 50;
const LARGEST_LIMIT = 1000;

const isListName = (name: string): name is ListName => Object.hasOwn(LISTS, name);
const noRoute = () => new Refusal(404, 'There is no such route.');

function queryOf({ searchParams }: URL): Query {
  const whole = (name: string, preset: number, least: number, most: number) => {
    const text = searchParams.get(name) ?? String(preset);
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new Refusal(400, `\`${name}\` must be a whole number from ${least} to ${most}.`);
  };
  return {
    after: whole('after', 0, 0, 10 ** 15),
    limit: whole('limit', DEFAULT_LIMIT, 1, LARGEST_LIMIT),
    search: searchParams.get('search') ?? '',
  };
}

function only(allowed: string, method: string, reply: () => Reply): Reply {
  if (method === allowed) return reply();
  return { ...json({ error: `This route takes ${allowed}.` }, 405), headers: { allow: allowed } };
}

export function routes(supervisor: Supervisor, stores: Stores): Handler {
  const { html, policy } = renderPage();
  const page = {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': `${policy}; frame-ancestors 'none'`,
    },
    body: html,
  };

  const listSpiders = (): SpiderList => ({
    spiders: supervisor.jobs.map((job) => viewSpider(job, stores)),
    problems: supervisor.problems,
  });

  function readRun(name: string, id: string, part: string | undefined, url: URL): unknown {
    const store = stores.of(name);
    const run = id === 'latest' ? store?.runs.latest() : store?.runs.find(id);
    if (!store || !run) throw new Refusal(404, `\`${name}\` has no run \`${id}\`.`);
    if (part === undefined) return viewRun(store, run);
    if (part === 'fields') return viewFields(store, run);
    if (isListName(part)) return LISTS[part](store, run, queryOf(url));
    throw noRoute();
  }

  return (method, url) => {
    if (url.pathname === '/') return only('GET', method, () => page);
    if (url.pathname === '/api/spiders') return only('GET', method, () => json(listSpiders()));
    const { name, verb, id, part } = ROUTE.exec(url.pathname)?.groups ?? {};
    if (name === undefined) throw noRoute();
    const job = supervisor.jobs.find((other) => other.name === name);
    if (!job) throw new Refusal(404, `There is no spider \`${name}\`.`);
    if (id !== undefined) return only('GET', method, () => json(readRun(name, id, part, url)));
    if (verb === undefined) return only('GET', method, () => json(viewSpider(job, stores)));
    const action = ACTIONS.find((known) => known === verb);
    if (!action) throw noRoute();
    return only('POST', method, () => {
      if (supervisor.isClosing) throw new Refusal(503, 'The server is stopping.');
      act(job, action, stores);
      return json(viewSpider(job, stores), 202);
    });
  };
}
