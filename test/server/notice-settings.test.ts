import { expect, test, vi } from 'vitest';
import { noticeContexts } from '../../src/server/notice-settings.ts';
import { serve } from '../support/site.ts';
import { servedFolder, spiderText } from './fake-crawls.ts';

vi.mock('../../src/server/child.ts', async (original) => ({ ...(await original()), startCrawl: vi.fn() }));

async function noticesOf({ state, at }, env = {}) {
  const contexts = await noticeContexts(state, at('spiders/shop.yaml'), { params: {}, env });
  return contexts.map(({ spider }) => spider.notify);
}

test('a file that is invalid when the server starts gets one failure notice', async () => {
  const hook = await serve({ '/': 'ok' });
  const { supervisor } = await servedFolder({ retrys: 1, notify: { webhook: hook.url, on: 'failure' } }).openServer();
  const running = supervisor.run();
  await vi.waitUntil(() => hook.requests.length > 0, 20_000).finally(() => supervisor.close());
  await running;
  expect(hook.requests.map(({ body }) => JSON.parse(body))).toMatchObject([
    { spider: 'shop', status: 'failed', error: expect.stringContaining('retrys') },
  ]);
}, 30_000);

test('a file that is no longer YAML has the notices that it last had, until a valid one has none', async () => {
  const notify = { webhook: 'https://hook.example/{{ secrets.key }}' };
  const env = { CRAWL_SECRET_KEY: 'hunter22' };
  const served = servedFolder({ notify, secrets: 'key' });
  await served.openServer({ env });
  expect(served.read('state/shop/notify.json')).not.toContain('hunter22');
  served.write('spiders/shop.yaml', '{ [ broken');
  expect(await noticesOf(served, env)).toEqual([notify]);
  served.write('spiders/shop.yaml', spiderText());
  await served.openServer();
  expect(await noticesOf(served, env)).toEqual([]);
});

test('a notice that is invalid or lacks its secret holds no other back', async () => {
  const sound = { webhook: 'https://hook.example/' };
  const notify = [{ slack: '{{ secrets.slack }}' }, { webhook: 5, of: 'failure' }, sound];
  expect(await noticesOf(servedFolder({ notify, secrets: ['slack'], params: { town: null } }))).toEqual([sound]);
});
