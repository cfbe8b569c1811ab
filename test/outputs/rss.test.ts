import { expect, test } from 'vitest';
import { compileOutputs } from '../../src/outputs/compile.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';
import { bench, entriesOf, shapeOf } from './harness.ts';

const types = { title: 'string', url: 'url', published: 'date', tags: 'json', author: 'string', comments: 'unknown' };
const titlesIn = (scratch) => [...scratch.read('f.xml').matchAll(/<item>\s*<title>(.*?)</g)].map((match) => match[1]);
const story = (title, day) => ({ title, url: `/${title[0]}`, published: day ? `2026-03-0${day}` : null });

test('fields are mapped by their names', async () => {
  const scratch = bench({ rss: 'f.xml' }, { types });
  await scratch.run([{ ...story('a & b', 4), tags: ['x', 'y'], author: 'The desk', comments: 12 }]);
  expect(/<item>(.*)<\/item>/s.exec(scratch.read('f.xml'))[1].trim().split(/\n */)).toEqual([
    '<title>a &amp; b</title>',
    '<link>https://site.example/a</link>',
    '<category>x</category>',
    '<category>y</category>',
    '<pubDate>Wed, 04 Mar 2026 00:00:00 GMT</pubDate>',
    '<dc:creator>The desk</dc:creator>',
    '<guid isPermaLink="true">https://site.example/a</guid>',
  ]);
  expect(scratch.read('f.xml')).toContain('<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/">');
  expect(scratch.warnings).toEqual([expect.stringContaining('leaves out 1 of the values for `comments`')]);
});

test('appending merges by guid and keeps the newest', async () => {
  const scratch = bench({ rss: 'f.xml', mode: 'append', keep: 3 }, { types });
  await scratch.run([story('a', 1), story('b', 3), story('c', 2)]);
  await scratch.run([story('c, changed', 2), story('d', 4)]);
  expect(titlesIn(scratch)).toEqual(['d', 'b', 'c, changed']);
  await scratch.run([story('e', 1)]);
  expect(scratch.warnings).toEqual([expect.stringContaining("leaves out 1 of this run's items")]);
});

test('without dates, what is new comes first and the rest keeps its place', async () => {
  const scratch = bench({ rss: 'f.xml', mode: 'append' }, { types });
  await scratch.run([story('a'), story('b')]);
  await scratch.run([story('b'), story('c')]);
  expect(titlesIn(scratch)).toEqual(['c', 'a', 'b']);
});

test("an old feed's entries keep their elements and namespaces", async () => {
  const item = '<item><title><![CDATA[é <b>]]></title><x:y z="1"/></item>';
  const files = { 'f.xml': Buffer.from(`<rss xmlns:x="urn:x"><channel>${item}</channel></rss>`, 'latin1') };
  const scratch = bench({ rss: 'f.xml', mode: 'append' }, { types, files });
  await scratch.run([story('a')]);
  for (const part of [item, 'xmlns:x="urn:x"']) expect(scratch.read('f.xml')).toContain(part);
});

const rows = (...titles) => titles.map((title) => ({ title, url: '/list' }));
const guidsIn = (scratch) =>
  Object.fromEntries(
    [...scratch.read('f.xml').matchAll(/<item>\s*<title>(.*?)<.*?<guid.*?>(.*?)</gs)].map(([, ...pair]) => pair),
  );

test('the guids of rows that share a link do not depend on their order', async () => {
  const [one, other] = [bench({ rss: 'f.xml' }, { types }), bench({ rss: 'f.xml' }, { types })];
  await one.run(rows('a', 'b', 'c'));
  await other.run(rows('c', 'a', 'b'));
  expect(guidsIn(one)).toEqual(guidsIn(other));
});

test.each(['append', 'overwrite'])(
  'a published feed keeps its guids when new rows share its link: %s',
  async (mode) => {
    const scratch = bench({ rss: 'f.xml', mode }, { types });
    await scratch.run(rows('a'));
    await scratch.run(rows('b', 'a'));
    const before = guidsIn(scratch);
    expect(before).toEqual({ a: 'https://site.example/list', b: expect.stringMatching(/list#\w+$/) });
    await scratch.run(rows('c', 'b', 'a'));
    expect(guidsIn(scratch)).toEqual({ ...before, c: expect.stringMatching(/list#\w+$/) });
    await scratch.run(rows('d'));
    expect(guidsIn(scratch).d).toMatch(/list#\w+$/);
  },
);

test('rows that share a link each get an entry, and no link runs a script', async () => {
  const scratch = bench({ rss: 'f.xml' }, { types });
  const items = [story('a1'), story('a2'), { title: 'b', url: 'javascript:alert(1)' }, { title: 'c' }];
  const journal = entriesOf(items).map((entry) => ({ ...entry, url: 'https://site.example/list' }));
  await scratch.feed(journal, { ending: 'finished' });
  expect(titlesIn(scratch)).toEqual(['a1', 'a2', 'b', 'c']);
  expect(scratch.read('f.xml')).not.toContain('javascript');
});

test.each([
  [{ channel: { titel: 'x' } }, 'channel.titel: RSS has no element `titel` here; did you mean `title`?'],
  [{ item: { pubdate: 'x' } }, 'item.pubdate: RSS has no element `pubdate` here; did you mean `pubDate`?'],
  [{ item: { 'geo:lat': 1 } }, 'item.geo:lat: unknown prefix `geo`; declare it under `namespaces`'],
  [{ item: { 'media:a': { 'b c': 1 } } }, 'item.media:a.b c: `b c` is not a name in XML'],
  [{ item: { title: '{{ item.titel }}' } }, 'item.title: unknown field `titel`; did you mean `title`?'],
  [{ item: { enclosure: { type: 'a/b' } } }, 'item.enclosure: `enclosure` needs `url`'],
  [
    { channel: { image: { url: 'http://a.example', widht: 1 } } },
    'channel.image.widht: `image` has no part `widht`; did you mean `width`?',
  ],
  [{ channel: { ttl: '1h' } }, 'channel.ttl: `ttl` must be a whole number'],
  [{ channel: { skipHours: [1, 24] } }, 'channel.skipHours.1: `skipHours` must be an hour from 0 to 23'],
  [{ namespaces: { x: 'nowhere' } }, 'namespaces.x: a namespace must be a whole URI'],
])('reports %j', (keys, problem) => {
  const spiderPath = spiderPathOf({ outputs: { rss: 'f.xml', ...keys } });
  compileOutputs([shapeOf(types)], spiderPath);
  expect(problemsOf(spiderPath)).toEqual([`outputs.${problem}`]);
});
