import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { moved, page, serve } from '../support/site.ts';

test('a list whose position is in the session is paged by a form that redirects to its one address', async () => {
  let at = 1;
  const site = await serve({
    '/': (request, response) =>
      page(`<li>${at}</li><form method=post action=/go><button ${at === 4 ? 'disabled' : ''}></button></form>`)(
        request,
        response,
      ),
    '/go': (request, response) => {
      at++;
      moved('/', 303)(request, response);
    },
  });
  const rules = [{ each: 'li', scrape: { n: { type: 'integer' } }, paginate: { form: 'button' } }];
  const { items, stderr } = await project({ start_urls: [site.url], rules }).run();
  expect(items, stderr).toEqual([1, 2, 3, 4].map((n) => ({ n })));
});
