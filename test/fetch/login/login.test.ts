import { expect, test } from 'vitest';
import { SecretMask } from '../../../src/core/secrets.ts';
import { CookieJar } from '../../../src/fetch/cookies.ts';
import { compileLogin } from '../../../src/fetch/login/compile.ts';
import { Login } from '../../../src/fetch/login/login.ts';
import { project } from '../../support/command.ts';
import { LOGIN_FORM, membersSite, PASSWORD } from '../../support/members.ts';
import { anchors, moved, page, respond, serve } from '../../support/site.ts';
import { spiderPathOf } from '../../support/spider-path.ts';

const PATHS = Array.from({ length: 12 }, (_, index) => `/p${index}`);
const ALL = ['/', ...PATHS].sort();
const titled = (request, response) => page(`<h1>${request.url}</h1>`)(request, response);
const home = (...more) => `<h1>/</h1>${anchors(PATHS.slice(0, 4), more, PATHS.slice(4))}`;
const titles = ({ items }) => items.map(({ title }) => title).sort();

test('a refused login says what the page said, without the secret', async () => {
  const site = await membersSite({});
  const { code, stderr, summary } = await project(site.keys).run([], { CRAWL_SECRET_PASSWORD: 'not this one' });
  expect([code, summary.reason, site.logins()]).toEqual([1, 'login', 1]);
  expect(stderr).toContain('`#member` (login.success) finds nothing');
  expect(stderr).toContain('The page says: "*** is wrong"');
  expect(site.requests[1].headers).toMatchObject({ origin: site.url, referer: `${site.url}/login` });
});

test.each([
  ['a redirect', { refuse: moved('/login?next=%2F') }],
  ['a 401', { refuse: respond(401) }],
  ['the form in their place', { refuse: page(LOGIN_FORM) }],
  ['`expired`', { refuse: page(`<h1>Guest</h1>${LOGIN_FORM}`), login: { expired: '[type=password]' } }],
])('pages that notice an expiry by %s share one new login, also with a cache', async (_how, options) => {
  const expiring = (request, response) => {
    site.sessions.clear();
    page(home())(request, response);
  };
  const site = await membersSite({ '/': expiring, '*': titled }, options);
  const spider = project({ ...site.keys, cache: { max_age: '1h' } });
  expect(titles(await spider.run([], PASSWORD))).toEqual(ALL);
  expect(site.logins()).toBe(2);
  site.requests.length = 0;
  expect(titles(await spider.run(['--offline'], PASSWORD))).toEqual(ALL);
  expect(site.requests).toEqual([]);
});

test('a form that members see on every page is no sign of expiry', async () => {
  const site = await membersSite({ '/account': `<p id=member>${LOGIN_FORM}`, '/': `<h1>home</h1>${LOGIN_FORM}` });
  expect(titles(await project(site.keys).run([], PASSWORD))).toEqual(['home']);
  expect(site.logins()).toBe(1);
});

test('a login that lasts for three pages loses none', async () => {
  let served = 0;
  const tiring = (request, response) => {
    if (++served % 3 === 0) site.sessions.clear();
    titled(request, response);
  };
  const site = await membersSite({ '/': home(), '*': tiring });
  expect(titles(await project(site.keys).run([], PASSWORD))).toEqual(ALL);
});

test('a logout link is left out, and one that is not recognised costs only itself', async () => {
  const leave = (request, response) => {
    site.sessions.clear();
    moved('/login')(request, response);
  };
  const site = await membersSite({
    '/': home('/logout', '/bye?1', '/bye?2'),
    '/bye?1': leave,
    '/bye?2': leave,
    '*': titled,
  });
  const result = await project(site.keys).run([], PASSWORD);
  expect(titles(result)).toEqual(ALL);
  expect(result.summary).toMatchObject({ failed: 2, skipped: { logout: 1 } });
  expect(site.paths()).not.toContain('/logout');
});

