import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { ProgressLine } from '../../../src/authoring/new/progress.ts';
import { crawl, parseLines } from '../../support/command.ts';
import { folder } from '../../support/folder.ts';
import { respond, serve } from '../../support/site.ts';
import { dollars, each, layout, picked } from '../shop.ts';

const LIST = layout(
  each(({ name, price }) => `<article><h2>${name}</h2><p class="price">${dollars(price)}</p></article>`),
);
const EXAMPLES = ['--example', 'name=Blue kettle', '--example', 'price=19.99'];

test('three commands lead from a URL to a tested spider and its items', async () => {
  const { url } = await serve({ '/': LIST });
  const { dir: cwd, read } = folder();
  const made = await crawl(['new', url, ...EXAMPLES, '-O', 'shop.yaml'], { cwd });
  expect(made).toMatchObject({ code: 0, stdout: '' });
  expect(made.stderr).toMatch(/A list: 6 rows.*price +19\.99.*crawl test shop\.yaml --record http.*-O items\.xlsx/s);
  const [, schema] = /^# yaml-language-server: \$schema=(\S+)\nname: shop\n/.exec(read('shop.yaml'));
  expect(JSON.parse(fs.readFileSync(new URL(schema), 'utf8'))).toHaveProperty('properties.rules');
  expect((await crawl(['test', 'shop.yaml', '--record', url], { cwd })).code).toBe(0);
  expect(parseLines((await crawl(['run', 'shop.yaml'], { cwd })).stdout)).toEqual(picked('name', 'price'));
});

test('a file is replaced only with --force, and never by a failure', async () => {
  const { url, requests } = await serve({ '/': LIST });
  const { dir: cwd, read } = folder({ 'shop.json': 'mine' });
  const refused = await crawl(['new', url, '-O', 'shop.json'], { cwd });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('--force') });
  expect(requests).toEqual([]);
  expect((await crawl(['new', url, '-e', 'name=Oven', '-O', 'shop.json', '--force'], { cwd })).code).toBe(1);
  expect(read('shop.json')).toBe('mine');
  await crawl(['new', url, ...EXAMPLES, '-O', 'shop.json', '--force'], { cwd });
  expect(JSON.parse(read('shop.json')).rules[0].each).toBe('article');
});

test('a password in the URL is sent, and neither shown nor written', async () => {
  const { url, requests } = await serve({ '/': LIST });
  const { stdout, stderr } = await crawl(['new', url.replace('//', '//me:hunter2@'), ...EXAMPLES], {
    cwd: folder().dir,
  });
  expect(requests[0].headers.authorization).toBe(`Basic ${btoa('me:hunter2')}`);
  expect(stderr).toContain('`auth`');
  expect(stdout + stderr).not.toContain('hunter2');
});

test('a site that wants a token is told apart from one that is broken', async () => {
  const { url } = await serve({ '/': respond(401) });
  const { code, stderr } = await crawl(['new', url], { cwd: folder().dir });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/HTTP 401.*cannot send a token.*`auth`/s)]);
});

test('progress takes one line of a terminal, and none of a pipe', () => {
  vi.stubEnv('TERM', 'xterm');
  const shownOn = (isTTY) => {
    const written = [];
    const progress = new ProgressLine({ isTTY, columns: 12, write: (text) => written.push(text) });
    progress.show('Loading page 1');
    progress.clear();
    return written;
  };
  expect([shownOn(true), shownOn(false)]).toEqual([['\r\x1b[KLoading pa…', '\r\x1b[K'], []]);
  vi.unstubAllEnvs();
});

test('a copy of the schema beside the spider is the one that it names', async () => {
  const { url } = await serve({ '/': LIST });
  const { dir: cwd, read } = folder({ 'spider.schema.json': '{}' });
  await crawl(['new', url, ...EXAMPLES, '-O', 'shop.yaml'], { cwd });
  expect(read('shop.yaml')).toMatch(/^# yaml-language-server: \$schema=spider\.schema\.json\n/);
});

test('an example needs a name and a value', async () => {
  const { url } = await serve({ '/': LIST });
  expect((await crawl(['new', url, '-e', 'Blue kettle'], { cwd: folder().dir })).code).toBe(2);
});

test('a spider written from a lone detail page reads another page of its kind', async () => {
  const { url } = await serve({ '/p/kettle': '<h1>Blue kettle</h1>', '/p/teapot': '<h1>Red teapot</h1>' });
  const { dir: cwd } = folder();
  const made = await crawl(['new', `${url}/p/kettle`, '--example=name=Blue kettle', '-O', 'shop.json'], { cwd });
  expect(made).toMatchObject({ code: 0, stderr: expect.stringContaining('`match` is a guess') });
  const { stdout } = await crawl(['run', 'shop.json', '--set', `start_urls=${url}/p/teapot`], { cwd });
  expect(parseLines(stdout)).toEqual([{ url: `${url}/p/teapot`, name: 'Red teapot' }]);
});
