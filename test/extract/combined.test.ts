import { expect, test } from 'vitest';
import { extract, itemsOf, SITE } from './extracting.ts';

test('one rule reads XPath, a meta tag, embedded JSON and a table', async () => {
  const page = `<meta property="og:site_name" content="Tools"><script id=state type=application/json>{"stock":{"left":7}}</script>
    <dl><dt>Weight<dd>2 kg<dt>Steel<dd>Carbon</dl><table><tr><th>Size<th>Grip<tr><td rowspan=2>M<td>ash<tr><td>oak</table>`;
  const scrape = {
    steel: '//dt[.="Steel"]/following-sibling::dd[1]',
    shop: { meta: 'og:site_name' },
    left: { css: '#state', json: '$.stock.left' },
    sizes: { css: 'table', as: 'table' },
  };
  const sizes = [
    { Size: 'M', Grip: 'ash' },
    { Size: 'M', Grip: 'oak' },
  ];
  expect(await itemsOf({ scrape }, page)).toEqual([{ steel: 'Carbon', shop: 'Tools', left: 7, sizes }]);
});

test.each([
  '<script type="application/ld+json">{"@graph":[{"@type":"Store"},{"@type":["Product"],"offers":{"price":"24.90"}}]};</script>',
  '<div itemscope itemtype="https://schema.org/Product"><p itemprop=offers itemscope><meta itemprop=price content=24.90></div>',
  '<div vocab="https://schema.org/" typeof=Product><p property=offers typeof=Offer><i property=price>24.90</i></div>',
])('a typed field reads structured data in any syntax (%#)', async (page) => {
  const price = { structured: 'Product', json: '$.offers.price', type: 'number' };
  expect(await itemsOf({ scrape: { price } }, page)).toEqual([{ price: 24.9 }]);
});

test('the rows of a feed keep their case, prefixes and CDATA', async () => {
  const feed = `<rss xmlns:dc="http://purl.org/dc/elements/1.1/"><channel><item><title><![CDATA[Salt & <Ice>]]></title>
    <link>${SITE}/roads</link><dc:subject>Roads</dc:subject><pubDate>Mon, 05 Jan 2026 08:00:00 -0500</pubDate></item></channel></rss>`;
  const scrape = { title: 'title', link: 'link', subject: './dc:subject', date: { css: 'pubDate', type: 'date' } };
  expect(await itemsOf({ each: 'item', scrape }, feed, { headers: { 'content-type': 'application/rss+xml' } })).toEqual(
    [{ title: 'Salt & <Ice>', link: `${SITE}/roads`, subject: 'Roads', date: '2026-01-05T13:00:00.000Z' }],
  );
});

const ROWS = { each: '$.hits[*]', scrape: { id: '$.id' } };

test('a cursor joins the rest of a POST body, and null ends the list', async () => {
  const rule = { ...ROWS, paginate: { param: 'from', in: 'body', cursor: '$.more' } };
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"term":"saw"}' };
  const keys = { start_urls: { url: SITE, body: { json: { term: 'saw' } } } };
  const nextAfter = async (more) => (await extract(rule, { hits: [{ id: 1 }], more }, { request }, keys)).next;
  expect(await nextAfter('k2')).toMatchObject({ method: 'POST', body: '{"term":"saw","from":"k2"}' });
  expect(await nextAfter(null)).toBeUndefined();
});

test('the `Link` header gives the next page, with the commas in its URL', async () => {
  const headers = { link: '</?n=1>; rel="first", </?n=4&sort=id,name>; rel="next"' };
  const { next } = await extract({ ...ROWS, paginate: { link_header: true } }, { hits: [{ id: 1 }] }, { headers });
  expect(next.url).toBe(`${SITE}/?n=4&sort=id,name`);
});
