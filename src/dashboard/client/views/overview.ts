// Draws a run's overview tab.
import { count, formatDuration, formatNumber, formatShare, formatSize } from '../../../core/units.ts';
import { describeWaitTimes, type Wait } from '../../../core/waits.ts';
import type { RunView } from '../../api.ts';
import type { App } from '../app.ts';
import { type Child, h } from '../dom.ts';
import { dayAndTime, textOf, total } from '../format.ts';
import { type Point, pointsOf, STATUS_CLASSES } from '../series.ts';
import { type Chart, chartCard } from './chart.ts';
import { banner, bars, card, cell, chips, coverageChange, empty, numberCell, table } from './parts.ts';

function figures(run: RunView): Child {
  const { previous, live } = run;
  const figure = (name: string, value: string, note: string, tone = 'plain') =>
    h(`div.figure.${tone}`, {}, h('dt', {}, name), h('dd.value', {}, value), h('dd.note', {}, note));
  const before = (value: string | null) => (value ? `${value} last time` : 'no earlier run');
  const counter = (name: string, key: 'pages' | 'items' | 'failed', tone?: string) =>
    figure(name, formatNumber(run[key]), before(previous && formatNumber(previous[key])), tone);
  return h(
    'dl.figures',
    {},
    counter('Pages', 'pages'),
    counter('Items', 'items'),
    counter('Failed', 'failed', run.failed > 0 ? 'bad' : undefined),
    figure('Queued', formatNumber(run.queued), live ? `${live.active} under way` : 'at the end'),
    figure('Received', formatSize(run.bytes).replace(/\d(?=[A-Z])/, '$& '), count(run.requests, 'request')),
    figure('Time', formatDuration(run.duration_ms), before(previous && formatDuration(previous.duration_ms))),
  );
}

function statusLegend({ statuses, requests }: RunView): Child {
  const unanswered = requests - total(statuses);
  const entry = (tone: string, name: string, amount: number) =>
    h(`li.status-${tone}`, {}, h('i.dot'), h('b', {}, name), ` × ${formatNumber(amount)}`);
  return h(
    'ul.legend',
    {},
    Object.entries(statuses).map(([code, amount]) => entry(`${code[0]}xx`, code, amount)),
    unanswered > 0 && entry('none', 'no answer', unanswered),
  );
}

function chartsOf(run: RunView): Chart[] {
  const mean = (amount: number) => ({ amount: (amount * 1000) / Math.max(1, run.duration_ms), words: 'on average' });
  const single = (key: Exclude<keyof Point, 'statuses'>) => [{ tone: key, value: (point: Point) => point[key] }];
  const latency = { amount: run.latency_ms / Math.max(1, run.requests), words: 'on average' };
  const queue = { amount: run.queued, words: run.live ? 'now' : 'at the end' };
  const classes = STATUS_CLASSES.map((name, index) => ({
    tone: `status-${name}`,
    value: (point: Point) => point.statuses[index],
  }));
  return [
    { title: 'Pages', unit: '/s', layers: single('pages'), summary: mean(run.pages) },
    { title: 'Items', unit: '/s', layers: single('items'), summary: mean(run.items) },
    { title: 'Queue', unit: '', layers: single('queued'), summary: queue },
    { title: 'Status codes', unit: '/s', layers: classes, summary: mean(run.requests), footer: statusLegend(run) },
    { title: 'Latency', unit: ' ms', layers: single('latency'), summary: latency },
  ];
}

function coverage(run: RunView): Child {
  const shareIn = (counters: Pick<RunView, 'coverage' | 'items'> | null, name: string) =>
    counters?.items
      ? (Object.hasOwn(counters.coverage, name) ? (counters.coverage[name] ?? 0) : 0) / counters.items
      : null;
  const rows = run.columns.map(({ name }) => {
    const [now, before] = [shareIn(run, name) ?? 0, shareIn(run.previous, name)];
    const share = h('span.share', {}, coverageChange(now, before), formatShare(now));
    return h('li', {}, h('span.label', { title: name }, name), bars(now, before), share);
  });
  const list = h('ul.bins.short', { tabindex: 0, 'aria-label': 'Coverage' }, rows);
  return card('Coverage', run.previous && 'grey: last time', run.items > 0 ? list : empty('There are no items.'));
}

function workers({ live, pages }: RunView): Child {
  if (!live?.workers?.length) return undefined;
  const rows = live.workers.map(({ id, host, pages: own, set_aside: reason }) =>
    h(
      'tr',
      { 'data-key': id },
      cell(h('code', {}, id)),
      cell(reason ? `${host}, set aside (${reason})` : host),
      cell(bars(own / Math.max(1, pages), null)),
      numberCell(own),
    ),
  );
  const content = table('Workers', ['Worker', 'Host', 'Share', 'Pages'], rows, ['Pages']);
  return card('Workers', count(rows.length, 'worker'), content);
}

function details(run: RunView): Child {
  const fact = (name: string, value: Child) => value && h('div', {}, h('dt', {}, name), h('dd', {}, value));
  const pairs = (values: object) =>
    Object.entries(values)
      .map(([name, value]) => `${name}: ${textOf(value)}`)
      .join(', ');
  return card(
    'This run',
    h('code', {}, run.run),
    h(
      'dl.facts',
      {},
      fact('Started', dayAndTime(run.started_at)),
      fact('Ended', run.ended_at && `${dayAndTime(run.ended_at)} (${run.reason?.replaceAll('_', ' ') ?? 'killed'})`),
      fact('Compared with', run.previous && dayAndTime(run.previous.started_at)),
      fact('Concurrency', run.live && formatNumber(run.live.concurrency)),
      fact('Retries', formatNumber(run.retries)),
      fact('Params', pairs(run.params)),
      fact('Recorded', pairs(run.stats)),
      fact('Items dropped', total(run.dropped) > 0 && chips(run.dropped)),
    ),
  );
}

function waitBanner(wait: Wait): Child {
  return banner(
    'warn',
    `Waiting for ${wait.for}`,
    h('p', {}, `${wait.cause}; ${describeWaitTimes(wait, Date.now())}.`),
  );
}

export function overview(app: App, run: RunView): Child {
  const points = pointsOf(run.samples);
  const charts = chartsOf(run).map((chart) => chartCard(app, points, chart));
  const advice = h('p', {}, 'Start one with ', h('code.tag', {}, 'crawl worker --redis URL'), '.');
  const waiting = run.live?.workers?.length === 0 && banner('warn', 'Waiting for a worker', advice);
  const waits = run.live?.waiting?.map(waitBanner);
  return [waiting, waits, figures(run), h('div.cards', {}, charts, coverage(run)), workers(run), details(run)];
}
