import { expect, test, vi } from 'vitest';
import { crawl } from '../../src/engine/crawl.ts';
import { loadSpider } from '../../src/spider/load.ts';
import { project } from '../support/command.ts';
import { serve } from '../support/site.ts';

const connect = vi.hoisted(() => vi.fn());

vi.mock('../../src/net/services/client.ts', async (importOriginal) => {
  const real = await importOriginal();
  const standIns = { lookup: async () => [{ address: '127.0.0.1', family: 4 }], connect };
  return {
    serviceGuard: (host, options) => real.serviceGuard(host, { ...options, ...standIns }),
    createServiceClient: (url, options) => real.createServiceClient(url, { ...options, ...standIns }),
  };
});

test('no monitor reaches loopback through a name that leads there', async () => {
  const site = await serve({ '/': '<h1>x</h1>' });
  const host = `monitor.example:${new URL(site.url).port}`;
  const spider = project({
    start_urls: site.url,
    metrics: { influxdb: { url: `http://${host}`, database: 'crawls' } },
    notify: [
      { webhook: `http://${host}` },
      { slack: `http://${host}` },
      { slack: 'C123', token: 'xoxb-1', api_url: `https://${host}` },
      { email: 'a@shop.example', smtp: `smtp://${host}` },
    ],
  });
  const messages = [];
  const run = crawl(await loadSpider(spider.at('spider.yaml')), { cwd: spider.dir });
  for await (const _item of run.on('log', ({ message }) => messages.push(message)));
  expect(messages).toEqual(Array(5).fill(expect.stringContaining('is a loopback address')));
  expect(connect).not.toHaveBeenCalled();
});
