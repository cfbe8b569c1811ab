import { expect, test } from 'vitest';
import { compileStarts } from '../../src/starts/compile.ts';
import { folder } from '../support/folder.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const [A, B] = ['https://a.example/1', 'https://b.example/2'];

async function starts(start_urls, keys = {}, context = {}) {
  const spiderPath = spiderPathOf({ start_urls, ...keys }, context);
  const plan = await compileStarts(spiderPath);
  const requests = [];
  for await (const request of plan.requests()) if (requests.push(request) === 20) break;
  return { ...plan, requests, urls: requests.map(({ url }) => url), problems: problemsOf(spiderPath) };
}

test('URLs, requests and sitemaps come in order', async () => {
  const post = { url: B, body: { json: { page: '{{ n }}' } }, for: { n: [7] }, rule: 'api' };
  const sitemap = { sitemap: 'http://c.example:81/s.xml', since: '2026-03-01', rule: 'api' };
  const plan = await starts([' HTTPS://A.example:443/1#top', post, sitemap], { rules: [{ name: 'api' }] });
  expect(plan.requests).toEqual([
    { url: A },
    { url: B, method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"page":7}', rule: 0 },
    { url: sitemap.sitemap, sitemap: 2 },
  ]);
  expect([...plan.origins]).toEqual(['https://a.example', 'https://b.example', 'http://c.example:81']);
  expect([...plan.sitemaps]).toEqual([[2, { since: Date.UTC(2026, 2, 1), rule: 0 }]]);
});

test('`for` gives every combination, with values encoded', async () => {
  const entry = {
    url: `${A}?q={{ q }}&n={{ n }}`,
    for: { q: ['a&b', 'c'], n: { from: '{{ params.n }}', to: 0, step: -2 } },
  };
  const { urls } = await starts(entry, { params: { n: null } }, { params: { n: '3' } });
  expect(urls).toEqual(['a%26b&n=3', 'a%26b&n=1', 'c&n=3', 'c&n=1'].map((query) => `${A}?q=${query}`));
});

test('the origins of a huge range are found without going through it', async () => {
  const entry = {
    url: 'https://{{ host }}.example/{{ n }}',
    for: { host: ['a', 'b'], n: { from: 1, to: 50_000_000 } },
  };
  const { origins, urls, problems } = await starts(entry);
  expect([[...origins], urls[0], problems]).toEqual([['https://a.example', 'https://b.example'], A, []]);
});

test('with params and secrets absent, what is known is still checked', async () => {
  const keys = { params: { site: null }, secrets: ['key'], allowed_domains: '{{ params.site }}' };
  const { origins, problems } = await starts(['{{ params.site }}/x', `${A}?key={{ secrets.key }}`], keys);
  expect([[...origins], problems]).toEqual([['https://a.example'], []]);
});

test('a message shows no secret', async () => {
  const { problems } = await starts('a.example/{{ secrets.key }}', { secrets: 'key' }, { secrets: { key: 'hunter2' } });
  expect(problems).toEqual([expect.not.stringContaining('hunter2')]);
});

const range = (n) => ({ url: `${A}/{{ n }}`, for: { n } });

test.each([
  ['shop.example/a', 'write `https://shop.example/a`'],
  ['localhost:8080', 'write `http://localhost:8080`'],
  ['ftp://me:hunter2@a.example', '`ftp://me:***@a.example` is not an http or https URL'],
  ['file:///site', '`local_sites`'],
  ['urls.txt', 'write `file: urls.txt`'],
  ['http://a b/', 'check its host'],
  [`${A}, ${B}`, 'more than one URL'],
  [{ url: A, for: { n: [1, 2] } }, 'start_urls.0.for.n: `n` is never used'],
  [range({ from: 5, to: 1 }), 'negative `step`'],
  [range({ from: 1, to: 5, step: 0 }), 'must not be 0'],
  [range({ from: 1, to: 'many' }), 'for.n.to: `many` is not a whole number'],
  [range({ from: 1, to: 1e12 }), 'more than 100,000,000 requests'],
  [{ sitemap: A, since: '2026-02-30' }, 'neither a date'],
  [{ file: '../urls.txt' }, 'leads outside'],
  [{ file: 'src' }, 'is not a file'],
])('%j is explained', async (entry, message) => {
  expect((await starts([entry])).problems).toEqual([expect.stringContaining(message)]);
});

