import { expect, it } from 'vitest';
import { metaValues } from '../../../src/extract/readers/meta.ts';
import { structuredData } from '../../../src/extract/readers/structured.ts';
import { pageOf } from './page.ts';

const ld = (block) =>
  `<script type="application/ld+json">${typeof block === 'string' ? block : JSON.stringify(block)}</script>`;
const read = (html, ...types) => structuredData(pageOf(html), types);

it.each([
  ld({
    '@context': 'https://schema.org',
    '@type': 'http://schema.org/Product',
    name: 'A &amp; B',
    offers: { '@type': 'Offer', price: { '@value': '9' } },
  }),
  ld({ '@graph': [{ '@type': 'Product', 'schema:name': 'A & B', offers: { '@type': 'Offer', price: '9' } }] }),
  '<div itemscope itemtype="https://schema.org/Product" itemref=o><b itemprop=name>A &amp; B</b></div><p id=o itemprop=offers itemscope itemtype="https://schema.org/Offer"><i itemprop=price content=9>$9</i>',
  '<div typeof="schema:Product"><b property="schema:name">A &amp; B</b><p property=offers typeof=Offer><i property=price>9</i></div>',
])('reads every syntax alike (%#)', (html) => {
  expect(read(html, 'Product')).toEqual([
    { '@type': 'Product', name: 'A & B', offers: { '@type': 'Offer', price: '9' } },
  ]);
});

it.each([
  '<!-- {"@type":"T","a":"b"} -->',
  '//<![CDATA[\n{"@type":"T","a":"b",};\n//]]>',
  '/*<![CDATA[*/[{"@type":"T","a":"b"}]/*]]>*/',
  '{"@type":"U"}{"@type":"T", // note\n"a":"b"}',
  '{&quot;@type&quot;:&quot;T&quot;,&quot;a&quot;:&quot;b&quot;}',
  '{"@type":"T","a":"b"}}',
])('reads the sloppy block %s after a broken one', (block) => {
  expect(read(ld('{"@type":"T","a":"') + ld('['.repeat(9000)) + ld('{"@type":"T","a":oops}') + ld(block), 'T')).toEqual(
    [{ '@type': 'T', a: 'b' }],
  );
});

it('keeps raw line breaks', () => {
  expect(read(ld('{"@type":"T","a":"b\nc"}'), 'T')[0].a).toBe('b\nc');
});

it('gives outer objects before nested ones', () => {
  const html =
    ld({ '@type': 'List', items: [{ '@type': 'Book', n: 2 }] }) + ld({ '@type': ['Thing', 'Product'], n: 1 });
  expect(read(html, 'Product', 'Book').map(({ n }) => n)).toEqual([1, 2]);
});

it('fills references in, and leaves those that lead back', () => {
  const html = ld({ '@type': 'T', '@id': 'a', by: { '@id': 'b' } }) + ld({ '@id': 'b', wrote: { '@id': 'a' } });
  expect(read(html, 'T')[0].by).toEqual({ '@id': 'b', wrote: { '@id': 'a' } });
});

it('survives a graph in which everything refers to everything', () => {
  const references = Array.from({ length: 60 }, (_, index) => ({ '@id': `n${index}` }));
  expect(read(ld(references.map((node) => ({ ...node, '@type': 'T', knows: references }))), 'T')).toHaveLength(60);
});

it('reads microdata values by their element, and ends cycles', () => {
  const html = `<div itemscope itemtype=T><a itemprop="url id" href=x>a</a><img itemprop=image src=/1><img itemprop=image src=/2>
    <time itemprop=at datetime=2026>now</time><div id=a itemprop=part itemscope><p itemprop=part itemscope itemref=a></div></div>`;
  const url = 'https://site.example/dir/x';
  expect(read(html, 'T')).toEqual([
    {
      '@type': 'T',
      url,
      id: url,
      image: ['https://site.example/1', 'https://site.example/2'],
      at: '2026',
      part: { part: { part: null } },
    },
  ]);
});

it('finds meta tags by any naming attribute, in any case', () => {
  const page = pageOf(
    '<meta name=Tag content=" a "><meta property="x TAG" name=tag content=b><meta itemprop=tag content=""><meta http-equiv=tag content=c>',
  );
  expect(metaValues(page, 'taG')).toEqual(['a', 'b', 'c']);
});

it.each(['', ','])('reads a number that is too large as null, in valid JSON or not (%#)', (comma) => {
  expect(read(ld(`{"@type": "Offer", "price": 1e999${comma}}`), 'Offer')).toEqual([{ '@type': 'Offer', price: null }]);
});
