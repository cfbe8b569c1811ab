import { expect, test } from 'vitest';
import { extract, problemsIn, SITE } from '../extracting.ts';

const SEARCH = `<form action=/news><input name=email></form>
  <form id=s method=post action=/find><input type=hidden name=state value=x9><input name=year>
  <button name=go value=list>List</button><button name=go value=map formaction=/map><b>Map</b></button></form>`;
const sent = (requests = []) => requests.map(({ url, body }) => `${url.slice(SITE.length)} ${body ?? ''}`.trim());
const follow = async (entry, html, rule = {}) => sent((await extract({ ...rule, follow: entry }, html)).requests);
const next = async (paginate, html, request = {}) =>
  (await extract({ each: 'li', paginate }, `<li>a</li>${html}`, { request })).next;

test('a form is sent for each combination, with its hidden inputs and its first button', async () => {
  const entry = { form: 'form', fields: { year: '{{ y }}' }, for: { y: [2025, 2026] } };
  expect(await follow(entry, SEARCH)).toEqual(['/find state=x9&year=2025&go=list', '/find state=x9&year=2026&go=list']);
});

test('the selector may name the button', async () => {
  expect(await follow({ form: '#s b' }, SEARCH)).toEqual(['/map state=x9&year=&go=map']);
});

test("a row fills in the page's form, or sends its own", async () => {
  const rule = { each: 'li', scrape: { year: ':scope' } };
  const filled = { form: '#s', fields: { year: '{{ item.year }}' } };
  expect(await follow(filled, `<ul><li>1<li>2</ul>${SEARCH}`, rule)).toEqual(
    [1, 2].map((year) => `/find state=x9&year=${year}&go=list`),
  );
  const own = { form: 'form', when: { year: { exists: true } } };
  const rows = '<li>1<form action=/a><input name=id value=7></form><li>2';
  expect(await follow(own, rows, rule)).toEqual(['/a?id=7']);
});

test('a form that lacks an input fails the page, and names the input that was meant', async () => {
  await expect(follow({ form: '#s', fields: { yaer: 1 } }, SEARCH)).rejects.toThrow(/no input named `yaer`.*`year`/);
});

test('a list chooses several checkboxes or options', async () => {
  const boxes = ['a', 'b checked', 'c'].map((rest) => `<input type=checkbox name=k value=${rest}>`).join('');
  const html = `<form action=/f>${boxes}<select multiple name=m><option value=1>One<option value=2>Two</select></form>`;
  expect(await follow({ form: 'form', fields: { k: ['a', 'c'], m: [1, 'Two'] } }, html)).toEqual([
    '/f?k=a&k=c&m=1&m=2',
  ]);
  expect(await follow({ form: 'form', fields: { k: [] } }, html)).toEqual(['/f?']);
  await expect(follow({ form: 'form', fields: { k: ['z'] } }, html)).rejects.toThrow('must be one of `a`, `b`, `c`');
});

test('a postback link that is followed as a link is pointed to `form`', async () => {
  const { cautions } = await extract({ follow: 'a' }, `<form><a href="javascript:__doPostBack('g','1')">1</a></form>`);
  expect(cautions).toEqual([expect.stringContaining('`form: SELECTOR`')]);
});

test('the same multipart form gives the same request', async () => {
  const html = '<form method=post enctype=multipart/form-data><input name=a value=1></form>';
  expect(await follow({ form: 'form' }, html)).toEqual(await follow({ form: 'form' }, html));
});

test('`for` fills a URL, with a variable that is named like a group, and a raw body', async () => {
  const entry = { url: '/p/{{ page }}', body: { text: '<a>{{ page.url }}</a>' }, for: { page: { from: 1, to: 2 } } };
  expect(await follow(entry, '')).toEqual([`/p/1 <a>${SITE}/</a>`, `/p/2 <a>${SITE}/</a>`]);
});