test('a start URL outside the allowed domains is a warning', async () => {
  const { problems } = await starts([A, B], { allowed_domains: 'a.example' });
  expect(problems).toEqual([expect.stringContaining('start_urls.1: `b.example` is outside `allowed_domains`')]);
});

const fromFile = (file, content, column) => starts({ file, column }, {}, folder({ [file]: content }));

test.each([
  ['u.txt', `# shops, mostly\r${A}\r\r ${B} # new\r\x1a`, undefined],
  ['u.txt', `Shops\n${A}\u200b\n\u00a0${B}`, undefined],
  ['u.txt', `One\t${A}\nTwo\t${B}`, undefined],
  ['u.csv', `${A},One\n${B},Two`, 1],
  ['u.csv', `Name;Link\nOne, Ltd;${A}\nTwo, Ltd;${B}`, undefined],
  ['u.csv', `image,URL\n${B},${A}\n${A},${B}`, undefined],
  ['u.csv', `#,url\n1,${A}\n#,url\n2,${B}`, 'url'],
  ['u.csv', `sep=:\nname:url\nOne:"${A}"\nTwo:"${B}"`, 'url'],
  ['u.csv', `Shops, 2026;;\n;;\nName; Web  Page ;\n"One\n;1" ;${A};\n5" Two; "${B}";`, 'web page'],
  ['u.csv', `From,${B}\n\nname,url\nOne,${A}\nTwo,${B}`, 'url'],
  ['u.csv', `name,url\nOne,${A}\nTwo,${B}`, 2],
  ['u.csv', Buffer.from(`\ufeffName\tURL\r\nOne\t${A}\r\nTwo\t${B}`, 'utf16le'), 'url'],
  ['u.csv', Buffer.from(`Nom;Adresse préférée\nUn;${A}\nDeux;${B}`, 'latin1'), 'adresse préférée'],
])('file %# gives its URLs', async (file, content, column) => {
  expect(await fromFile(file, content, column)).toMatchObject({ urls: [A, B], problems: [] });
});

test.each([
  ['u.txt', '', undefined],
  ['u.txt', '# shops, mostly\n', undefined],
  ['u.csv', 'url\n', 'url'],
])('separators inside the URLs of a list are kept: %#', async (file, head, column) => {
  const urls = [`${A}?at=1,2;3`, `${B}?at=4,5;6`];
  expect(await fromFile(file, head + urls.join('\n'), column)).toMatchObject({ urls, problems: [] });
});

test.each([
  [`a.example\n${B}`, undefined, 'u.csv:1: `a.example` has no scheme'],
  [`name,url\n"One\n1",${A}\n\nTwo,soon`, 'url', 'u.csv:5: `soon` is not an http'],
  [`name,url\nOne,${A}\n"Two,${B}\nThree,${B}`, 'url', 'u.csv:3: a quote is opened'],
  [`name,url\nOne,${A}\nTwo,${B},3`, 'url', 'u.csv:3: this row has more cells'],
  [`name,url\nOne,${A}\nTwo,`, 'url', '1 row with no URL, first at line 3'],
  [`name,urls\nOne,${A}`, 'url', 'column: `u.csv` has no column `url`; did you mean `urls`?'],
  [`page,image\n${A},${B}`, undefined, 'several columns (page, image)'],
  [`${A},1\n${B},2`, undefined, 'each URL is taken to end at the first `,`'],
  [Buffer.from(`${A}\n${B}/é`, 'latin1'), undefined, 'u.csv:2: the file is not UTF-8'],
  [A, 3, 'has no column 3'],
  ['name,url\n', 'url', 'holds no URLs'],
  ['PK\x03\x04', undefined, 'save it as CSV'],
])('bad file %# is explained', async (content, column, message) => {
  expect((await fromFile('u.csv', content, column)).problems).toEqual([expect.stringContaining(message)]);
});

test('a param that begins the URL and has no scheme is mended on the command line', async () => {
  const context = { params: { site: 'blog.example' } };
  const { problems } = await starts('{{ params.site }}/?feed=rss', { params: { site: null } }, context);
  expect(problems.join()).toContain('`blog.example` has no scheme; pass `-a site=https://blog.example`');
});

test('a list in `for` may hold params', async () => {
  const entry = { url: `${A}?q={{ q }}`, for: { q: ['{{ params.q }}', 'b'] } };
  const { urls } = await starts(entry, { params: { q: null } }, { params: { q: 'a&' } });
  expect(urls).toEqual([`${A}?q=a%26`, `${A}?q=b`]);
});
