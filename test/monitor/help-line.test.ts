import fs from 'node:fs';
import { expect, test } from 'vitest';
import { TROUBLESHOOTING_PAGE, WARNING_SECTIONS, whatToRead } from '../../src/core/troubleshooting.ts';
import { project, ROOT } from '../support/command.ts';
import { page, serve } from '../support/site.ts';

test('each warning has a section in the troubleshooting page', () => {
  const headings = fs.readFileSync(ROOT + TROUBLESHOOTING_PAGE, 'utf8').match(/(?<=^## ).*/gm);
  expect(headings).toEqual(expect.arrayContaining(Object.values(WARNING_SECTIONS)));
});

test('a section is named once, however many warnings lead to it', () => {
  const warnings = ['truncated', 'lost', 'fewer_items', 'trap'].map((code) => ({ code, message: '' }));
  expect(whatToRead(warnings, 'the page')).toBe(
    'For help, see "Too few items", "Pages fail" and "The crawl never ends" in the page',
  );
});

test('a run and its status point to the page once, and only with warnings and in text', async () => {
  const site = await serve({ '/': page('<h1>Kettle</h1>') });
  const spider = project({ start_urls: site.url });
  const helpIn = (text) => text.match(/For help.*/g);
  const help = [`For help, see "A selector finds nothing" in ${ROOT}${TROUBLESHOOTING_PAGE}`];
  expect(helpIn((await spider.run()).stderr)).toBeNull();

  spider.define({ rules: [{ scrape: { title: 'h1', price: '.price', maker: '.maker' } }] });
  const { stderr, summary } = await spider.run(['--quiet']);
  expect(helpIn(stderr)).toEqual(help);
  expect(helpIn(JSON.stringify(summary))).toBeNull();
  expect(helpIn((await spider.command(['status'])).stdout)).toEqual(help);
  expect(helpIn((await spider.command(['status', summary.run])).stdout)).toEqual(help);
});

test('a notice points to the page too, if the run has warnings', async () => {
  const site = await serve({ '/': page('<h1>Kettle</h1>'), '/hook': 'ok' });
  const notify = { webhook: `${site.url}/hook`, body: { text: '{{ run.summary }}' } };
  const spider = project({ start_urls: site.url, notify });
  await spider.run();
  spider.define({ rules: [{ scrape: { title: 'h1', price: '.price' } }] });
  await spider.run();
  const [quiet, warned] = site.requests.filter(({ body }) => body).map(({ body }) => body);
  expect(quiet).not.toContain('For help');
  expect(warned).toContain(`For help, see "A selector finds nothing" in ${TROUBLESHOOTING_PAGE}`);
});
