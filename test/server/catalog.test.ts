import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Catalog } from '../../src/server/catalog.ts';
import { folder } from '../support/folder.ts';
import { spiderText } from './fake-crawls.ts';

async function scanned(files, params = {}) {
  const scratch = folder(files);
  const catalog = new Catalog(scratch.dir, params, {});
  await catalog.scan();
  return { ...scratch, catalog };
}

test('a file is loaded again only once it changes, and an invalid one is dropped alone', async () => {
  const { catalog, write } = await scanned({ 'shop.yaml': spiderText(), 'news.yaml': spiderText({ name: 'news' }) });
  const news = catalog.entries.get('news');
  write('shop.yaml', spiderText({ description: 'Changed' }));
  await catalog.scan();
  expect(catalog.entries.get('news')).toBe(news);
  expect(catalog.entries.get('shop').context.spider.description).toBe('Changed');
  const file = write('shop.yaml', spiderText({ retrys: 1 }));
  await catalog.scan();
  expect([...catalog.entries.keys()]).toEqual(['news']);
  expect(catalog.problems).toEqual([{ file, message: expect.stringContaining('retrys') }]);
});

test('of two files with one name, the one named after the spider is served', async () => {
  const { catalog, at } = await scanned({ 'copy.yaml': spiderText(), 'shop.yaml': spiderText() });
  expect(catalog.entries.get('shop').file).toBe(at('shop.yaml'));
  expect(catalog.problems).toMatchObject([{ file: at('copy.yaml') }]);
});

test('a new file does not take the name of a spider that is being served', async () => {
  const { catalog, at, write } = await scanned({ 'weekly.yaml': spiderText() });
  write('shop.yaml', spiderText());
  await catalog.scan();
  expect(catalog.entries.get('shop').file).toBe(at('weekly.yaml'));
});

test('a spider gets only the params that it declares', async () => {
  const files = { 'shop.yaml': spiderText({ params: { town: 'Oslo' } }), 'news.yaml': spiderText({ name: 'news' }) };
  const { entries } = (await scanned(files, { town: 'Bergen' })).catalog;
  expect(entries.get('shop').context.params).toEqual({ town: 'Bergen' });
  expect([entries.get('shop').params, entries.get('news').params]).toEqual([{ town: 'Bergen' }, {}]);
});

test('a folder that cannot be read keeps its spiders, and an empty one has none', async () => {
  const { catalog, dir, at } = await scanned({ 'shop.yaml': spiderText() });
  const readdir = vi.spyOn(fs, 'readdirSync').mockImplementationOnce(() => {
    throw Object.assign(new Error('too many open files'), { code: 'EMFILE' });
  });
  onTestFinished(() => readdir.mockRestore());
  await catalog.scan();
  expect([...catalog.entries.keys()]).toEqual(['shop']);
  expect(catalog.problems).toEqual([{ file: dir, message: expect.stringContaining('EMFILE') }]);
  fs.rmSync(at('shop.yaml'));
  await catalog.scan();
  expect(catalog.entries.size).toBe(0);
  expect(catalog.problems).toEqual([{ file: dir, message: `${dir}: no spider in this folder` }]);
});
