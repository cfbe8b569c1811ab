import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { moved, page, respond, serve } from '../support/site.ts';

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

const YEARS = ['2024', '2025', '2026'];
const SEARCH = { form: '#search', fields: { year: '{{ y }}' }, for: { y: YEARS } };
const RESULTS = { name: 'results', each: 'li', scrape: { title: 'b' }, paginate: 'a.next' };
const TITLES = YEARS.flatMap((year) => [`${year}-1`, `${year}-2`]).map((title) => ({ title }));

/** It keeps the search, its page and the opened row in the session. Each page has the form, with a new token. */
async function sessionSite({ redirects = true } = {}) {
  const session = { year: '', page: 1, opened: '', tokens: 0 };
  const form = () =>
    `<form id=search method=post action=/find><input type=hidden name=t value=${session.tokens++}><input name=year></form>`;
  const results = (number) => (request, response) => {
    session.page = number;
    const row = `<li><b>${session.year}-${number}</b><form method=post action=/open><button name=row value=1></button></form></li>`;
    page(`${form()}${row}${number === 1 ? '<a class=next href=/results/2></a>' : ''}`)(request, response);
  };
  return serve({
    '/': (request, response) => page(form())(request, response),
    '/find': (request, response) => {
      session.year = new URLSearchParams(request.body).get('year');
      (redirects ? moved('/results', 303) : results(1))(request, response);
    },
    '/results': results(1),
    '/results/2': results(2),
    '/open': (request, response) => {
      session.opened = `${session.year}-${session.page}`;
      moved('/detail')(request, response);
    },
    '/detail': (request, response) => page(`<h1>${session.opened}</h1>`)(request, response),
  });
}

const searching = (site, results = {}, ...others) =>
  project({
    start_urls: [site.url],
    cache: true,
    rules: [{ follow: { ...SEARCH, rule: 'results' } }, { ...RESULTS, ...results }, ...others],
  });

test.each([true, false])('searches in the session are each read to their end (redirects: %s)', async (redirects) => {
  const site = await sessionSite({ redirects });
  const spider = searching(site);
  const { items, stderr, summary } = await spider.run();
  expect([items, summary.warnings], stderr).toEqual([TITLES, []]);
  expect(site.requests.filter(({ method }) => method === 'POST')).toHaveLength(YEARS.length);
  expect((await spider.run(['--offline'])).items).toEqual(TITLES);
});

test("a row's form is sent while the session is still at that row's page", async () => {
  const follow = { form: 'button', carry: true, rule: 'detail' };
  const spider = searching(await sessionSite(), { follow }, { name: 'detail', scrape: { heading: 'h1' } });
  const { items, stderr } = await spider.run();
  expect(items, stderr).toEqual(TITLES.map(({ title }) => ({ title, heading: title })));
});

test("a list's next page waits for the forms of its rows", async () => {
  const site = await sessionSite();
  const rules = [
    { ...RESULTS, follow: { form: 'button', carry: true, rule: 'detail' } },
    { name: 'detail', scrape: { heading: 'h1' } },
  ];
  const { items, stderr } = await project({ start_urls: [`${site.url}/results`], rules }).run();
  expect(items, stderr).toEqual(['-1', '-2'].map((title) => ({ title, heading: title })));
});

test("`once` knows a row's form when the row has moved to another page", async () => {
  const row = (id) =>
    `<li><b>${id}</b><form method=post action=/open><button name=id value=${id}></button></form></li>`;
  const site = await serve({ '/': row(1), '/2': row(1), '/open': '<h1>Open</h1>' });
  const rules = [
    { ...RESULTS, follow: { form: 'button', carry: true, rule: 'detail' } },
    { name: 'detail', once: true, scrape: { heading: 'h1' } },
  ];
  const spider = project({ start_urls: [site.url], rules });
  await spider.run();
  site.routes['/'] = `${row(2)}<a class=next href=/2></a>`;
  expect((await spider.run()).items).toEqual([{ title: '2', heading: 'Open' }]);
});

test('results that show their form again do not begin the searches again', async () => {
  const site = await sessionSite();
  const rules = [{ ...RESULTS, follow: SEARCH }];
  const { items, stderr } = await project({ start_urls: [site.url], rules, limits: { pages: 20 } }).run();
  expect(items, stderr).toEqual(TITLES);
});

test('a page that several searches share is not fetched late in silence', async () => {
  const site = await sessionSite();
  const [spider, second] = [searching(site), site.routes['/results/2']];
  site.routes['/results/2'] = respond(403);
  await spider.run();
  site.routes['/results/2'] = second;
  const { summary } = await spider.run(['--retry-failed']);
  expect(JSON.stringify(summary.warnings)).toContain('may show another search');
});

test('bodies that are all redirected to one address give a warning', async () => {
  const site = await sessionSite();
  const start = { url: `${site.url}/find`, body: { form: { year: '{{ y }}' } }, for: { y: YEARS } };
  const { summary } = await project({ start_urls: [start], rules: [RESULTS] }).run();
  expect(summary.warnings).toMatchObject([{ code: 'truncated', message: expect.stringContaining('read only once') }]);
});
