import { expect, onTestFinished, test } from 'vitest';
import { project } from '../support/command.ts';
import { POSTS, startWordPress } from '../support/wordpress.ts';

test("WordPress's search form is sent for each word, and its list of posts is paged by its form", async () => {
  const { url, php, stop } = await startWordPress();
  onTestFinished(stop);
  // Through its link, the admin area would read Debian's configuration.
  await php("rename('wp-admin', 'linked'); exec('cp -rL linked wp-admin');");
  const search = project({
    start_urls: [`${url}/?s=nothing`],
    rules: [
      {
        follow: {
          form: 'main .search-form',
          fields: { s: '{{ word }}' },
          for: { word: ['brûlée', '£25'] },
          rule: 'found',
        },
      },
      { name: 'found', each: 'article', scrape: { title: '.entry-title' } },
    ],
  });
  const found = await search.run();
  expect(found.items.map(({ title }) => title).sort(), found.stderr).toEqual([
    'A bicycle for £25',
    'Crème brûlée without a torch',
  ]);

  await php("wp_set_password('password', 1); update_user_meta(1, 'edit_post_per_page', 7);");
  const admin = project({
    start_urls: [`${url}/wp-admin/edit.php`],
    robots: false,
    timeout: '2m',
    login: {
      url: `${url}/wp-login.php`,
      fields: { log: 'admin', pwd: 'password', redirect_to: `${url}/` },
      success: '#wp-admin-bar-logout',
    },
    rules: [
      {
        each: 'a.row-title',
        scrape: { title: ':scope' },
        paginate: { form: '#posts-filter', fields: { paged: '{{ n }}' } },
      },
    ],
  });
  const { items, stderr } = await admin.run();
  expect(
    items.map(({ title }) => title),
    stderr,
  ).toEqual(POSTS.map(({ title }) => title).reverse());
});
