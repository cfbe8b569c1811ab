// The small elements that several views share.
import type { Tally } from '../../../core/item.ts';
import { formatNumber } from '../../../core/units.ts';
import type { RunListing, SpiderView } from '../../api.ts';
import { type Child, h } from '../dom.ts';
import { capitalized, dayAndTime, fromNow, textOf } from '../format.ts';

const LONGEST_CELL = 200;

export type Status = RunListing['status'] | SpiderView['state'] | 'error' | 'warnings';

/** A finished run is green only if it has no warning. */
export const runStatus = ({ status, warnings }: RunListing): Status =>
  status === 'finished' && warnings.length > 0 ? 'warnings' : status;

export function statusOf({ state, runs: [last], error }: SpiderView): Status {
  if (state !== 'idle') return state;
  if (error) return 'error';
  return last ? runStatus(last) : 'idle';
}

export const badge = (status: Status) => h(`span.badge.is-${status}`, {}, h('i.dot'), capitalized(status));

export const relativeTime = (iso: string) => h('time', { datetime: iso, title: dayAndTime(iso) }, fromNow(iso));

export const empty = (text: string) => h('p.empty', {}, text);

export const banner = (tone: 'bad' | 'warn' | 'plain', title: string, detail?: Child) =>
  h(`div.notice.${tone}`, {}, h('strong', {}, title), detail);

export const card = (title: Child, aside: Child, ...content: Child[]) =>
  h('section.card', {}, h('header', {}, h('h2', {}, title), h('div.aside', {}, aside)), content);

/** Only an http or https URL becomes a link. */
export function linked(text: string, label = text): Child {
  if (!/^https?:\/\/\S+$/i.test(text)) return label;
  return h('a', { href: text, target: '_blank', rel: 'noopener noreferrer' }, label);
}

/** Text in which `backticks` mark code. */
export const prose = (text: string) =>
  text.split('`').map((part, index) => (index % 2 ? h('code.tag', {}, part) : part));

/** `numbers` has the headings of the columns that hold numbers. A heading may also be a whole `th`. */
export function table(label: string, headings: (string | Node)[], rows: Child[], numbers: string[] = []) {
  const head = headings.map((heading) =>
    typeof heading === 'string'
      ? h(numbers.includes(heading) ? 'th.number' : 'th', { scope: 'col' }, heading)
      : heading,
  );
  return h(
    'div.scroller',
    { tabindex: 0, role: 'region', 'aria-label': label },
    h('table', {}, h('thead', {}, h('tr', {}, head)), h('tbody', {}, rows)),
  );
}

export const cell = (...content: Child[]) => h('td', {}, content);

export const numberCell = (amount: number | string) =>
  h('td.number', {}, typeof amount === 'number' ? formatNumber(amount) : amount);

export const chips = (counts: Tally) =>
  h(
    'ul.chips',
    {},
    Object.entries(counts)
      .filter(([, amount]) => amount > 0)
      .sort(([, a], [, b]) => b - a)
      .map(([name, amount]) => h('li', {}, name, ' ', h('b', {}, formatNumber(amount)))),
  );

/** A share as a bar, with the previous run's as a thin one below it. */
export function bars(share: number, previous: number | null) {
  const bar = (name: string, part: number) => h(`i.${name}`, { style: `width: ${(part * 100).toFixed(1)}%` });
  return h('span.bars', { 'aria-hidden': 'true' }, bar('now', share), previous !== null && bar('before', previous));
}

/** A change in coverage, in percentage points. Less than one is not shown. */
export function coverageChange(now: number | null, before: number | null): Child {
  const points = now === null || before === null ? 0 : Math.trunc((now - before) * 100);
  if (points === 0) return undefined;
  const title = 'Percentage points, against the previous run';
  return h(`span.change.${points > 0 ? 'up' : 'down'}`, { title }, `${points > 0 ? '+' : '−'}${Math.abs(points)}`);
}

export function valueCell(value: unknown, selector = 'td'): Child {
  if (value === undefined || value === null) return h(`${selector}.absent`, {}, value === null && 'null');
  const text = Array.isArray(value) ? value.map((entry) => textOf(entry)).join(', ') : textOf(value);
  const label = text.slice(0, LONGEST_CELL);
  return h(selector, {}, h('span.clipped', {}, typeof value === 'string' ? linked(text, label) : label));
}
