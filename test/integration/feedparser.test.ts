import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { bench } from '../outputs/harness.ts';

const READ = `
import feedparser, json, sys
feed = feedparser.parse(sys.argv[1])
print(json.dumps({key: feed.get(key) for key in ('bozo', 'bozo_exception', 'version', 'feed', 'entries')}, default=str))`;

test('feedparser reads a merged feed with every element, without complaint', async () => {
  const site = 'https://site.example/';
  const channel = {
    title: 'Harbour & port',
    link: site,
    description: 'News of {{ spider.name }}',
    language: 'en-gb',
    copyright: 'Public domain',
    managingEditor: 'desk@site.example',
    webMaster: 'web@site.example',
    pubDate: '{{ run.date }}',
    category: ['Ships', { value: 'Tides', domain: 'topics' }],
    docs: 'https://www.rssboard.org/rss-specification',
    cloud: { domain: 'site.example', port: 80, path: '/rpc', registerProcedure: 'notify', protocol: 'xml-rpc' },
    ttl: 60,
    image: { url: `${site}logo.png`, width: 88 },
    rating: '(PICS-1.1)',
    textInput: { title: 'Search', description: 'Search the site', name: 'q', link: `${site}search` },
    skipHours: [0, 1],
    skipDays: 'sunday',
    'atom:link': { href: `${site}f.xml`, rel: 'self' },
  };
  const item = {
    description: '{{ item.text }}',
    author: 'desk@site.example',
    comments: '{{ page.url }}#comments',
    enclosure: '{{ item.audio }}',
    guid: '{{ item.id }}',
    source: { value: 'Wire', url: `${site}wire.xml` },
    'content:encoded': '{{ item.text }}',
    'media:thumbnail': { url: `${site}t.png` },
    'port:berth': 7,
  };
  const names = ['id', 'title', 'text', 'audio', 'published', 'tags'];
  const scratch = bench(
    { rss: 'f.xml', mode: 'append', channel, item, namespaces: { port: 'urn:example:port' } },
    { types: Object.fromEntries(names.map((name) => [name, 'unknown'])) },
  );
  await scratch.run([{ id: 1, title: 'Odd \0 ]]> \ud800 text', published: '2026-03-01' }]);
  const published = '2026-03-04T09:30:00.000Z';
  await scratch.run([{ id: 2, title: 'Été', text: '<p>Calm</p>', audio: '/a.mp3?x=1', published, tags: ['a', 'b'] }]);

  const read = JSON.parse(execFileSync('/usr/bin/python3', ['-c', READ, scratch.at('f.xml')], { encoding: 'utf8' }));
  expect(read).toMatchObject({ bozo: false, bozo_exception: null, version: 'rss20' });
  expect(read.feed).toMatchObject({
    title: 'Harbour & port',
    subtitle: 'News of test',
    ttl: '60',
    image: { href: `${site}logo.png`, width: 88, link: site },
    cloud: { port: '80' },
    textinput: { name: 'q' },
    tags: [{ term: 'Ships' }, { term: 'Tides', scheme: 'topics' }],
  });
  expect(read.entries.map(({ id }) => id)).toEqual(['2', '1']);
  expect(read.entries[0]).toMatchObject({
    title: 'Été',
    link: `${site}p1`,
    summary: '<p>Calm</p>',
    published_parsed: [2026, 3, 4, 9, 30, 0, 2, 63, 0],
    tags: [{ term: 'a' }, { term: 'b' }],
    source: { title: 'Wire' },
    media_thumbnail: [{ url: `${site}t.png` }],
    port_berth: '7',
  });
  expect(read.entries[0].links).toContainEqual({
    rel: 'enclosure',
    href: `${site}a.mp3?x=1`,
    type: 'audio/mpeg',
    length: '0',
  });
  expect(scratch.warnings).toEqual([]);
});
