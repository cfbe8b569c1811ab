import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { serve } from '../support/site.ts';

test('a rendered page is recorded as the browser left it, and replays without one', async () => {
  const site = await serve({ '/': '<h1></h1><script>document.querySelector("h1").append("Caf" + "é")</script>' });
  const spider = project({ start_urls: [site.url], rules: [{ render: true, scrape: { title: 'h1' } }] });
  expect(await spider.command(['test', 'spider.yaml', '--record', site.url])).toMatchObject({ code: 0 });
  expect(spider.read('spider.tests/index.expected.yaml')).toContain('title: Café');
  expect((await spider.command(['test', 'spider.yaml'], { PATH: '' })).code).toBe(0);
  expect(site.paths().filter((path) => path === '/')).toHaveLength(1);
});
