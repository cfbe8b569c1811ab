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

function checkVersion(influxdb: Influxdb, spiderPath: SpiderPath): void {
  const [old, current] = [VERSION_1, VERSION_2].map((keys) => keys.find((key) => influxdb[key] !== undefined));
  const lacking = VERSION_2.filter((key) => influxdb[key] === undefined);
  if (old && current)
    spiderPath
      .atKey(current)
      .error('conflict', `\`${current}\` is for InfluxDB 2 and \`${old}\` for InfluxDB 1; keep one`);
  else if (current && lacking.length > 0)
    spiderPath.error('value', `InfluxDB 2 also needs ${lacking.map((key) => `\`${key}\``).join(' and ')}`);
  else if (!current && influxdb.database === undefined)
    spiderPath.error('value', 'give `database` for InfluxDB 1, or `org`, `bucket` and `token` for InfluxDB 2');
  else if (influxdb.password !== undefined && influxdb.user === undefined)
    spiderPath.atKey('password').error('conflict', '`password` needs `user`');
}

function compileTags(tags: Influxdb['tags'], spiderPath: SpiderPath): Record<string, string> {
  return Object.fromEntries(
    Object.entries(tags ?? {}).map(([name, source]) => {
      if (OWN_TAG.test(name))
        spiderPath.atKey(name).error('conflict', `the tag \`${name}\` is taken; choose another name`);
      return [name, compileTemplate(source, {}, spiderPath.at(name)).text()];
    }),
  );
}

function compileInfluxdb(influxdb: Influxdb, spiderPath: SpiderPath): MonitorPlan[] {
  checkVersion(influxdb, spiderPath);
  const { endpoint, server } = compileEndpoint('InfluxDB', influxdb.url, spiderPath.at('url'));
  const [db = '', user, password = '', org = '', bucket = '', token] = [...VERSION_1, ...VERSION_2].map((key) =>
    fill(influxdb[key], 'text', spiderPath.at(key)),
  );
  const tags = { ...compileTags(influxdb.tags, spiderPath.at('tags')), spider: spiderPath.context.spider.name };
  const intervalMs = Math.min(parseDuration(influxdb.interval ?? DEFAULTS.influxdb.interval), LONGEST_TIMER_MS);
  if (intervalMs < SHORTEST_INTERVAL_MS) spiderPath.at('interval').error('value', 'the shortest interval is 1s');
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

function compilePrometheus(port: number, spiderPath: SpiderPath): MonitorPlan {
  spiderPath.addResource('service', `serves /metrics on port ${port}`);
  return {
    label: `Serving /metrics on port ${port}`,
    start: async (context) => (await import('./prometheus.ts')).serveMetrics(port, context),
  };
}

export function compileMetrics({ prometheus, influxdb }: Metrics, spiderPath: SpiderPath): MonitorPlan[] {
  return [
    ...(prometheus === undefined ? [] : [compilePrometheus(prometheus, spiderPath.at('prometheus'))]),
    ...(influxdb ? compileInfluxdb(influxdb, spiderPath.at('influxdb')) : []),
  ];
}
