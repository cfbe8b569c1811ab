import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parquetReadObjects } from 'hyparquet';
import { expect, test, vi } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, page, serve } from '../support/site.ts';

const PATHS = Array.from({ length: 90 }, (_, index) => `/n${100 + index}`);
const NAMES = PATHS.map((path) => path.slice(1));
const FILES = ['o.jsonl', 'o.json', 'o.csv.gz', 'o.xml', 'o.parquet', 'o.rss', 'o.warc.gz'];
const rules = [{ match: '/n', scrape: { title: 'h1' } }];

async function namesIn(file) {
  const stored = fs.readFileSync(file);
  if (file.endsWith('.parquet'))
    return (await parquetReadObjects({ file: new Uint8Array(stored).buffer })).map(({ title }) => title).sort();
  const text = (file.endsWith('.gz') ? gunzipSync(stored) : stored).toString();
  if (file.endsWith('.json')) JSON.parse(text);
  return text.match(/(?<=^|"|<title>|<h1>)n\d{3}/gm).sort();
}

test('every kind of file has each item once after kills and a stop', async () => {
  // Pages past this many get no answer, so each attempt is still under way when its signal comes.
  let answered = 0;
  const site = await serve({
    '/': anchors(PATHS),
    '*': (request, response) => {
      if (PATHS.indexOf(request.url) < answered) page(`<h1>${request.url.slice(1)}</h1>`)(request, response);
    },
  });
  const files = ['overwrite', 'append'].flatMap((mode) => FILES.map((file) => ({ file: `${mode}/${file}`, mode })));
  const outputs = [...files, { folder: 'pages', field: 'title', name: '{{ item.title }}' }];
  const spider = project({ start_urls: site.url, rules, outputs, graceful_shutdown: false });
  for (const signal of ['SIGKILL', 'SIGINT', 'SIGKILL']) {
    answered += 25;
    const running = spider.start(['--resume']);
    await vi.waitUntil(() => spider.has(`pages/${NAMES[answered - 1]}.md`), { timeout: 40_000, interval: 5 });
    running.child.kill(signal);
    await running;
  }
  answered = PATHS.length;
  expect((await spider.run(['--resume'])).code).toBe(0);
  for (const { file } of files) expect(await namesIn(spider.at(file)), file).toEqual(NAMES);
  for (const mode of ['overwrite', 'append']) expect(fs.readdirSync(spider.at(mode)).sort()).toEqual(FILES.toSorted());
  expect(fs.readdirSync(spider.at('pages')).sort()).toEqual(NAMES.map((name) => `${name}.md`));
});

test('an output that fails stops no other, and is caught up by --resume', async () => {
  const site = await serve({ '/': anchors('/n100'), '/n100': '<h1>n100</h1>' });
  const spider = project({ start_urls: site.url, rules }, { 'o.json': 'not JSON' });
  const args = ['-o', 'o.json', '-o', 'o.csv'];
  const failed = await spider.run(args);
  expect([failed.code, spider.read('o.csv')]).toEqual([1, 'title\nn100\n']);
  expect(failed.stderr).toContain('cannot append to o.json: it does not hold a JSON array');
  fs.rmSync(spider.at('o.json'));
  expect((await spider.run([...args, '--resume'])).code).toBe(0);
  expect([JSON.parse(spider.read('o.json')), spider.read('o.csv')]).toEqual([[{ title: 'n100' }], 'title\nn100\n']);
  expect(site.paths()).toEqual(['/', '/n100']);
});
