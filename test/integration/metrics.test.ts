import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { endlessSite, eventually } from '../monitor/support.ts';
import { project, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { freePort, startProgram } from '../support/servers.ts';
import { respond } from '../support/site.ts';

const ODD = 'a "b",c=d\\';
const RULES = [
  { scrape: { title: 'h1', [ODD]: 'h1' }, follow: [{ css: 'a' }, { url: '/gone' }], stats: { total: { value: 7 } } },
];

async function startInflux() {
  const [port, backupPort] = [await freePort(), await freePort()];
  const scratch = folder();
  const config = `reporting-enabled = false\nreporting-disabled = true\nbind-address = "127.0.0.1:${backupPort}"
    [meta]\ndir = "meta"\n[data]\ndir = "data"\nwal-dir = "wal"\n[monitor]\nstore-enabled = false
    [http]\nbind-address = "127.0.0.1:${port}"\nauth-enabled = true`;
  await startProgram('influxd', ['-config', scratch.write('influxdb.conf', config)], { port, cwd: scratch.dir });
  const url = `http://127.0.0.1:${port}`;
  const query = async (q) => {
    const body = new URLSearchParams({ q, db: 'crawls' });
    const answer = await fetch(`${url}/query?u=me&p=secret`, { method: 'POST', body });
    return (await answer.json()).results[0];
  };
  await query("CREATE USER me WITH PASSWORD 'secret' WITH ALL PRIVILEGES");
  await query('CREATE DATABASE crawls');
  return { url, query };
}

test("promtool accepts /metrics, and InfluxDB takes the points and answers the Grafana dashboard's queries", async () => {
  const [site, influx, port] = [await endlessSite(), await startInflux(), await freePort()];
  site.routes['/gone'] = respond(404);
  const influxdb = {
    url: influx.url,
    database: 'crawls',
    user: 'me',
    password: 'secret',
    interval: '1s',
    tags: { env: ODD },
  };
  const running = project({ start_urls: `${site.url}/0`, rules: RULES, metrics: { prometheus: port, influxdb } }).run();
  await eventually(
    async () => (await influx.query('SELECT pages FROM spiderfile')).series?.[0].values.length ?? 0,
  ).toBeGreaterThan(2);

  const input = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  expect(input).toContain('spiderfile_stat{spider="test",name="total"} 7');
  const { status, stdout, stderr } = spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
  expect([status, stdout + stderr]).toEqual([0, '']);

  site.end();
  const { summary, stderr: said } = await running;
  expect(said).not.toContain('warning');
  const rows = async (q) => (await influx.query(q)).series[0].values.map((row) => row.slice(1));
  expect(await rows('SELECT last(items), env FROM spiderfile')).toEqual([[summary.items, 'a "b",c=d/']]);
  expect(await rows('SELECT event, run, status FROM spiderfile_events')).toEqual([
    ['start', summary.run, null],
    ['end', summary.run, 'finished'],
  ]);

  const { panels, annotations, templating } = JSON.parse(
    fs.readFileSync(`${ROOT}docs/monitoring/grafana.json`, 'utf8'),
  );
  for (const { query } of [
    ...panels.flatMap(({ targets }) => targets),
    ...annotations.list.map(({ target }) => target),
    templating.list[1],
  ]) {
    const filled = query
      .replace('$spider', 'test')
      .replace('$timeFilter', 'time > now() - 10m')
      .replace('$__interval', '1s');
    expect(await influx.query(filled), query).toHaveProperty('series.0.values.0');
  }
});
