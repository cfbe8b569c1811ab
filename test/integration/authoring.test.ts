import { beforeAll, expect, test } from 'vitest';
import { crawl, parseLines } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { serve } from '../support/site.ts';
import { POSTS, startWordPress } from '../support/wordpress.ts';

let site;
beforeAll(async () => {
  site = await startWordPress();
  return site.stop;
});

const [, , POST] = POSTS;
const LATEST = POSTS.at(-1);

test.each([
  ['posts', '/2024/02/why-wont-the-kettle-boil/', POST, ['title', 'date', 'author', 'category', 'tags']],
  ['the list of posts', '/', LATEST, ['title', 'date']],
])('a spider for %s is written, and mended after a change of theme', async (_, path, example, names) => {
  const { dir: cwd } = folder();
  const command = (...args) => crawl(args, { cwd });
  const fieldsOf = (post) => {
    const values = { ...post, date: post.date?.slice(0, 10), tags: post.tags?.toSorted() };
    return Object.fromEntries(names.map((name) => [name, values[name]]));
  };
  const byTitle = (posts) => Object.fromEntries(posts.map((post) => [post.title, fieldsOf(post)]));
  const scraped = async () =>
    byTitle(parseLines((await command('run', 'blog.yaml', '--set', 'rate_limit=none')).stdout));

  await site.switchTheme('twentytwentyone');
  const examples = Object.entries(fieldsOf(example)).flatMap(([name, value]) =>
    [value].flat().map((one) => `--example=${name}=${one}`),
  );
  await command('new', site.url + path, ...examples, '-O', 'blog.yaml');
  await command('test', 'blog.yaml', '--record', site.url + path);
  expect(await scraped()).toEqual(byTitle(POSTS));

  await site.switchTheme('twentytwentythree');
  expect(await scraped()).not.toEqual(byTitle(POSTS));
  expect(await command('repair', 'blog.yaml', '--write')).toMatchObject({ code: 0 });
  expect(await scraped()).toEqual(byTitle(POSTS));
  await command('test', 'blog.yaml', '--live', '--update');
  expect((await command('test', 'blog.yaml')).code).toBe(0);
});

test('with --render, the spider that is written clicks for more rows', async () => {
  const names = Array.from({ length: 9 }, (_, index) => `Kettle ${index + 1}`);
  const shop = await serve({
    '/': `<main><ul></ul><button class="load-more">Load more</button></main><script>
      const [left, button] = [${JSON.stringify(names)}, document.querySelector('button')];
      button.onclick = () => {
        const rows = left.splice(0, 3).map((name) => '<li class="card"><h3>' + name + '</h3></li>');
        document.querySelector('ul').insertAdjacentHTML('beforeend', rows.join(''));
        if (left.length === 0) button.remove();
      };
      button.click();</script>`,
  });
  const { dir: cwd } = folder();
  await crawl(['new', shop.url, '--render', '--example=name=Kettle 2', '-O', 'shop.yaml'], { cwd });
  const { stdout, code } = await crawl(['run', 'shop.yaml', '--set', 'rate_limit=none'], { cwd });
  expect({ code, items: parseLines(stdout) }).toEqual({ code: 0, items: names.map((name) => ({ name })) });
});
