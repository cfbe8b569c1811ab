// Draws a spider's page, with its buttons, tabs and runs.

import { describeEstimate } from '../../../core/estimate-text.ts';
import { TROUBLESHOOTING_PAGE, whatToRead } from '../../../core/troubleshooting.ts';
import { count, formatDuration } from '../../../core/units.ts';
import type { RunView, SpiderView } from '../../api.ts';
import type { App } from '../app.ts';
import { type Child, h } from '../dom.ts';
import { capitalized, compact, dayAndTime, total } from '../format.ts';
import { linkTo, TABS, type Tab } from '../route.ts';
import { controls, panel } from './controls.ts';
import { fieldsTab } from './fields.ts';
import { listTab } from './lists.ts';
import { overview } from './overview.ts';
import {
  badge,
  banner,
  bars,
  card,
  cell,
  empty,
  numberCell,
  prose,
  relativeTime,
  runStatus,
  statusOf,
  table,
} from './parts.ts';
import { repairCard } from './repair.ts';

/** A report lacks these. */
const SERVER_TABS: Tab[] = ['changes', 'log', 'runs'];

function subtitle({ description, file, schedule, next_runs: [next], waiting }: SpiderView): Child {
  return [
    description && h('span', {}, description),
    h('span', {}, file ?? 'Its file is gone or invalid'),
    schedule && h('span', {}, h('code.tag', {}, schedule.cron), ` ${schedule.timezone}`),
    waiting ? h('span', {}, 'Another run is waiting') : next && h('span', {}, 'Next run ', relativeTime(next)),
  ];
}

function tabs({ route, run, spider }: App): Child {
  const counts: Partial<Record<Tab, number>> = run
    ? { items: run.items, failures: run.failed, skips: total(run.skipped) }
    : {};
  const isOffered = (tab: Tab) => (SERVER_TABS.includes(tab) ? spider : tab !== 'guard' || run?.has_guard_report);
  const links = (Object.keys(TABS) as Tab[]).filter(isOffered).map((tab) => {
    // Whoever reads a run's data stays with that run when the next one begins.
    const pinned = tab === 'overview' || tab === 'runs' ? route.run : spider && run?.run;
    const href = linkTo({ spider: route.spider, run: pinned, tab });
    const amount = counts[tab];
    const attributes = { href, 'data-key': tab, 'aria-current': tab === route.tab ? 'page' : undefined };
    return h('a', attributes, TABS[tab], amount ? h('span.count', {}, compact(amount)) : undefined);
  });
  return h('nav.tabs', { 'aria-label': 'Parts of the run' }, links);
}

function runsTab({ name, runs, next_runs, schedule }: SpiderView): Child {
  const rows = runs.map((run) =>
    h(
      'tr',
      { 'data-key': run.run },
      cell(h('a', { href: linkTo({ spider: name, run: run.run }) }, dayAndTime(run.started_at))),
      cell(badge(runStatus(run))),
      cell(run.reason?.replaceAll('_', ' ')),
      [formatDuration(run.duration_ms), run.pages, run.items, run.failed].map(numberCell),
    ),
  );
  const numbers = ['Time', 'Pages', 'Items', 'Failed'];
  const past = table('Past runs', ['Started', 'Status', 'Reason', ...numbers], rows, numbers);
  const next = next_runs.map((time) => h('div', {}, h('dt', {}, relativeTime(time)), h('dd', {}, dayAndTime(time))));
  return [
    card('Next runs', undefined, schedule ? h('dl.facts', {}, next) : empty('This spider has no schedule.')),
    card('Past runs', undefined, runs.length > 0 ? past : empty('This spider has not run yet.')),
  ];
}

function content(app: App): Child {
  const { run, spider, pager, route } = app;
  if (route.tab === 'runs' && spider) return runsTab(spider);
  if (!run) return !app.loadError && empty(spider?.runs.length === 0 ? 'This spider has not run yet.' : 'Loading…');
  if (pager) return listTab(app, pager, run);
  return route.tab === 'fields' ? fieldsTab(run, app.fields) : overview(app, run);
}

/** Only where the size of the crawl is known. */
function progress({ live }: RunView): Child {
  if (!live?.estimate) return undefined;
  const text = capitalized(describeEstimate(live.estimate));
  const value = { 'aria-valuenow': Math.floor(live.estimate.share * 100), 'aria-valuetext': text };
  return h(
    'div.progress',
    { role: 'progressbar', 'aria-label': 'Progress', ...value },
    bars(live.estimate.share, null),
    h('span.aside', {}, text),
  );
}

function warningsBanner({ warnings, status, complete }: RunView): Child {
  if (warnings.length === 0) return undefined;
  const amount = count(warnings.length, 'warning');
  const title =
    status === 'finished' && !complete ? `This run is not complete, and has ${amount}` : `This run has ${amount}`;
  const messages = warnings.map(({ message }) => h('li', {}, prose(message)));
  const help = `${whatToRead(warnings, TROUBLESHOOTING_PAGE)}, which comes with spiderfile.`;
  return banner('warn', title, [h('ul', {}, messages), h('p', {}, help)]);
}

function runBanner({ error, status }: RunView): Child {
  if (error !== null) return banner('bad', 'This run failed', h('p', {}, prose(error)));
  return status === 'dead' && banner('warn', 'This run was cut off', h('p', {}, 'Its process is gone.'));
}

/** A spider with one of its runs. A report has the run alone. */
export function spiderPage(app: App): Child {
  const { spider, run, route } = app;
  const isEarlier = spider && run && route.run !== undefined && run.run !== spider.runs[0]?.run;
  const isPruned = spider && !run && app.loadError && route.run && !spider.runs.some(({ run }) => run === route.run);
  const status = spider && !isEarlier ? statusOf(spider) : run && runStatus(run);
  const newest = h('a', { href: linkTo({ spider: spider?.name, tab: route.tab }) }, 'Show the newest');
  return [
    h(
      'header.heading',
      {},
      h(
        'div.title',
        {},
        h('h1', {}, spider?.name ?? run?.spider),
        h('span', { role: 'status' }, status && badge(status)),
      ),
      spider && controls(app, spider),
      h('p.subtitle', {}, spider ? subtitle(spider) : run && `The run of ${dayAndTime(run.started_at)}`),
    ),
    run && progress(run),
    h('div.panels', {}, panel(app)),
    tabs(app),
    spider?.error && banner('bad', 'This spider has a problem', h('pre', {}, spider.error)),
    isEarlier && banner('plain', `This is the run of ${dayAndTime(run.started_at)}. `, newest),
    isPruned && banner('plain', 'This run is no longer kept. ', newest),
    run && route.tab !== 'runs' && runBanner(run),
    run && route.tab !== 'runs' && warningsBanner(run),
    run && route.tab === 'overview' && repairCard(app, run),
    h('div.stack', { 'data-key': `${route.tab} ${app.pager ? run?.run : ''}` }, content(app)),
  ];
}
