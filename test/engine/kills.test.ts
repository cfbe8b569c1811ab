import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/state/database.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { StateStore } from '../../src/state/state-store.ts';
import { workbookItems } from '../outputs/workbook.ts';
import { parseLines, project } from '../support/command.ts';
import { anchors, moved, page, serve } from '../support/site.ts';

const KILLS = Number(process.env.KILLS ?? 5);
const LISTINGS = 60;
const ROWS = 4;
const DETAILS = LISTINGS * 3 + 1;
const PATHS = LISTINGS * 2 + DETAILS;
const upTo = (amount) => Array.from({ length: amount }, (_, index) => index);

/** A tree of listings. Their rows are carried to detail pages, some of them shared and some behind a redirect. */
function route(request, response) {
  const [, kind, number] = request.url.split('/');
  const n = Number(number);
  const rows = upTo(ROWS).map(
    (row) => `<li><b>row-${n}-${row}</b>${anchors(`/${row ? 'detail' : 'old'}/${n * 3 + row}`)}`,
  );
  const children = [n * 2 + 1, n * 2 + 2].filter((child) => child < LISTINGS).map((child) => `/list/${child}`);
  const answer = {
    list: page(`${rows.join('')}</li><nav>${anchors(children)}</nav>`),
    old: moved(`/detail/${n}`),
    detail: page(`<h1>detail-${n}</h1>`),
  }[kind];
  setTimeout(() => answer(request, response), 20);
}

const EXPECTED = upTo(LISTINGS)
  .flatMap((n) => upTo(ROWS).map((row) => `row-${n}-${row} detail-${n * 3 + row}`))
  .sort();

const RULES = [
  { match: '/list/', each: 'li', scrape: { title: 'b' }, follow: ['nav', { css: 'a', rule: 'detail', carry: true }] },
  { name: 'detail', scrape: { description: 'h1' } },
];

const ofItems = (items) => items.map(({ title, description }) => `${title} ${description}`);
const ofText = (text) =>
  [...text.matchAll(/(row-\d+-\d+)\D.*?(detail-\d+)/gs)].map(([, row, detail]) => `${row} ${detail}`);
const textOf = (file) => fs.readFileSync(file, 'utf8');

/** Each output, and how to read its items back. */
const OUTPUTS = [
  ['whole.jsonl', {}, (file) => ofItems(parseLines(textOf(file)))],
  ['added.jsonl', { mode: 'append' }, (file) => ofItems(parseLines(textOf(file)))],
  ['whole.json', {}, (file) => ofItems(JSON.parse(textOf(file)))],
  ['added.json', { mode: 'append' }, (file) => ofItems(JSON.parse(textOf(file)))],
  ['added.csv', { mode: 'append' }, (file) => ofText(textOf(file))],
  ['added.tsv.gz', { mode: 'append' }, (file) => ofText(String(gunzipSync(fs.readFileSync(file))))],
  ['added.xml', { mode: 'append' }, (file) => ofText(textOf(file))],
  ['whole.xlsx', {}, (file) => ofItems(workbookItems(file))],
  ['added.xlsx', { mode: 'append' }, (file) => ofItems(workbookItems(file))],
  ['marked.csv', { mode: 'append', separator: ';', bom: true }, (file) => ofText(textOf(file))],
  [
    'whole.parquet',
    {},
    async (file) => ofItems(await parquetReadObjects({ file: new Uint8Array(fs.readFileSync(file)).buffer })),
  ],
  [
    'feed.xml',
    {
      kind: 'rss',
      mode: 'append',
      channel: { title: 'Rows', link: 'https://shop.example/', description: 'All' },
      item: { guid: '{{ page.url }}#{{ item.title }}' },
    },
    (file) => ofText(textOf(file).replace(/<guid.*?<\/guid>/g, '')),
  ],
  [
    'pages',
    { kind: 'folder', field: 'description' },
    (dir) =>
      fs
        .readdirSync(dir, { recursive: true })
        .filter((name) => name.endsWith('.md'))
        .flatMap((name) => ofText(textOf(`${dir}/${name}`))),
  ],
  [
    'items.db',
    { kind: 'sqlite', table: 'items' },
    (file) => openDatabase(file).rows("SELECT title || ' ' || description FROM items").flat(),
  ],
];

function hasFinished(spider) {
  const folder = new SpiderFolder(spider.at('.crawl'), 'test');
  if (!folder.exists) return false;
  const store = new StateStore(folder);
  const status = store.runs.latest()?.status;
  store.close();
  return status === 'finished';
}

test(`after ${KILLS} kills at random moments, every output holds each item exactly once`, {
  timeout: KILLS * 30_000,
}, async () => {
  const site = await serve({ '*': route });
  const outputs = [
    ...OUTPUTS.map(([name, { kind = 'file', ...keys }]) => ({ [kind]: name, ...keys })),
    { warc: 'site.warc.gz', mode: 'append' },
  ];
  const moments = fc.sample(fc.noBias(fc.record({ requests: fc.nat(200), ms: fc.nat(120) })), {
    seed: 20260304,
    numRuns: KILLS * 10,
  });
  let kills = 0;
  while (kills < KILLS) {
    const spider = project({ start_urls: `${site.url}/list/0`, rules: RULES, outputs });
    // A kill can come after a run has finished, and `--resume` would then begin another.
    while (!hasFinished(spider)) {
      const run = spider.start(['--resume']);
      const { requests, ms } = moments.pop();
      const target = site.requests.length + requests;
      // With fewer pages left than that, the kill falls in the last commits and the closing of the outputs.
      const hasAllPages = () => new Set(site.paths()).size === PATHS;
      const isDue = () => site.requests.length >= target || (run.printed.stderr !== '' && hasAllPages());
      while (run.child.exitCode === null && !isDue()) await sleep(2);
      await sleep(ms);
      if (kills < KILLS) run.child.kill('SIGKILL');
      const { code, stderr } = await run;
      expect(code ?? 0, stderr).toBe(0);
      if (code === null) kills++;
    }
    for (const [name, , read] of OUTPUTS) expect((await read(spider.at(name))).sort(), name).toEqual(EXPECTED);
    const archived = String(gunzipSync(fs.readFileSync(spider.at('site.warc.gz'))));
    expect(archived.match(/<h1>detail-\d+/g)).toHaveLength(DETAILS);
    site.requests.length = 0;
  }
});
