import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readSitemap } from '../../src/starts/sitemap.ts';

const SITE = 'https://a.example';
const read = (body, since?) =>
  readSitemap({ url: `${SITE}/maps/s.xml`, status: 200, headers: {}, body: Buffer.from(body) }, { since });
const urlset = (...entries) => `<urlset>${entries.map((entry) => `<url>${entry}</url>`).join('')}</urlset>`;
const ONE = urlset(`<loc>${SITE}/é</loc>`);

test.each([
  ['padded', `\ufeff\n <?xml version="1.0"?><!-- made today -->${urlset(`<loc>\n<![CDATA[ ${SITE}/é#top ]]></loc>`)}`],
  ['after a warning', `<br /><b>Notice</b>: undefined index<br>${ONE}`],
  ['prefixed', `<s:urlset><s:url><image:loc>/i.png</image:loc><s:loc>../&#233;</s:loc></s:url></s:urlset>`],
  ['with extras', urlset('<image><loc>/i.png</loc></image><xhtml:link rel="alternate" href="/de"/><loc>/é</loc>')],
  ['gzipped twice', gzipSync(gzipSync(ONE))],
  ['gzipped with a tail', Buffer.concat([gzipSync(ONE), Buffer.from('\n<!-- cached -->')])],
  ['UTF-16', Buffer.from(`\ufeff${ONE}`, 'utf16le')],
  ['declared', Buffer.from(`<?xml version="1.0" encoding="macintosh"?>${ONE.replace('é', '\x8e')}`, 'latin1')],
  ['RSS', '<rss><channel><link>/</link><item><atom:link href="/x"/><link>/é</link></item></channel></rss>'],
  [
    'RSS with a permalink',
    `<rss><channel><image><url>/i</url></image><item><guid>${SITE}/é</guid></item></channel></rss>`,
  ],
  ['RSS 1.0', '<rdf:RDF><channel><link>/</link></channel><item><link>/é</link></item></rdf:RDF>'],
  ['Atom', '<feed xml:base="/"><link href="/"/><entry><link rel="edit" href="/x"/><link href="é"/></entry></feed>'],
  ['text', `# pages\r\n ${SITE}/é \r\n\r\n${SITE}/é`],
])('%s', async (_name, body) => {
  expect(await read(body)).toEqual({ links: [`${SITE}/%C3%A9`], sitemaps: [], skipped: {} });
});

test.each([
  '<sitemapindex><sitemap><loc>1.xml?a&amp;b&copy=1</loc></sitemap></sitemapindex>',
  `User-agent: *\rDisallow: /x\rSITEMAP : ${SITE}/maps/1.xml?a&b&copy=1 # main`,
])('further sitemaps: %#', async (body) => {
  expect(await read(body)).toMatchObject({ links: [], sitemaps: [`${SITE}/maps/1.xml?a&b&copy=1`] });
});

test.each([
  ['2026-03-03', false],
  ['2026-03-04', true],
  ['2026-03', true],
  ['2026-02', false],
  ['2025', false],
  ['2026-03-04T12:00:00Z', true],
  ['2026-03-04T12:30+01:00', false],
  ['2026-03-04 12:30:00+0100', false],
  ['Wed, 04 Mar 2026 11:00:00 GMT', false],
  ['Wed, 04 Mar 2026 11:00:00 EST', true],
  ['last week', true],
])('since noon on 4 March, an entry of %s is kept: %s', async (date, kept) => {
  const feed = `<rss><channel><item><link>/a</link><pubDate>${date}</pubDate></item></channel></rss>`;
  for (const body of [urlset(`<loc>/a</loc><lastmod>${date}</lastmod>`), feed]) {
    const expected = kept ? { links: [`${SITE}/a`], skipped: {} } : { links: [], skipped: { since: 1 } };
    expect(await read(body, Date.UTC(2026, 2, 4, 12))).toMatchObject(expected);
  }
});

test('what is left out is counted, and half a URL is never taken', async () => {
  const whole = urlset('<loc>/a</loc>', '', '<loc>http://[</loc>', '<loc>ftp://a.example/</loc>', '<loc>/bcd</loc>');
  expect(await read(whole.slice(0, whole.indexOf('cd<')), 1)).toEqual({
    links: [`${SITE}/a`],
    sitemaps: [],
    skipped: { invalid_url: 2, scheme: 1, sitemap_cut_short: 1 },
  });
});

test('a full sitemap is read', async () => {
  const body = `<urlset>${Array.from({ length: 50_000 }, (_, n) => `<url><loc>/${n}</loc></url>`).join('')}</urlset>`;
  expect((await read(body)).links).toHaveLength(50_000);
});

test.each([
  ['', 'not_a_sitemap', 'empty'],
  [`<!DOCTYPE html><html><pre>\n${SITE}/\nSitemap: /s.xml\n<feed>`, 'not_a_sitemap', 'an HTML page'],
  ['{"error": 1}', 'not_a_sitemap', 'something else'],
  ['User-agent: *\nDisallow:', 'not_a_sitemap', 'names no sitemap'],
  [gzipSync(ONE).subarray(0, 30), 'not_a_sitemap', 'damaged'],
  [Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(2 ** 20)))), 'response_size', '64MB'],
  [`<urlset>${'<a>'.repeat(1000)}`, 'nesting', '256 deep'],
])('refusal %#', async (body, reason, message) => {
  await expect(read(body)).rejects.toMatchObject({ reason, message: expect.stringContaining(message) });
});
