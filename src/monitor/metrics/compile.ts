// Compiles a spider's `metrics`.
import { LONGEST_TIMER_MS, parseDuration } from '../../core/units.ts';
import { basicAuthorization } from '../../net/credentials.ts';
import { compileEndpoint, fill } from '../../net/services/compile.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import type { Influxdb, Metrics } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';
import type { MonitorPlan } from '../types.ts';

const SHORTEST_INTERVAL_MS = 1000;
const VERSION_1 = ['database', 'user', 'password'] as const;
const VERSION_2 = ['org', 'bucket', 'token'] as const;
/** The points have these already, as tags or as fields. */
const OWN_TAG = /^(spider|run|event|status|reason|field|name|time|_.*)$/;

function checkVersion(influxdb: Influxdb, place: SpiderPath): void {
  const [old, current] = [VERSION_1, VERSION_2].map((keys) => keys.find((key) => influxdb[key] !== undefined));
  const lacking = VERSION_2.filter((key) => influxdb[key] === undefined);
  if (old && current)
    place.atKey(current).error('conflict', `\`${current}\` is for InfluxDB 2 and \`${old}\` for InfluxDB 1; keep one`);
  else if (current && lacking.length > 0)
    place.error('value', `InfluxDB 2 also needs ${lacking.map((key) => `\`${key}\``).join(' and ')}`);
  else if (!current && influxdb.database === undefined)
    place.error('value', 'give `database` for InfluxDB 1, or `org`, `bucket` and `token` for InfluxDB 2');
  else if (influxdb.password !== undefined && influxdb.user === undefined)
    place.atKey('password').error('conflict', '`password` needs `user`');
}

function compileTags(tags: Influxdb['tags'], place: SpiderPath): Record<string, string> {
  return Object.fromEntries(
    Object.entries(tags ?? {}).map(([name, source]) => {
      if (OWN_TAG.test(name)) place.atKey(name).error('conflict', `the tag \`${name}\` is taken; choose another name`);
      return [name, compileTemplate(source, {}, place.at(name)).text()];
    }),
  );
}

function compileInfluxdb(influxdb: Influxdb, place: SpiderPath): MonitorPlan[] {
  checkVersion(influxdb, place);
  const { endpoint, server } = compileEndpoint('InfluxDB', influxdb.url, place.at('url'));
  const [db = '', user, password = '', org = '', bucket = '', token] = [...VERSION_1, ...VERSION_2].map((key) =>
    fill(influxdb[key], 'text', place.at(key)),
  );
  const tags = { ...compileTags(influxdb.tags, place.at('tags')), spider: place.context.spider.name };
  const intervalMs = Math.min(parseDuration(influxdb.interval ?? DEFAULTS.influxdb.interval), LONGEST_TIMER_MS);
  if (intervalMs < SHORTEST_INTERVAL_MS) place.at('interval').error('value', 'the shortest interval is 1s');
  if (!endpoint) return [];

  const url = new URL(endpoint.url);
  const base = url.pathname.replace(/(\/api\/v2)?(\/write)?\/?$/, '');
  url.pathname = `${base}${token === undefined ? '' : '/api/v2'}/write`;
  const query = { ...(token === undefined ? { db } : { org, bucket }), precision: 'ms' };
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  const headers = {
    ...endpoint.headers,
    ...(user !== undefined && { authorization: basicAuthorization({ user, password }) }),
    ...(token !== undefined && { authorization: `Token ${token.trim()}` }),
  };
  const target = { label: `Writing to ${server}`, url: url.href, headers, tags, intervalMs };
  return [
    { label: target.label, start: async (context) => (await import('./influxdb.ts')).writeToInflux(target, context) },
  ];
}

function compilePrometheus(port: number, place: SpiderPath): MonitorPlan {
  place.addResource('service', `serves /metrics on port ${port}`);
  return {
    label: `Serving /metrics on port ${port}`,
    start: async (context) => (await import('./prometheus.ts')).serveMetrics(port, context),
  };
}

export function compileMetrics({ prometheus, influxdb }: Metrics, place: SpiderPath): MonitorPlan[] {
  return [
    ...(prometheus === undefined ? [] : [compilePrometheus(prometheus, place.at('prometheus'))]),
    ...(influxdb ? compileInfluxdb(influxdb, place.at('influxdb')) : []),
  ];
}
