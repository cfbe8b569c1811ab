import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openDatabase } from '../../src/state/database.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { MIGRATIONS } from '../../src/state/migrations.ts';
import { StateStore } from '../../src/state/state-store.ts';
import { crawl, parseLines } from '../support/command.ts';
import { folder } from '../support/folder.ts';

/**
 * Each version wrote these states. `prices` ran for the shops north and south, then for north with a limit, then for
 * south while it was empty. `news` finished story 1; its second run wrote story 2, failed at 3 and left 4 queued.
 */
function upgraded(name, version) {
  const scratch = folder({ [`.crawl/${name}/lock`]: '' });
  fs.cpSync(new URL(`fixtures/version-${version}-days`, import.meta.url), scratch.dir, { recursive: true });
  const database = openDatabase(scratch.at(`.crawl/${name}/state.db`));
  database.exec(scratch.read(`${name}.sql`));
  database.close();
  return { ...scratch, run: (...args) => crawl(['run', `${name}.yaml`, ...args], { cwd: scratch.dir }) };
}

describe.each(MIGRATIONS.map((_, index) => index + 1))('state of version %i', (version) => {
  test('old runs are complete unless a limit ended them or they lack most items', () => {
    const state = new StateStore(new SpiderFolder(upgraded('prices', version).at('.crawl'), 'prices'));
    const runs = state.runs.all().reverse();
    const hasRead = state.readPages.has(runs[0], 'https://shop.example/north.json');
    state.close();
    expect([runs.map(({ complete }) => complete), hasRead]).toEqual([[true, true, false, false], true]);
  });

  test('the guard and `changed` know the old items of each shop, although other runs and pruning come first', async () => {
    const spider = upgraded('prices', version);
    const run = (...args) => spider.run('--set', 'keep_runs=1', ...args);
    await run('-O', 'look.csv');
    expect(await run()).toMatchObject({ code: 0, stdout: '' });
    spider.write('site/south.json', '[{"sku":"a","price":1},{"sku":"b","price":1}]');
    expect(await run('-a', 'shop=south')).toMatchObject({ code: 3, stdout: '' });
    spider.write('site/south.json', '[{"sku":"a","price":2},{"sku":"b","price":2},{"sku":"c","price":2}]');
    expect(await run('-a', 'shop=south')).toMatchObject({ code: 0, stdout: '{"sku":"c","price":2}\n' });
  });

  test.each([
    ['resumed', ['--resume']],
    ['given up', []],
  ])('old `once` keys keep their effect when the unfinished run is %s', async (_, args) => {
    const spider = upgraded('news', version);
    await spider.run(...args);
    spider.write('site/index.html', spider.read('site/index.html').replaceAll('.html', '.html?session=2'));
    await spider.run();
    await spider.run();
    const titles = parseLines(spider.read('stories.jsonl')).flatMap(({ title }) => title ?? []);
    expect(titles.sort()).toEqual(['Story 1', 'Story 2', 'Story 3', 'Story 4']);
  });
});

describe('what outputs took from version 1', () => {
  const change = (spider, name, sql) => {
    const database = openDatabase(spider.at(`.crawl/${name}/state.db`));
    database.exec(sql);
    database.close();
  };
  const titles = (spider) => parseLines(spider.read('stories.jsonl')).flatMap(({ title }) => title ?? []);

  test.each([
    ['another output missed it', `INSERT INTO cursors VALUES ('all.json', '{"seq":3,"overwrites":true}')`],
    ['it leads to a lost page', "UPDATE failures SET reason = 'http_503', referrer = 'https://shop.example/2.html'"],
  ])('is not repeated when its page is fetched again because %s', async (_, sql) => {
    const spider = upgraded('news', 1);
    change(spider, 'news', sql);
    await spider.run('--summary', 'summary.json');
    expect(JSON.parse(spider.read('summary.json')).pages).toBe(4);
    expect(titles(spider).sort()).toEqual(['Story 1', 'Story 2', 'Story 3', 'Story 4']);
  });

  test('is no change, although the run was not finished', async () => {
    const spider = upgraded('news', 1);
    spider.write(
      'news.yaml',
      spider
        .read('news.yaml')
        .replace(/ +once:.*\n/, '')
        .replace('append', 'append, changed: id'),
    );
    await spider.run();
    expect(titles(spider).sort()).toEqual(['Story 1', 'Story 2', 'Story 3', 'Story 4']);
  });

  test('`remember_by` keeps it for a param that differs in each run', async () => {
    const spider = upgraded('prices', 1);
    const keys = 'params: { shop: north, since: 1 }\nremember_by: shop';
    spider.write('prices.yaml', spider.read('prices.yaml').replace('params: { shop: north }', keys));
    expect(await spider.run('-a', 'since=2')).toMatchObject({ code: 0, stdout: '' });
  });
});
