import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { gatedSite, spiderFolder, until } from '../server/serving.ts';

/** Starts Prometheus on a free port, and gives its address. */
async function startPrometheus(spiders, scrapeConfig) {
  const config = spiders.write('prometheus.json', JSON.stringify({ scrape_configs: [scrapeConfig] }));
  const flags = [`--config.file=${config}`, `--storage.tsdb.path=${spiders.at('tsdb')}`];
  const child = spawn('prometheus', [...flags, '--web.listen-address=127.0.0.1:0']);
  onTestFinished(async () => void (child.kill('SIGKILL') && (await once(child, 'close'))));
  let log = '';
  child.stderr.on('data', (part) => (log += part));
  return (await until(() => /Listening on" address=(127\.0\.0\.1:\d+)/.exec(log)))[1];
}

test("Prometheus reads a spider's last outcome with the token", async () => {
  const [site, spiders] = [await gatedSite(), spiderFolder()];
  site.open();
  spiders.define('shop', { start_urls: [site.url], schedule: '@yearly' });
  await spiders.command(['run', 'spiders/shop.yaml']);
  const { url } = await spiders.start([], { CRAWL_TOKEN: 'sesame' });
  expect((await fetch(`${url}healthz`)).status).toBe(200);

  const input = await (await fetch(`${url}metrics`, { headers: { authorization: 'Bearer sesame' } })).text();
  expect(spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
  });

  const address = await startPrometheus(spiders, {
    job_name: 'spiderfile',
    scrape_interval: '1s',
    authorization: { credentials_file: spiders.write('token', 'sesame\n') },
    static_configs: [{ targets: [new URL(url).host] }],
  });
  const query = 'spiderfile_last_run_items and on (spider) spiderfile_last_run_status{status="finished"} == 1';
  const result = await until(async () => {
    const response = await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`);
    return response.ok && (await response.json()).data.result[0];
  });
  expect(result).toMatchObject({ metric: { spider: 'shop' }, value: [expect.any(Number), '3'] });
});