test('`+` keeps a path on its site, whether or not it begins with a slash', async () => {
  const rule = { each: 'li', scrape: { path: ':scope' }, follow: { url: '/{{ +item.path }}' } };
  const { links } = await extract(rule, '<li>a/b?c=d e<li>/news/1<li>//other.example/');
  expect(links).toEqual([`${SITE}/a/b?c=d%20e`, `${SITE}/news/1`, `${SITE}/other.example/`]);
});

test("a form that pages to another origin does not take the request's `Authorization` there", async () => {
  const headers = { authorization: 'Bearer a', 'x-own': '1' };
  const to = (action) => next({ form: 'form' }, `<form action=${action}></form>`, { headers });
  expect((await to('/2')).headers).toEqual(headers);
  expect((await to('https://other.example/2')).headers).toEqual({ 'x-own': '1' });
});

const aspNet = (link) => `<form method=post action=/list.aspx><input type=hidden name=__VIEWSTATE value=v1>
  <input type=hidden name=__EVENTTARGET><input type=submit name=search>${link}</form>`;

test.each([
  `<a class=next href="javascript:__doPostBack('c$grid','Page$2')">2</a>`,
  `<a class=next href="javascript:__doPostBack(%27c%24grid%27,%20%27Page%242%27)">2</a>`,
  `<b class=next><a href=# onclick="__doPostBack('c$grid', 'Page$2'); return false">2</a></b>`,
  `<a class=next href="javascript:setTimeout('__doPostBack(\\'c$grid\\',\\'Page$2\\')', 0)">2</a>`,
  `<a class=next href='javascript:WebForm_DoPostBackWithOptions(new WebForm_PostBackOptions("c$grid", "Page$2", true))'>2</a>`,
])('%s is posted back', async (link) => {
  const body = '__VIEWSTATE=v1&__EVENTTARGET=c%24grid&__EVENTARGUMENT=Page%242';
  const request = await next('.next', aspNet(link), { headers: { 'x-own': '1' } });
  expect(request).toMatchObject({ url: `${SITE}/list.aspx`, method: 'POST', body, headers: { 'x-own': '1' } });
});

test('a postback link is followed only where `form` names it', async () => {
  const html = aspNet(
    `<a href="javascript:__doPostBack('row1','')">1</a><a href="javascript:__doPostBack('row2','')">2</a>`,
  );
  expect(await follow({ css: 'a' }, html)).toEqual([]);
  expect(await follow({ form: 'a' }, html)).toEqual(
    [1, 2].map((n) => `/list.aspx __VIEWSTATE=v1&__EVENTTARGET=row${n}&__EVENTARGUMENT=`),
  );
});

test('a list is paged by a button until that is disabled, or by a number in a field', async () => {
  const pager = (state) =>
    `<form><input name=p value=1><button name=prev></button><button name=next ${state}></button></form>`;
  expect((await next({ form: '[name=next]' }, pager(''))).url).toBe(`${SITE}/?p=1&next=`);
  expect(await next({ form: '[name=next]' }, pager('disabled'))).toBeUndefined();
  const counted = { form: '[name=next]', fields: { p: '{{ n }}' }, start: 0, step: 20 };
  expect((await next(counted, pager(''), { paging: { number: 2, value: 20 } })).url).toBe(`${SITE}/?p=40&next=`);
});

test.each([
  [{ follow: { css: 'a', fields: { a: 1 } } }, 'follow.fields: `fields` needs `form`'],
  [{ follow: { form: 'form', body: { text: '' } } }, 'follow.body: `body` cannot be used with `form`'],
  [{ follow: { url: '/{{ n }}', for: { n: { from: 0, to: 10_000 } } } }, 'follow.for: `for` gives more than 10,000'],
  [{ paginate: { form: 'form', step: 2 } }, 'paginate.step: `step` counts `{{ n }}`'],
])('%j is refused', async (rule, message) => {
  expect(await problemsIn(rule)).toEqual([expect.stringContaining(message)]);
});
