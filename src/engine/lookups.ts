// Reads the look-ups that are on pages, before a crawl, and plans the spider again with what they gave.
import { CrawlError } from '../core/errors.ts';
import { hasValue, type Json, toText } from '../core/json.ts';
import { lookupSecret } from '../core/secrets.ts';
import { count } from '../core/units.ts';
import type { PageResult } from '../extract/types.ts';
import { lookupTable } from '../extract/values/lookup.ts';
import type { Plan, Session } from '../spider/compile.ts';
import { type LoadedSpider, planSpider } from '../spider/load.ts';
import { type LookupPlan, toLookupTable } from '../spider/lookups.ts';
import { MOST_TABLE_ROWS } from '../starts/table-file.ts';
import { originOf } from '../urls/scope.ts';
import { LoginError } from './requests/login-session.ts';
import { SingleRequests } from './requests/single-requests.ts';
import { createLocalVisitor } from './visits/local-visitor.ts';
import type { VisitorContext } from './visits/visitor-parts.ts';

/** In characters. One value goes into requests, and all that is logged or stored is searched for it. */
const LONGEST_VALUE = 8192;
/** Offline nothing is sent, and the cache knows its requests by the names of their secrets, whatever the values. */
const offlineValue = (name: string) => `${name}-is-not-read-offline`;

export interface LookupContext extends VisitorContext {
  warn?(message: string): void;
}

/** Fetches a look-up's page as a page of the spider would be fetched. */
async function readPage(plan: Plan, lookup: LookupPlan, context: LookupContext) {
  const { extraction, isTable, request } = lookup;
  const own = { ...plan, context: lookup.context, extraction, render: new Map() };
  // A token in the cache would be on disk, and stale.
  const visitor = await createLocalVisitor(own, { ...context, stateDir: isTable ? context.stateDir : undefined });
  const requests = new SingleRequests(own, visitor);
  try {
    const { visit, request: last } = await requests.follow(request);
    const { outcome, status = 200 } = visit;
    if (outcome.kind === 'failed') throw requests.error(last.url, outcome);
    // `handle_status_codes` lets an error page through to the rules.
    if (outcome.kind !== 'page' || status >= 300) throw new CrawlError(`its page answered ${status}`);
    const session: Session = {
      cookies: visitor.cookies.export(),
      login: visitor.login?.traces,
      lastRequestAt: Date.now(),
      requests: (plan.session?.requests ?? 0) + requests.made,
    };
    return { result: outcome.result, session };
  } finally {
    await requests.close();
  }
}

function valueIn({ rows: [row] }: PageResult): string {
  const value = row?.item.value;
  if (!hasValue(value)) throw new CrawlError('`value` found nothing on its page');
  const text = toText(value);
  if (text.length <= LONGEST_VALUE) return text;
  throw new CrawlError(`its value has over ${count(LONGEST_VALUE, 'character')}; give \`value\` a narrower selector`);
}

function tableIn({ rows }: PageResult, name: string, { warn }: LookupContext): Json[][] {
  if (rows.length > MOST_TABLE_ROWS) throw new CrawlError(`it has over ${count(MOST_TABLE_ROWS, 'row')}`);
  const kept = rows.filter(({ missing }) => missing === undefined);
  const table = toLookupTable(kept.map(({ item: { key = null, value = null } }) => ({ cells: [key, value] })));
  // An empty table would quietly make a field null in every item.
  if (!table.rows.some(([, value]) => value !== null)) {
    const key = rows.length === 0 ? 'each' : table.rows.length === 0 ? 'key' : 'value';
    throw new CrawlError(`\`${key}\` found nothing on its page`);
  }
  const { length } = table.conflicts;
  if (length > 0)
    warn?.(
      `The look-up \`${name}\` has ${count(length, 'row')} whose key came before with another value; the first is used.`,
    );
  return table.rows;
}

/** The origins that `--explain` showed decide where credentials go and whether loopback is reached, so no page may add one. */
function checkOrigins(first: Plan, now: Plan): void {
  const lookupOrigins = (plan: Plan) => plan.lookups.map(({ request }) => originOf(request.url));
  const shown = new Set([...first.starts.origins, ...lookupOrigins(first)]);
  const areStartsSame = [...now.starts.origins].every((origin) => first.starts.origins.has(origin));
  if (!areStartsSame || !lookupOrigins(now).every((origin) => shown.has(origin)))
    throw new CrawlError(
      "A look-up's value changes the host of a URL; write the host out, and use the look-up after its `/`.",
    );
}

/** Gives the plan with the values of all its look-ups. One that can't be read is a CrawlError. */
export async function readLookups(spider: LoadedSpider, first: Plan, context: LookupContext): Promise<Plan> {
  const { run, cwd } = first.context;
  const lookupValues: Record<string, string> = {};
  let plan = first;
  for (let [lookup] = plan.lookups; lookup; [lookup] = plan.lookups) {
    const { name, isTable } = lookup;
    const tables = { ...plan.context.tables };
    let { session } = plan;
    try {
      const page = isTable || !context.offline ? await readPage(plan, lookup, context) : undefined;
      session = page?.session ?? session;
      if (page && isTable) tables[lookupTable(name)] = tableIn(page.result, name, context);
      else lookupValues[lookupSecret(name)] = page ? valueIn(page.result) : offlineValue(name);
    } catch (error) {
      if (!(error instanceof CrawlError) || error instanceof LoginError) throw error;
      throw new CrawlError(`The look-up \`${name}\` could not be read: ${error.message}`);
    }
    plan = { ...(await planSpider(spider, { run, cwd, env: context.env, tables, lookupValues })), session };
    checkOrigins(first, plan);
  }
  return plan;
}
