// Draws the page's frame and its navigation.
import { count } from '../../../core/units.ts';
import type { SpiderList } from '../../api.ts';
import { WEB_PATH } from '../../logo.ts';
import type { App } from '../app.ts';
import { type Child, h, svg } from '../dom.ts';
import { linkTo } from '../route.ts';
import { homePage } from './home.ts';
import { banner, empty, relativeTime, statusOf } from './parts.ts';
import { spiderPage } from './spider.ts';

function spiderLinks({ spiders, problems }: SpiderList, current: string | undefined): Child {
  const link = (spider: string | undefined, ...content: Child[]) => {
    const isCurrent = spider === current ? 'page' : undefined;
    return h('a.place', { href: linkTo({ spider }), 'data-key': spider ?? '', 'aria-current': isCurrent }, content);
  };
  const problemCount = problems.length > 0 && h('span.change.down', {}, count(problems.length, 'problem'));
  return h(
    'nav',
    { 'aria-label': 'Spiders' },
    link(undefined, h('span.label', {}, 'All spiders'), problemCount),
    spiders.map((spider) => {
      const [status, [next]] = [statusOf(spider), spider.next_runs];
      const dot = h(`i.dot.is-${status}`, { role: 'img', 'aria-label': status, title: status });
      const aside = spider.state === 'idle' ? next && relativeTime(next) : spider.state;
      return link(spider.name, dot, h('span.label', {}, spider.name), h('span.aside', {}, aside));
    }),
  );
}

function page(app: App): Child {
  const { list, route, spider, source } = app;
  if (source.report || spider) return spiderPage(app);
  if (route.spider !== undefined && list) return empty(`There is no spider “${route.spider}”.`);
  return list && homePage(list);
}

export function shell(app: App): Node[] {
  const { list, route, loadError, actionError, source } = app;
  const logo = svg('svg', { viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: WEB_PATH }));
  const skip = h('button.button.skip', { onclick: () => document.querySelector('main')?.focus() }, 'Skip to content');
  const alerts = [loadError, actionError].map((text) => text && banner('warn', text));
  return [
    h(
      source.report ? 'header.side.report' : 'header.side',
      {},
      skip,
      h('a.brand', { href: '#' }, logo, 'spiderfile'),
      list && spiderLinks(list, route.spider),
    ),
    h(
      'main.stack',
      { tabindex: -1, 'data-key': route.spider ?? '' },
      h('div.alerts', { role: 'alert' }, alerts),
      page(app),
    ),
  ];
}
