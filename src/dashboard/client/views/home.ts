// Draws the list of all spiders.
import { count, formatNumber } from '../../../core/units.ts';
import type { SpiderList, SpiderView } from '../../api.ts';
import { type Child, h } from '../dom.ts';
import { dayAndTime } from '../format.ts';
import { linkTo } from '../route.ts';
import { badge, banner, empty, relativeTime, runStatus, statusOf } from './parts.ts';

const SHOWN_RUNS = 10;

/** A bar for each run, oldest first, as high as its items. */
function history({ runs }: SpiderView): Child {
  const shown = runs.slice(0, SHOWN_RUNS).reverse();
  const most = Math.max(1, ...shown.map(({ items }) => items));
  const columns = shown.map((run) =>
    h(`i.is-${runStatus(run)}`, {
      style: `height: ${Math.round((run.items / most) * 100)}%`,
      title: `${dayAndTime(run.started_at)}: ${runStatus(run)}, ${count(run.items, 'item')}`,
    }),
  );
  const blanks = Array.from({ length: SHOWN_RUNS - shown.length }, () => h('i'));
  return h(
    'div.history',
    { role: 'img', 'aria-label': `Items in the last ${count(shown.length, 'run')}` },
    blanks,
    columns,
  );
}

function spiderCard(spider: SpiderView): Child {
  const { name, description, file, runs, next_runs, waiting } = spider;
  const [[last], [next]] = [runs, next_runs];
  const fact = (title: string, value: Child) => h('div', {}, h('dt', {}, title), h('dd', {}, value));
  return h(
    'section.card.spider',
    { 'data-key': name },
    h('header', {}, h('h2', {}, h('a.cover', { href: linkTo({ spider: name }) }, name)), badge(statusOf(spider))),
    h('p.aside', {}, description ?? file),
    history(spider),
    h(
      'dl.facts',
      {},
      fact('Last run', last ? relativeTime(last.started_at) : 'never'),
      fact('Items', last ? formatNumber(last.items) : '–'),
      fact('Next run', waiting ? 'waiting' : next ? relativeTime(next) : 'by hand'),
    ),
  );
}

export function homePage({ spiders, problems }: SpiderList): Child {
  const running = spiders.filter(({ state }) => state !== 'idle').length;
  const scheduled = spiders.filter(({ schedule }) => schedule).length;
  const counts = [count(spiders.length, 'spider'), `${scheduled} scheduled`, `${running} running`];
  return [
    h(
      'header.heading',
      {},
      h('h1', {}, 'Spiders'),
      h(
        'p.subtitle',
        {},
        counts.map((text) => h('span', {}, text)),
      ),
    ),
    spiders.length > 0
      ? h('div.cards', {}, spiders.map(spiderCard))
      : empty('Save a spider in the folder, and it appears here.'),
    problems.map(({ file, message }) => banner('bad', `${file} is not served`, h('pre', {}, message))),
  ];
}
