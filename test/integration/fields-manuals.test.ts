import fs from 'node:fs';
import { load } from 'cheerio';
import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { startNginx } from '../support/servers.ts';
import { startRedis, startWorkers } from './cluster.ts';

const POSTGRES = '/usr/share/doc/postgresql-doc-15/html';
const PYTHON = '/usr/share/doc/python3.11/html';

const pageAt = (file) => load(fs.readFileSync(file, 'utf8'));
const tidy = (text) => text.replace(/\s+/g, ' ').trim();

test("PostgreSQL's table of error codes is read by column, with cases", async () => {
  const { url } = await startNginx({ root: POSTGRES });
  const scrape = {
    raw: { column: 'Error Code', css: 'code', internal: true, required: true },
    code: { value: '{{ item.raw }}' },
    name: { column: 'Condition Name', css: 'code:last' },
    kind: { cases: [{ when: { raw: { matches: '^0[12]' } }, value: 'warning' }], default: 'error' },
    title: { from: 'page', css: 'title' },
  };
  const rules = [{ each: { css: 'table.table', as: 'table' }, scrape }];
  const { items, stderr } = await project({ start_urls: `${url}/errcodes-appendix.html`, rules }).run();
  const $ = pageAt(`${POSTGRES}/errcodes-appendix.html`);
  const expected = Array.from($('table.table tr:has(code.symbol)'), (row) => {
    const [code, name] = Array.from($(row).find('code'), (cell) => $(cell).text());
    return { code, name, kind: /^0[12]/.test(code) ? 'warning' : 'error', title: tidy($('title').text()) };
  });
  expect(expected.length).toBeGreaterThan(200);
  expect(items, stderr).toEqual(expected);
});

test("the methods of Python's classes come out alike from a run, from workers and with `once`", async () => {
  const { url } = await startNginx({ root: PYTHON });
  const modules = ['queue', 'pathlib', 'decimal'];
  const base = {
    rules: {
      name: 'methods',
      each: { css: 'dl.class', each: 'dl.method' },
      scrape: {
        module: { from: 'page', css: 'h1:first', exclude: '.headerlink' },
        class: { from: 'parent', css: '.descname' },
        position: { row: 'index' },
        name: './/*[has-class("descname")]',
      },
    },
  };
  const keys = {
    extends: 'base.json',
    start_urls: modules.map((name) => `${url}/library/${name}.html`),
    rules: { name: 'methods', scrape: { anchor: { css: 'dt ::attr(id)', internal: true } } },
  };
  const spider = project(keys, { 'base.json': JSON.stringify(base) });
  const expected = modules.flatMap((name) => {
    const $ = pageAt(`${PYTHON}/library/${name}.html`);
    const module = tidy($('h1').first().text().replace('¶', ''));
    const nameIn = (element) => $(element).find('.descname').first().text();
    return Array.from($('dl.class')).flatMap((outer) =>
      Array.from($(outer).find('dl.method'), (inner, at) => ({
        module,
        class: nameIn(outer),
        position: at + 1,
        name: nameIn(inner),
      })),
    );
  });
  const sorted = (items) => items.map((item) => JSON.stringify(item)).sort();
  expect(expected.length).toBeGreaterThan(50);
  expect(sorted((await spider.run()).items)).toEqual(sorted(expected));

  const redis = await startRedis();
  await startWorkers(1, redis.url);
  expect(sorted((await spider.run(['--redis', redis.url])).items)).toEqual(sorted(expected));

  spider.define({ rules: { ...keys.rules, once: true } });
  const first = await spider.run();
  const second = await spider.run();
  expect([first.items.length, second.code, second.items]).toEqual([expected.length, 0, []]);
});
