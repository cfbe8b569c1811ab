import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, serve } from '../support/site.ts';

const internal = (css) => ({ css, internal: true });

test('internal fields serve carry and the pipeline, and reach no output', async () => {
  const site = await serve({
    '/': `<meta name=token content=t0ken>${anchors('/other')}`,
    '/list?key=t0ken': '<li><b>Tea</b><i>0</i><li><b>Jam</b><i>3</i><li><b>Old</b><i>-1</i>',
    '/other': '<h1>About</h1><i>shown</i>',
  });
  const rules = [
    {
      match: '/$',
      scrape: { token: { meta: 'token', internal: true } },
      follow: [{ url: '/list?key={{ item.token }}', rule: 'list', carry: true }, 'a'],
    },
    { name: 'list', each: 'li', scrape: { name: 'b', stock: { ...internal('i'), type: 'integer' } } },
    { match: '/other', scrape: { name: 'h1', stock: 'i' } },
  ];
  const cases = [{ when: { left: 0 }, value: 'sold out' }];
  const pipeline = [
    { rename: { stock: 'left' } },
    { drop_if: { left: { lt: 0 } } },
    { set: { state: { cases, default: '{{ item.left }} left' }, plain: { cases: 5 } } },
  ];
  const scratch = project({ start_urls: site.url, rules, pipeline, outputs: ['-', 'items.csv'] });
  const { items, stderr } = await scratch.run();
  expect(
    items.toSorted((a, b) => a.name.localeCompare(b.name)),
    stderr,
  ).toEqual([
    { name: 'About', left: 'shown', state: 'shown left', plain: { cases: 5 } },
    { name: 'Jam', state: '3 left', plain: { cases: 5 } },
    { name: 'Tea', state: 'sold out', plain: { cases: 5 } },
  ]);
  expect(scratch.read('items.csv')).not.toMatch(/t0ken|token/);
});

test('a rule whose fields are all internal gives no item of its own, in a run or in `try`', async () => {
  const site = await serve({ '/': '<li><i>1</i><li><i>2</i><li>', '/1': '<h1>One</h1>' });
  const rules = [
    {
      match: '/$',
      each: 'li',
      scrape: { id: internal('i') },
      follow: { url: '/{{ item.id }}', rule: 'one', carry: true },
    },
    { name: 'one', scrape: { title: 'h1' } },
  ];
  const scratch = project({ start_urls: site.url, rules });
  expect((await scratch.run()).items).toEqual([{ title: 'One' }]);
  const report = JSON.parse((await scratch.command(['try', 'spider.yaml', '--json'])).stdout);
  expect(report).toMatchObject({ items: [], internal: ['id'] });
  expect(report.rows.map(({ carried_to }) => carried_to?.length)).toEqual([1, 1, undefined]);
});

test('a mistake in the cases of `set` is explained at its line', async () => {
  const cases = [
    { when: { titel: 'a' }, value: 1 },
    { when: { title: 'b' }, valeu: 2 },
  ];
  const scratch = project({ start_urls: 'https://a.example/', pipeline: [{ set: { a: { cases } } }] });
  const { stdout } = await scratch.command(['validate', 'spider.yaml']);
  expect(stdout).toMatch(/spider.yaml:\d+:\d+: unknown key `valeu`; did you mean `value`/);
  expect(stdout).toMatch(/spider.yaml:\d+:\d+: unknown field `titel`/);
});
