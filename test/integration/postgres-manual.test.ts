import fs from 'node:fs';
import { decodeHTML } from 'entities';
import { expect, test } from 'vitest';
import { crawl, parseLines, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { startNginx } from '../support/servers.ts';

const PACKAGE = '/usr/share/doc/postgresql-doc-15';

function expectedItem(site, name) {
  const html = fs.readFileSync(`${PACKAGE}/html/${name}`, 'utf8');
  const textsOf = (tag) =>
    Array.from(html.matchAll(new RegExp(`<${tag}(?: [^>]*)?>(.*?)</${tag}>`, 'gs')), ([, inner]) =>
      decodeHTML(inner.replace(/<[^>]*>/g, ''))
        .replace(/\s+/g, ' ')
        .trim(),
    );
  const up = /<a accesskey="u" href="([^"]+)"/.exec(html)?.[1];
  return {
    url: `${site}/${name}`,
    title: textsOf('title')[0],
    headings: textsOf('h2'),
    up: up ? `${site}/${up}` : null,
  };
}

test('the PostgreSQL manual gives one correct item for each page', async () => {
  const site = `${(await startNginx({ root: PACKAGE })).url}/html`;
  const names = fs.readdirSync(`${PACKAGE}/html`).filter((name) => name.endsWith('.html'));
  const args = ['run', `${ROOT}spiders/postgres-manual.yaml`, '--strict', '-a', `site=${site}/`];
  const { code, stdout, stderr } = await crawl(args, { cwd: folder().dir });
  expect(code, stderr).toBe(0);
  const items = parseLines(stdout).sort((a, b) => (a.url < b.url ? -1 : 1));
  expect(names.length).toBeGreaterThan(1000);
  expect(items).toMatchObject(names.sort().map((name) => expectedItem(site, name)));
});
