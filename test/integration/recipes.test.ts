import fs from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { project, ROOT } from '../support/command.ts';
import { serve } from '../support/site.ts';
import { shopAt } from './recipes-shop.ts';

const text = fs.readFileSync(`${ROOT}docs/guide/recipes.md`, 'utf8');
const recipes = [...text.matchAll(/^### (.*)\n\n(?:.+\n)+\n```yaml\n([^`]*)```/gm)].map(([, title, yaml]) => ({
  title,
  yaml,
}));

const named = (...names) => names.map((name) => ({ name }));
const MARCH_4 = '2026-03-04T09:30:00.000Z';
const POT = { name: 'Pot', price: 9.5, sku: 'P-2' };

const ITEMS = {
  'Join a listing and its detail pages': [{ name: 'Kettle', price: 17.5, sku: 'K-1' }, POT],
  'Open only some rows': [{ name: 'Kettle', price: 17.5, sku: null }, POT],
  'Fetch some pages first': named('Jug', 'Kettle', 'Pot'),
  'Follow a next link': named('Kettle', 'Pot', 'Mug'),
  'Count pages or offsets': named('Kettle', 'Pot', 'Mug'),
  'Put the page number anywhere in the URL': named('Kettle', 'Pot', 'Mug'),
  'Pass a cursor': named('Kettle', 'Pot', 'Mug'),
  'Page with postbacks': named('Kettle', 'Pot', 'Mug'),
  'Follow the Link header': [{ id: 1 }, { id: 2 }],
  'Call a JSON API for each row': [{ id: 1, name: 'Kettle', left: 4 }],
  'Query GraphQL': named('Kettle', 'Pot', 'Mug'),
  'Send a search form': named('Kettle'),
  "Send a page's form": named('Kettle', 'Pot'),
  'Send a raw body': named('Kettle'),
  'Send a token from another page': [{ plan: 'gold' }],
  'Start from ranges and lists': named('Kettle', 'Pot', 'Jug', 'Tray'),
  'Start from a range of dates': named('Kettle', 'Pot'),
  'Search around a list of places': named('Ely', 'March', 'Rye'),
  'Start from a spreadsheet': named('Pot'),
  'Start from a sitemap or feed': named('Kettle'),
  'Read a page once, whatever its URL': named('Pot'),
  'Find a value by its label': [{ colour: 'Blue', grams: 900 }],
  'Read XML': [{ name: 'Kettle', price: 17.5, added: MARCH_4 }],
  'Read meta tags and headers': [{ image: expect.stringMatching(/^http:.*\/kettle\.jpg$/), changed: MARCH_4 }],
  'Read JSON inside a page': [{ id: 1, stock: 4, sizes: ['S', 'L'] }],
  'Read Next.js flight data': [{ name: 'Kettle', price: '$17.50' }],
  'Read structured data': [{ name: 'Kettle', price: 17.5 }],
  'Read a table': ['North', 'South'].map((zone) => ({ zone, price: 2.5 })),
  'Look a value up on another page or in a file': [{ link: expect.stringMatching(/product\/2$/), price: 9.5 }],
  'Save pages as Markdown': [],
  'Take the article from a page': [
    {
      title: 'Descaling a kettle',
      author: 'Workshop team',
      published: '2026-03-04',
      text: expect.stringMatching(/^Boil .* twice\.$/),
    },
  ],
  'Shift a date and spell it': [{ starts: '2026-03-05T01:00:00.000Z', ends: '04/03/2026 22:00' }],
  'Keep the last days': named('New hours'),
  'Encode and pad a value': [{ code: '00042', key: 'QnJhbmNoOjQy', slug: 'plzen-nam', address: '1 High St, Ely' }],
  'Calculate with a number': [{ net: 13.99, gross: 16.79 }],
  'Choose a value by a condition': ['cancelled', '2 seats left', 'open'].map((status) => ({ status })),
  'Read rows inside rows': [
    { month: 'May', number: 1, title: 'Brewing (cancelled)' },
    { month: 'May', number: 2, title: 'Blending' },
    { month: 'June', number: 1, title: 'Tasting' },
  ],
  "Put the page's values in each row": [
    { sku: 'K-1', amount: 17.5, currency: 'GBP' },
    { sku: 'P-2', amount: 9.5, currency: 'GBP' },
  ],
  'Leave elements out': [{ story: 'We opened in 1990.' }],
  'Keep line breaks': [{ address: '1 High Street\nEly', town: 'Ely' }],
  'Take the links from a table': [{ year: 2025, report: expect.stringMatching(/^http:.*\/2025\.pdf$/) }],
  'Keep a token out of the items': [{ town: 'Ely' }],
  'Share a base between spiders': [
    { name: 'Kettle', sku: 'K-1' },
    { name: 'Pot', sku: 'P-2' },
  ],
  'Log in with a form': [{ balance: '12' }],
  'Send a token or a password': [{ plan: 'gold' }],
  "Use your browser's cookies": [{ balance: '12' }],
  'Read a CSV file or a zip': [
    { name: 'Kettle', price: 17.5 },
    { name: 'Pot', price: 9.5 },
  ],
  'Download files': [{ manuals_file: [{ path: expect.stringMatching(/^manuals\/kettle-\w+\.pdf$/), size: 8 }] }],
  'Scroll a page that loads as it goes': named('Kettle', 'Pot', 'Mug'),
  'Click "load more" or Next': named('Kettle', 'Pot', 'Mug'),
  'Close a banner that shows only once': named('Kettle', 'Pot'),
  'Read a list that removes rows as it scrolls': named('Kettle', 'Pot', 'Mug'),
  'Read shadow DOM': named('Kettle'),
};

const FILES = { 'Save pages as Markdown': { 'guide/Care.md': '# Care\n\nKeep it **dry**.' } };

test('every recipe is run', () => {
  expect(recipes.map(({ title }) => title)).toEqual(Object.keys(ITEMS));
});

test.for(recipes)('$title', async ({ title, yaml }) => {
  const { url, routes } = await serve({});
  Object.assign(routes, shopAt(url));
  // One request at a time gives the items in a known order.
  const keys = { start_urls: url, concurrency: 1, ...parse(yaml.replaceAll('https://shop.example', url)) };
  const { run, read } = project(keys, {
    'products.csv': `Name;Link\r\nPot;${url}/product/2\r\n`,
    'places.csv': 'lat,lon\n52.4,0.26\n50.9,0.73\n',
    'base.yaml': /^# base.yaml\n([^`]*)/m.exec(text)[1],
    'cookies.txt': '127.0.0.1\tFALSE\t/\tFALSE\t0\tsession\topen\n',
  });
  const { code, stderr, items, summary } = await run([], {
    CRAWL_SECRET_PASSWORD: 's3cret',
    CRAWL_SECRET_TOKEN: 't0ken',
  });
  expect({ code, failed: summary?.failed }, stderr).toEqual({ code: 0, failed: 0 });
  expect(stderr).not.toMatch(/warning/i);
  expect(items).toMatchObject(ITEMS[title]);
  for (const [name, content] of Object.entries(FILES[title] ?? {})) expect(read(name)).toContain(content);
});
