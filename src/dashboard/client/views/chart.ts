// Draws a chart of a run over time.
import { roundStep } from '../../scale.ts';
import type { App } from '../app.ts';
import { type Child, h, svg } from '../dom.ts';
import { clock, compact } from '../format.ts';
import type { Point } from '../series.ts';
import { card, empty } from './parts.ts';

export interface Chart {
  title: string;
  unit: string;
  /** Stacked from the bottom. Each has a class that gives its colour. */
  layers: { tone: string; value(point: Point): number | undefined }[];
  /** Shown unless a time is pointed at. */
  summary: { amount: number; words: string };
  footer?: Child;
}

const KEY_STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };
const percent = (share: number) => (share * 100).toFixed(2);

/** The height of the lowest `layers` layers. */
function heightAt(point: Point, chart: Chart, layers = chart.layers.length): number | undefined {
  const values = chart.layers.slice(0, layers).flatMap(({ value }) => value(point) ?? []);
  return values.length === 0 ? undefined : values.reduce((sum, value) => sum + value);
}

function shapes(points: Point[], chart: Chart, top: number, end: number): Child {
  const edge = (layers: number) => {
    const known = points.filter((point) => heightAt(point, chart) !== undefined);
    const y = (point: Point) => percent(1 - (heightAt(point, chart, layers) ?? 0) / top);
    return known.flatMap((point, index) => [
      ...(index === 0 ? [`0,${y(point)}`] : []),
      `${percent(point.ms / end)},${y(point)}`,
    ]);
  };
  const isStack = chart.layers.length > 1;
  return chart.layers.map(({ tone }, index) =>
    svg(
      'g',
      { class: `${tone} ${isStack ? 'stacked' : 'single'}` },
      svg('polygon', { points: [...edge(index + 1), ...edge(index).reverse()].join(' ') }),
      !isStack && svg('polyline', { points: edge(1).join(' ') }),
    ),
  );
}

/** Pointer and arrow keys pick a time, which all the charts then show. */
function pointing(app: App, points: Point[], end: number) {
  const last = points.length - 1;
  return {
    onpointermove({ clientX, currentTarget }: PointerEvent) {
      const { left, width } = (currentTarget as Element).getBoundingClientRect();
      const distances = points.map(({ ms }) => Math.abs(ms / end - (clientX - left) / width));
      app.point(distances.indexOf(Math.min(...distances)));
    },
    onkeydown({ key }: KeyboardEvent) {
      const step = KEY_STEPS[key];
      if (step) app.point(Math.min(last, Math.max(0, (app.pointer ?? points.length) + step)));
    },
    onpointerleave: () => app.point(undefined),
    onblur: () => app.point(undefined),
  };
}

export function chartCard(app: App, points: Point[], chart: Chart): Child {
  const { title, unit, summary } = chart;
  if (points.length === 0) return card(title, undefined, empty('Nothing has been measured yet.'));
  const end = Math.max(1, points.at(-1)?.ms ?? 0);
  const peak = Math.max(...points.map((point) => heightAt(point, chart) ?? 0));
  const step = peak === 0 ? 1 : roundStep(peak / 4);
  const lines = Math.floor(peak / step) + 1;
  const pointed = points[app.pointer ?? -1];
  const amount = pointed ? heightAt(pointed, chart) : summary.amount;
  const reading = amount === undefined ? '–' : `${compact(amount)}${unit}`;
  const words = pointed ? `at ${clock(pointed.ms)}` : summary.words;
  const ticks = Array.from({ length: lines + 1 }, (_, index) => compact((lines - index) * step));
  const times = [0, 0.5, 1].map((share) => (end < 5000 ? `${((share * end) / 1000).toFixed(1)}s` : clock(share * end)));
  const label = `${title} over time: ${reading} ${words}, at most ${compact(peak)}${unit}`;
  return card(
    title,
    [h('b', {}, reading), ` ${words}`],
    h(
      'div.chart',
      {},
      h(
        'div.y-axis',
        { 'aria-hidden': 'true' },
        ticks.map((text) => h('span', {}, text)),
      ),
      h(
        'div.plot',
        { tabindex: 0, role: 'img', 'aria-label': label, ...pointing(app, points, end) },
        h(
          'div.grid-lines',
          {},
          ticks.map(() => h('i')),
        ),
        svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' }, shapes(points, chart, lines * step, end)),
        pointed && h('i.crosshair', { style: `left: ${percent(pointed.ms / end)}%` }),
      ),
      h(
        'div.x-axis',
        { 'aria-hidden': 'true' },
        times.map((text) => h('span', {}, text)),
      ),
    ),
    chart.footer,
  );
}
