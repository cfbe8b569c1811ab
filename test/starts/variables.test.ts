import { expect, test } from 'vitest';
import { compileStarts } from '../../src/starts/compile.ts';
import { folder } from '../support/folder.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

const SITE = 'https://site.example/';

async function startsOf(path, variables, { files = {}, keys = {}, params = {} } = {}) {
  const start_urls = [{ url: SITE + path, for: variables }];
  const spiderPath = spiderPathOf({ start_urls, params, ...keys }, { dir: folder(files).dir, params });
  const paths = [];
  for await (const { url } of (await compileStarts(spiderPath)).requests()) paths.push(url.slice(SITE.length));
  return { paths, problems: problemsOf(spiderPath) };
}

test.each([
  [
    { from: '2024-02-28', to: '2024-03-01' },
    ['2024-02-28_2024-02-28', '2024-02-29_2024-02-29', '2024-03-01_2024-03-01'],
  ],
  [{ from: '-1d', to: 'today', write: 'D' }, ['3_3', '4_4']],
  [{ from: '2026-01-01', to: '2026-01-08', step: 'week', write: 'MMDD' }, ['0101_0107', '0108_0114']],
  [{ from: '2026-01-31', to: 'today', step: 'month', write: 'MMDD' }, ['0131_0131', '0201_0228', '0301_0331']],
  [{ from: '2025-12', to: '2026-01', step: 'month', write: 'YYMMDD' }, ['251201_251231', '260101_260131']],
  [{ from: 2025, to: '{{ run.date }}', step: 'year' }, ['2025-01-01_2025-12-31', '2026-01-01_2026-12-31']],
])('the date range %j', async (d, paths) => {
  expect(await startsOf('{{ d }}_{{ d.end }}', { d })).toEqual({ paths, problems: [] });
});

test("a date is spelled in the spider's language, and + keeps reserved characters", async () => {
  const d = { from: '2026-03-01', to: 'today', step: 'month', write: 'YYYY/MMMM' };
  const options = { keys: { locale: 'de' }, params: { part: 'a/b c%20d?e=[f]&g=5%' } };
  const { paths } = await startsOf('{{ +d }}/{{ d }}/{{ +params.part }}', { d }, options);
  expect(paths).toEqual(['2026/M%C3%A4rz/2026%2FM%C3%A4rz/a/b%20c%20d?e=[f]&g=5%25']);
});

test.each([
  'lat,lon\n52.4,0.26\n50.9,0.73',
  '\ufeffLat ; LON;note\r\n52.4;0.26;"a; b"\r\n\r\n50.9;0.73;\r\n;;\r\n',
  'Places, 2026\n\nname\tlon\tlat\nEly\t0.26\t52.4\nRye\t0.73\t50.9\n',
  '```csv\nlat,lon\n52.4,0.26\n50.9,0.73\n```\n',
  'sep=|\nlat|lon\n52.4|0.26\nlat|lon\n50.9|0.73\n',
])('the rows of %j', async (text) => {
  const found = await startsOf('{{ p.lat }}_{{ p.lon }}', { p: { file: 'p.csv' } }, { files: { 'p.csv': text } });
  expect(found).toEqual({ paths: ['52.4_0.26', '50.9_0.73'], problems: [] });
});

test('a file of one column keeps its commas, and maps combine with other variables', async () => {
  const variables = { p: { file: 'p.csv' }, m: [{ a: 1 }, { a: 'x' }] };
  const { paths } = await startsOf('{{ +p.town }}/{{ m.a }}', variables, { files: { 'p.csv': 'town\nEly,Cambs\n' } });
  expect(paths).toEqual(['Ely,Cambs/1', 'Ely,Cambs/x']);
});

test.each([
  ['{{ v }}', { from: '2026-02-30', to: 'today' }, 'for.v.from: `2026-02-30` is not a date'],
  ['{{ v }}', { from: 'today', to: '2026-01-01' }, 'for.v: there are no days from 2026-03-04 to 2026-01-01'],
  ['{{ v }}', { from: '-3d', to: 'today', step: 2 }, 'for.v.step: the `step` of a date range is'],
  ['{{ v.end }}', { from: 1, to: 2 }, 'url: unknown template name `v.end`'],
  ['{{ v.a }}', [{ a: 1, b: 2 }, { a: 1 }], 'for.v.1: this map lacks `b`'],
  ['{{ v.a }}', [{ a: 1 }, 2], 'for.v.1: a list holds either values or maps'],
  ['{{ v.latt }}', { file: 'p.csv' }, 'for.v.file: `p.csv` has no column `latt`'],
  ['{{ v.lat }}', { file: 'p.csv' }, 'for.v.file: p.csv:3: this row has more cells than the header'],
  ['{{ v.lat }}', { file: '../p.csv' }, "leads outside the spider's folder"],
  ['x', { file: 'p.csv' }, 'for.v: `v` is never used'],
])('%s with %j is refused', async (path, v, message) => {
  const { problems } = await startsOf(path, { v }, { files: { 'p.csv': 'lat,lon\n1,2\n1,5,2,5\n' } });
  expect(problems).toEqual([expect.stringContaining(message)]);
});
