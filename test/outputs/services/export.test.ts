import { expect, test } from 'vitest';
import { crawl, project } from '../../support/command.ts';
import { respond, serve } from '../../support/site.ts';

test('`crawl export --to` sends a webhook just the items that it refused, and all of them after that', async () => {
  let isPicky = true;
  const taken = [];
  const hook = await serve({
    '*': (...exchange) => {
      const titles = JSON.parse(hook.requests.at(-1).body).data.items.map(({ title }) => title);
      const isRefused = isPicky && titles.includes('b');
      if (!isRefused) taken.push(...titles);
      respond(isRefused ? 413 : 200)(...exchange);
    },
  });
  const site = await serve({ '/': '<p><i>a</i></p><p><i>b</i></p><p><i>c</i></p>' });
  const rules = [{ each: 'p', scrape: { title: 'i' } }];
  const spider = project({ start_urls: `${site.url}/`, rules, outputs: [{ webhook: hook.url }] });
  expect(await spider.run()).toMatchObject({ code: 0, summary: { lost: 1 } });
  const exportRun = () => crawl(['export', 'spider.yaml', '--to', 'webhook'], { cwd: spider.dir });
  expect(await exportRun()).toMatchObject({ code: 1, stderr: expect.stringContaining('had 2 and refused 1 more') });
  isPicky = false;
  expect([(await exportRun()).code, taken.join('')]).toEqual([0, 'acb']);
  expect([(await exportRun()).code, taken.join('')]).toEqual([0, 'acbabc']);
});
