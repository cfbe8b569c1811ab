import { execFile } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { load } from 'cheerio';
import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { respond, serve } from '../support/site.ts';

const TEXTS = ['=1+1', '+SUM(A1)', 'a;=1+1', '_x0041_', 'Café "東京"\nline 2'];
const ROWS = TEXTS.map((name) => ({ name, price: 19.99, sold: true, day: '2026-03-04', zip: '00501', id: 'ID' }));
const SCRAPE = {
  name: { json: '$.name' },
  price: { json: '$.price', type: 'number' },
  sold: { json: '$.sold', type: 'boolean' },
  day: { json: '$.day', type: 'date' },
  zip: { json: '$.zip', type: 'string' },
  id: { json: '$.id' },
};

async function crawled(...outputs) {
  const body = JSON.stringify(ROWS).replaceAll('"ID"', '1234567890123456789');
  const site = await serve({ '/': respond(200, { 'content-type': 'application/json' }, body) });
  const spider = project({ start_urls: site.url, rules: [{ each: { json: '$[*]' }, scrape: SCRAPE }], outputs });
  expect((await spider.run()).code).toBe(0);
  return spider;
}

/** Has LibreOffice open a file and save it in another format, in the folder `saved`. */
function convert(spider, file, format, ...options) {
  const profile = `-env:UserInstallation=${pathToFileURL(spider.at('profile'))}`;
  const args = [profile, '--headless', ...options, '--convert-to', format, '--outdir', 'saved', file];
  return promisify(execFile)('soffice', args, { cwd: spider.dir, env: { ...process.env, LC_ALL: 'C.UTF-8' } });
}

/** The type and the shown text of each cell, as LibreOffice has understood them. */
async function cellsOf(spider, file, ...options) {
  await convert(spider, file, 'fods', ...options);
  const $ = load(spider.read(`saved/${file.replace(/\.\w+$/, '.fods')}`), { xml: true });
  const cellOf = (cell) => {
    const text = $(cell)
      .children('text\\:p')
      .toArray()
      .map((line) => $(line).text());
    // LibreOffice itself holds a boolean as the formula TRUE().
    const { 'table:formula': formula, 'office:value-type': type } = cell.attribs;
    return `${formula === 'of:=TRUE()' ? 'boolean' : formula ? 'formula' : type} ${text.join('\n')}`;
  };
  const rows = $('table\\:table-row')
    .toArray()
    .map((row) => $(row).children('[office\\:value-type]').toArray().map(cellOf));
  return rows.filter((row) => row.length > 0);
}

test('LibreOffice opens a workbook with its types and no formula, and what it saves is not appended to', async () => {
  const spider = await crawled({ file: 'o.xlsx', mode: 'append' });
  expect((await spider.run()).code).toBe(0);
  const rest = ['float 19.99', 'boolean TRUE', 'date 2026-03-04', 'string 00501', 'string 1234567890123456789'];
  const rows = TEXTS.map((name) => [`string ${name}`, ...rest]);
  expect(await cellsOf(spider, 'o.xlsx')).toEqual([
    Object.keys(SCRAPE).map((name) => `string ${name}`),
    ...rows,
    ...rows,
  ]);

  await convert(spider, 'o.xlsx', 'xlsx');
  const { code, stderr } = await spider.command(['export', 'spider.yaml', '-o', 'saved/o.xlsx']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('another program has saved it')]);
}, 240_000);

test('LibreOffice opens a CSV file with semicolons and no formula, and what it saves is appended to', async () => {
  const output = { file: 'o.csv', separator: ';', bom: true, mode: 'append' };
  const spider = await crawled(output);
  // Semicolons, double quotes, UTF-8.
  const filter = 'Text - txt - csv (StarCalc):59,34,76';
  const names = ["'=1+1", "'+SUM(A1)", ...TEXTS.slice(2)].map((name) => [`string ${name}`, 'float 19.99']);
  const header = ['string name', 'string price'];
  const firstColumns = async (file) =>
    (await cellsOf(spider, file, `--infilter=${filter}`)).map((row) => row.slice(0, 2));
  expect(await firstColumns('o.csv')).toEqual([header, ...names]);

  await convert(spider, 'o.csv', `csv:${filter}`, `--infilter=${filter}`);
  spider.write('again.csv', spider.read('saved/o.csv'));
  spider.define({ outputs: [{ ...output, file: 'again.csv' }] });
  expect((await spider.run()).code).toBe(0);
  expect(await firstColumns('again.csv')).toEqual([header, ...names, ...names]);
}, 240_000);
