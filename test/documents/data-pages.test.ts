import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { extract, fieldOf, itemsOf } from '../extract/extracting.ts';
import { zipOf } from '../support/zip.ts';

const typed = (type) => ({ headers: { 'content-type': type } });
const TABLE = { each: { as: 'table' }, scrape: { row: '$' } };
const tableOf = async (body, type = 'text/csv', keys = {}) =>
  (await itemsOf(TABLE, body, typed(type), keys)).map(({ row }) => row);
const TOWNS = [
  { id: '1', name: 'Ely, North' },
  { id: '2', name: 'Rye' },
];
const CSV = 'id,name\r\n1,"Ely, North"\r\n2,Rye\r\n';

describe('a table', () => {
  test.each([
    ['semicolons', 'id;name\n1;Ely, North\n2;Rye'],
    ['tabs', 'id\tname\n1\tEly, North\n2\tRye\n'],
    ['a title and blank rows', 'Towns,\n,\nid,name\n\n1,"Ely, North"\n2,Rye\n,\n'],
    ['comments', '# From the register, 2026\nid,name\n1,"Ely, North"\n# south\n2,Rye'],
    ['a line for Excel', 'sep=|\nid|name\n1|Ely, North\n2|Rye'],
    ['spaces and a repeated header', ' id , name \n1, "Ely, North" \nid,name\n2 ,Rye,'],
    ['a code fence', `\`\`\`csv\n${CSV}\`\`\`\n`],
    ['a byte-order mark', `\ufeff${CSV}`],
    ['UTF-16 without a mark', Buffer.from(CSV, 'utf16le')],
    ['gzip around it', zlib.gzipSync(CSV)],
    ['a zip around it', zipOf({ 'data/': '', 'data/towns.csv': CSV, '__MACOSX/._towns.csv': 'x' })],
  ])('is read with %s', async (_, body) => expect(await tableOf(body)).toEqual(TOWNS));

  test.each(['text/html', 'text/plain', 'application/vnd.ms-excel', 'application/octet-stream'])(
    'is read under the label %s',
    async (type) => expect(await tableOf(CSV, type)).toEqual(TOWNS),
  );

  test('keeps the inside of its cells, and names every column', async () => {
    expect(await tableOf('a,,a\n"x\ny",می\u200cرود,"""b"""\n1')).toEqual([
      { a: 'x\ny', column_2: 'می\u200cرود', a_2: '"b"' },
      { a: '1', column_2: null, a_2: null },
    ]);
    expect(await tableOf('name\nEly, North\nRye\nAsh')).toEqual(['Ely, North', 'Rye', 'Ash'].map((name) => ({ name })));
    expect(await tableOf('a\tb\tc\n1\t\t"x"\n"5\t\t')).toHaveLength(2);
    expect(await tableOf('a\tb\tc\n\t\t"x"')).toEqual([{ a: '', b: '', c: 'x' }]);
  });

  test('with a quote that is never closed fails at its line', async () => {
    await expect(tableOf('a,b\n1,2\n3,"4\n5,6')).rejects.toThrow('at line 3');
  });

  test('in a workbook has its numbers, dates and codes', async () => {
    const text = (at, value) => `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
    const header = ['name', 'note', 'price', 'day', 'zip'].map((name, at) => text(`${'ABCDE'[at]}2`, name)).join('');
    const row =
      '<c r="A3" t="s"><v>0</v></c><c r="C3"><f>A1</f><v>1.2339999999999999</v></c><c s="1"><v>46085</v></c><c s="2"><v>42</v></c>';
    const workbook = zipOf({
      'xl/workbook.xml': '<workbook><sheet r:id="a" state="hidden"/><sheet r:id="b"/></workbook>',
      'xl/_rels/workbook.xml.rels': '<Relationships><Relationship Id="b" Target="worksheets/s.xml"/></Relationships>',
      'xl/sharedStrings.xml': '<sst><si><r><t>Pot </t></r><r><t>&amp; pan</t></r><rPh><t>x</t></rPh></si></sst>',
      'xl/styles.xml':
        '<s><numFmt numFmtId="164" formatCode="00000"/><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></s>',
      'xl/worksheets/s.xml': `<s><row r="1">${text('A1', 'Prices')}</row><row r="2">${header}</row><row r="3">${row}</row></s>`,
    });
    expect(await tableOf(workbook, 'application/octet-stream')).toEqual([
      { name: 'Pot & pan', note: '', price: 1.234, day: '2026-03-04', zip: '00042' },
    ]);
    expect(await extract({ scrape: { title: 'h1' } }, workbook)).toMatchObject({ dropped: { not_a_page: 1 } });
  });
});

describe('a packed file', () => {
  const large = `a\n${'1\n'.repeat(2000)}`;
  test.each([
    ['too_large', zlib.gzipSync(large)],
    ['too_large', zipOf({ 'a.csv': large }, 10)],
    ['bad_archive', zlib.gzipSync(CSV).subarray(0, 20)],
    ['bad_archive', zipOf({ 'a.csv': CSV }).subarray(0, 50)],
    ['bad_archive', zipOf({ 'a.csv': CSV, 'b.csv': CSV })],
  ])('fails as %s', async (reason, body) => {
    await expect(tableOf(body, 'application/zip', { limits: { response_size: '1KB' } })).rejects.toMatchObject({
      reason,
    });
  });

  test('that a broad crawl comes across is no page', async () => {
    const result = await extract({ scrape: { title: 'h1' }, follow: true }, zipOf({ a: '', b: '' }));
    expect(result.dropped).toEqual({ not_a_page: 1 });
  });
});

test.each([
  ['application/x-ndjson', '{"n":1}\n', [{ n: 1 }]],
  ['text/plain', '{"n":1}\r\n\r\n{"n":2}', [{ n: 1 }, { n: 2 }]],
  ['application/gzip', zlib.gzipSync('[1]\n[2]\n'), [[1], [2]]],
  ['text/html', 'cb({"n":"<b>)</b>"})', { n: '<b>)</b>' }],
  ['application/json', `/**/ typeof a.b === 'function' && a.b([1]);\n`, [1]],
  ['text/javascript', 'try{window["cb"]({"n":1});}catch(e){}', { n: 1 }],
])('%s is read as JSON: %s', async (type, body, expected) => {
  expect(await fieldOf('$', body, typed(type))).toEqual(expected);
});

test('a bad line of JSON Lines fails its page', async () => {
  await expect(fieldOf('$', '{}\n{}\n{"n":', typed('text/plain'))).rejects.toThrow('line 3');
});

test('rows without their table are rows, also inside JSON', async () => {
  const rows = '<script>"<tr>"</script><tr><td>a<td>1</tr><tr><td>b</td></tr><a href=/2>more</a>';
  expect(await itemsOf({ each: 'tr', scrape: { n: 'td' } }, rows)).toEqual([{ n: 'a' }, { n: 'b' }]);
  const inJson = { each: '$.rows[*]', scrape: { n: 'td:nth-child(2)' } };
  expect(await itemsOf(inJson, { rows: ['<td>a</td><td>b</td>'] })).toEqual([{ n: 'b' }]);
});

test.each([
  ['Shift_JIS', '93fa967b8cea82cc8379815b8357', '日本語のページ'],
  ['GBK', 'b1b1bea9bbb6d3adc4e3', '北京欢迎你'],
  ['EUC-KR', 'bcadbfefc0c720b3afbebe', '서울의 날씨'],
  ['windows-1251', 'cae0f2e0ebeee320f2eee2e0f0eee2', 'Каталог товаров'],
  ['windows-1252', '4772f6df652061e7e36f20e974e9', 'Größe ação été'],
  ['UTF-8', '436166c3a920c3', 'Café \ufffd'],
])('undeclared %s is detected', async (encoding, hex, text) => {
  const page = Buffer.concat([Buffer.from('<h1>'), Buffer.from(hex, 'hex'), Buffer.from('</h1><p>Home and help')]);
  expect(await itemsOf({ scrape: { text: 'h1', encoding: { page: 'encoding' } } }, page)).toEqual([{ text, encoding }]);
});

test('flight data is joined across scripts, with its references and escapes read', async () => {
  const stream =
    '1:I[7,[],""]\n:HL["/a.css"]\n2:T5,Café3:{"name":"Pots"}\n' +
    '4:["$","$L1",null,{"item":{"text":"$2","price":"$$5","group":"$3","old":"$undefined"},"same":"$4:props:item:price"}]\n';
  const chunks = [[0], [1, stream.slice(0, 60)], [1, stream.slice(60)]];
  const page = chunks.map((chunk) => `<script>self.__next_f.push(${JSON.stringify(chunk)})</script>`).join('');
  const item = { text: 'Café', price: '$5', group: { name: 'Pots' }, old: null };
  expect(await fieldOf({ variable: '__next_f', json: '$' }, page)).toEqual([['$', '$L1', null, { item, same: '$5' }]]);
});

test.each([
  ['Polish', '5a61b3b9637a6e696b', true],
  ['Czech', '50f8ed6c6f6861206dec737461', true],
  ['Turkish', '6b6170fd', true],
  ['French, Italian and Danish', '6ff920706572f220636f73ec20736df872206ff9', false],
])('undeclared %s: whether windows-1252 is doubted', async (_, hex, isDoubted) => {
  const { cautions = [] } = await extract({ scrape: { text: 'body' } }, Buffer.from(`3c703e${hex}`, 'hex'));
  expect(cautions.length > 0).toBe(isDoubted);
});

test('JSONPath picks from the rows of a CSV page, as from an HTML table', async () => {
  const csv = 'Name,Kind\nAsh,tree\nRose,bush\n';
  const each = { as: 'table', json: "$[?@.Kind == 'bush']" };
  expect(await itemsOf({ each, scrape: { n: '$.Name' } }, csv, typed('text/csv'))).toEqual([{ n: 'Rose' }]);
  expect(await fieldOf({ as: 'table', json: '$[0].Name' }, csv, typed('text/csv'))).toBe('Ash');
});

test.each([
  ['a line break after it', (packed) => Buffer.concat([packed, Buffer.from('\r\n')])],
  ['a zip around it', (packed) => zipOf({ 'a.csv.gz': packed })],
])('a gzip file with %s is read', async (_, wrap) => {
  expect(await tableOf(wrap(zlib.gzipSync('a,b\n1,2\n')), 'application/gzip')).toEqual([{ a: '1', b: '2' }]);
});
