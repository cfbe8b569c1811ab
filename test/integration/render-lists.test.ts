import { expect, test } from 'vitest';
import { parseLines, project } from '../support/command.ts';
import { api, respond, serve } from '../support/site.ts';

const NAMES = { render: true, each: 'li', scrape: { name: ':scope' } };
const names = ({ items }) => items.map(({ name }) => name);
const upTo = (count) => Array.from({ length: count }, (_, index) => String(index));

async function crawlOf(routes, rule) {
  const site = await serve(routes);
  const spider = project({ start_urls: [`${site.url}/`], rules: [{ ...NAMES, ...rule }] });
  return { site, spider, ...(await spider.run()) };
}

const LOAD_MORE = `<ul id=list><li>0</ul><button id=more>More</button><div style="position: fixed; inset: 0"></div>
  <script>let n = 0; more.onclick = async () => {
    more.disabled = true;
    for (const name of await (await fetch('/rows/' + ++n)).json()) list.insertAdjacentHTML('beforeend', '<li>' + name);
    more.disabled = false;
  }</script>`;

test('"load more" is clicked under a banner until it brings nothing, and equal rows are both kept', async () => {
  const routes = { '/': LOAD_MORE, '/rows/1': api(['1', '1']), '*': api([]) };
  const run = await crawlOf(routes, { paginate: { click: '#more' } });
  expect([names(run), run.summary.warnings], run.stderr).toEqual([['0', '1', '1'], []]);
});

test('a list that was stopped on the way is read again by --resume, and each row is written once', async () => {
  const site = await serve({
    '/': LOAD_MORE,
    '/rows/1': api(['1']),
    '/rows/2': () => first.child.kill('SIGTERM'),
    '*': api([]),
  });
  const rules = [{ ...NAMES, paginate: { click: '#more' } }];
  const spider = project({ start_urls: [site.url], graceful_shutdown: false, rules });
  const first = spider.start(['-o', 'out.jsonl']);
  await first;
  site.routes['/rows/2'] = api(['2']);
  const { stderr } = await spider.run(['--resume', '-o', 'out.jsonl']);
  expect(names({ items: parseLines(spider.read('out.jsonl')) }), stderr).toEqual(upTo(3));
});

test('a click that gets an error keeps the rows so far, and says that the list may have more', async () => {
  const routes = { '/': LOAD_MORE.replace(/<div.*div>/, ''), '/rows/1': api(['1']), '*': respond(503) };
  const run = await crawlOf(routes, { paginate: { click: '#more' } });
  expect([names(run), run.summary.warnings]).toMatchObject([['0', '1'], [{ code: 'truncated' }]]);
});

test('a Next button that replaces the rows is clicked until it is disabled, also in a recorded test', async () => {
  const html = `<ul id=list><li>0</ul><p id=pager><a id=next>Next</a></p><script>let n = 0;
    next.onclick = () => { list.innerHTML = '<li>' + ++n; if (n === 2) pager.className = 'is-disabled'; }</script>`;
  const { site, spider, ...run } = await crawlOf({ '/': html }, { paginate: { click: '#next' } });
  expect(names(run)).toEqual(upTo(3));
  spider.define({ rules: [{ ...NAMES, paginate: { click: '#next', max: 2 } }] });
  await spider.command(['test', 'spider.yaml', '--record', `${site.url}/`]);
  expect(spider.read('spider.tests/index.expected.yaml').match(/name: .*/g)).toEqual(['name: "0"', 'name: "1"']);
});

test('a click that leaves the page goes on there, and ends where a page repeats', async () => {
  const pageOf = (name, to) => `<li>${name}</li><button onclick="location = '${to}'">Next</button>`;
  const routes = { '/': pageOf(0, '/1'), '/1': pageOf(1, '/2'), '/2': pageOf(1, '/3') };
  const { site, ...run } = await crawlOf(routes, { paginate: { click: 'button' } });
  expect([names(run), site.paths()]).toEqual([upTo(2), ['/', '/1', '/2']]);
});

test('a virtual list in a box of its own is scrolled through', async () => {
  const html = `<div id=box style="height: 300px; overflow: auto"><ul id=list style="height: 1800px; margin: 0; position: relative"></ul></div>
    <script>(box.onscroll = () => {
      const first = Math.floor(box.scrollTop / 30);
      const rows = Array.from({ length: 11 }, (_, index) => first + index).filter((n) => n < 60);
      list.innerHTML = rows.map((n) => '<li style="position: absolute; top: ' + n * 30 + 'px">' + n).join('');
    })()</script>`;
  expect(names(await crawlOf({ '/': html }, { paginate: { scroll: true } }))).toEqual(upTo(60));
});

test('open shadow DOM is read with its slots filled, after an optional click that is there or not', async () => {
  const html = `<x-card><b slot=name>Kettle</b></x-card><button onclick="this.remove()">OK</button><script>
    customElements.define('x-card', class extends HTMLElement { constructor() { super();
      this.attachShadow({ mode: 'open' }).innerHTML = '<style>h2 {}</style><h2>A <slot name=name></slot></h2><x-price></x-price>';
      this.shadowRoot.lastChild.attachShadow({ mode: 'open' }).innerHTML = '<i><slot>17</slot></i>';
    } })</script>`;
  const actions = ['.absent', 'button'].map((click) => ({ click, optional: true }));
  const scrape = { name: 'x-card h2', price: 'x-card i', all: 'x-card', buttons: { css: 'button', all: true } };
  const { items } = await crawlOf({ '/': html }, { render: { actions }, each: undefined, scrape });
  expect(items).toEqual([{ name: 'A Kettle', price: '17', all: 'A Kettle 17', buttons: [] }]);
});

test('a route is a page of its own for a rule that renders, and no part of the URL for another', async () => {
  const links = ['#/', '#/a', '#!/b', '#top', '#/logout', '/plain#/x', '/plain#/y'].map(
    (href) => `<a href="${href}"></a>`,
  );
  const site = await serve({
    '/': `<h1 id=h></h1>${links.join('')}<script>h.textContent = location.hash</script>`,
    '/plain': '<h1>plain</h1>',
  });
  const scrape = { url: { page: 'url' }, title: 'h1' };
  const rules = [{ match: '#/logout' }, { match: '/plain', scrape }, { render: true, scrape, follow: true }];
  const { items } = await project({ start_urls: [`${site.url}/`], rules }).run();
  const found = items.map(({ url, title }) => `${url.slice(site.url.length)} ${title || ''}`).sort();
  expect(found).toEqual(['/ ', '/#!/b #!/b', '/#/a #/a', '/plain plain']);
});
