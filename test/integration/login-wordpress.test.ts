import { expect, onTestFinished, test } from 'vitest';
import { project } from '../support/command.ts';
import { startWordPress } from '../support/wordpress.ts';

test("WordPress's own form is refused with its reason, or opens the block editor", async () => {
  const { url, php, stop } = await startWordPress();
  onTestFinished(stop);
  await php("wp_set_password('pass wörd&', 1);");
  // Through its link, the admin area would read Debian's configuration.
  await php("rename('wp-admin', 'linked'); exec('cp -rL linked wp-admin');");
  const spider = project({
    start_urls: [`${url}/wp-admin/edit.php`],
    secrets: ['password'],
    robots: false,
    timeout: '2m',
    limits: { pages: 2 },
    login: {
      url: `${url}/wp-login.php`,
      fields: { log: 'admin', pwd: '{{ secrets.password }}', rememberme: true, redirect_to: `${url}/` },
      success: '#wp-admin-bar-logout',
    },
    rules: [
      {
        match: 'post\\.php',
        render: { wait_for: '.wp-block-post-title', block: ['image', 'font', 'media', 'stylesheet'] },
        scrape: { title: '.wp-block-post-title' },
      },
      { follow: 'a.row-title' },
    ],
  });
  const refused = await spider.run([], { CRAWL_SECRET_PASSWORD: 'another' });
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('The password you entered')]);
  const { items, stderr } = await spider.run([], { CRAWL_SECRET_PASSWORD: 'pass wörd&' });
  expect(items, stderr).toEqual([{ title: expect.stringMatching(/\w/) }]);
});