test('a site that takes its cookie back is logged in to again, though it shows pages to guests', async () => {
  const routes = { '/': home('/bye'), '/bye': respond(204, { 'set-cookie': 'sid=; Max-Age=0' }), '*': titled };
  const site = await membersSite(routes, { refuse: page('<h1>Guest</h1>') });
  expect(titles(await project({ ...site.keys, concurrency: 1 }).run([], PASSWORD))).toEqual(ALL);
});

test('forbidden pages cause two logins at most, and a later expiry is still mended', async () => {
  const closed = ['/x1', '/x2', '/x3', '/x4'];
  const last = (request, response) => {
    site.sessions.clear();
    page(`<h1>last</h1>${anchors('/after')}`)(request, response);
  };
  const routes = { '/': `<h1>/</h1>${anchors(closed, '/last')}`, '/last': last, '/after': titled, '*': respond(403) };
  const site = await membersSite(routes, { refuse: respond(403) });
  const result = await project({ ...site.keys, concurrency: 1 }).run([], PASSWORD);
  expect([titles(result), result.summary.failed, site.logins()]).toEqual([['/', '/after', 'last'], 4, 4]);
});

test("a redirect to a members' page that is also `login.url` is followed", async () => {
  const site = await membersSite({ '/': moved('/account') }, { refuse: page(LOGIN_FORM) });
  const login = { ...site.keys.login, url: `${site.url}/account` };
  const { summary } = await project({ ...site.keys, login }).run([], PASSWORD);
  expect([summary.pages, summary.failed, site.logins()]).toEqual([1, 0, 1]);
});

test('single sign-on on another host, with a form that sends itself back', async () => {
  const site = await serve({
    '/login': (request, response) => moved(`${sso.url.replace('127.0.0.1', 'localhost')}/form`)(request, response),
    '/acs': respond(302, { location: '/', 'set-cookie': 'in=1' }),
    '/': (request, response) => page(`<h1 id=member>${request.headers.cookie}</h1>`)(request, response),
  });
  const relay = `<form method=post action=${site.url}/acs><input type=hidden name=a value=b></form>`;
  const sso = await serve({
    '/form': respond(200, { 'set-cookie': 'sso=1' }, LOGIN_FORM),
    '/session': `${relay}<script>document.forms[0].submit()</script>`,
  });
  const login = { url: `${site.url}/login`, fields: { user: 'me' }, success: '#member' };
  expect(titles(await project({ start_urls: [site.url], login }).run())).toEqual(['in=1']);
  expect(sso.requests[1]).toMatchObject({ body: 'token=t&user=me&password=', headers: { cookie: 'sso=1' } });
});

/** Logs in at https://a.example/login, with made-up answers. Gives the error and the URLs that were asked for. */
async function logInWith(...answers) {
  const asked = [];
  const fetch = async ({ url }) => {
    const { status = 200, html = '', ...headers } = answers[asked.push(url) - 1];
    return { url, status, headers, body: Buffer.from(html) };
  };
  const plan = compileLogin(
    spiderPathOf({ login: { url: 'https://a.example/login', fields: {}, success: '#member' } }),
  );
  const context = { cookies: new CookieJar(), mask: new SecretMask(), bodyOptions: { nesting: 100 }, retries: 1 };
  const login = new Login(plan, { ...context, fetcher: { fetch } } as never);
  const error = await login.logIn((_url, request) => request(() => {})).catch(({ message }) => message);
  return { error, asked };
}

test.each([
  [[{ html: LOGIN_FORM.replace('/session', 'http://a.example/session') }], 'plain http'],
  [[{ status: 302, location: 'http://a.example/login' }, { html: LOGIN_FORM }], 'plain http'],
  [[{ html: LOGIN_FORM }, { status: 307, location: 'http://a.example/session' }], 'plain http'],
  [[{ html: '<div id=app></div>' }], 'has no form with a password input'],
  [[{ status: 404 }], 'answered HTTP 404 Not Found'],
  [[{ status: 503 }, { html: LOGIN_FORM }, { status: 422, html: '{"error":"locked"}' }], '"{"error":"locked"}"'],
])('the answers %j end the login', async (answers, message) => {
  const { error, asked } = await logInWith(...answers);
  expect(error).toContain(message);
  expect(asked).toHaveLength(answers.length);
});
