import { beforeAll, expect, test } from 'vitest';
import { runShipped, sortedBy } from '../spiders/shipped.ts';
import { startNginx } from '../support/servers.ts';
import { POSTS, startWordPress } from '../support/wordpress.ts';

let wordpress;
beforeAll(async () => {
  wordpress = await startWordPress();
  return wordpress.stop;
});

const paragraphsOf = ({ content }) => content.replace(/<\/?p>/g, '').split('\n');

async function expectEveryPost(site) {
  const { items, stderr } = await runShipped('wordpress', { site, per_page: 7 });
  expect(stderr).toContain('from 4 pages');
  expect(items.filter(({ type }) => type === 'page')).toMatchObject([{ title: 'Sample Page', tags: [] }]);
  const posts = items.filter(({ type }) => type === 'post');
  expect(sortedBy(posts, 'published')).toMatchObject(
    POSTS.map((post) => ({
      title: post.title,
      author: post.author,
      published: post.date,
      categories: [post.category],
      tags: post.tags.toSorted(),
      content: paragraphsOf(post).join('\n\n'),
    })),
  );
  return posts;
}

test('the articles spider finds every post in the sitemaps, and nothing else', async () => {
  const { items } = await runShipped('articles', { site: wordpress.url });
  expect(sortedBy(items, 'published')).toMatchObject(
    POSTS.map((post) => ({
      title: post.title,
      author: post.author,
      published: post.date,
      markdown: expect.stringContaining(paragraphsOf(post).join('\n\n')),
    })),
  );
});

test('the WordPress spider gives every post and page', () => expectEveryPost(`${wordpress.url}/`));

test('the WordPress spider works in a subfolder', async () => {
  const server = `location /blog/ { proxy_pass ${wordpress.url}/; } location / { return 404; }`;
  await expectEveryPost(`${(await startNginx({ root: '/nonexistent', server })).url}/blog`);
});

test('the WordPress spider works without pretty permalinks', async ({ onTestFinished }) => {
  const setPermalinks = (structure) => wordpress.php('$wp_rewrite->set_permalink_structure($input);', structure);
  const pretty = await wordpress.php("echo get_option('permalink_structure');");
  onTestFinished(() => setPermalinks(pretty));
  await setPermalinks('');
  const [{ id, url }] = await expectEveryPost(wordpress.url);
  expect(url).toBe(`${wordpress.url}/?p=${id}`);
});
