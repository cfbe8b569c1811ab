// Draws the tab with each field's coverage and values.
import { count, formatShare } from '../../../core/units.ts';
import type { Bin, FieldList, FieldView, RunView } from '../../api.ts';
import { type Child, h } from '../dom.ts';
import { dayAndTime } from '../format.ts';
import { bars, card, coverageChange, empty } from './parts.ts';

const KINDS = { numbers: 'Values', values: 'Commonest values', dates: 'Dates', lengths: 'Length in characters' };

const shareText = (share: number | null) => (share === null ? '–' : formatShare(share));

function fieldCard({ name, type, coverage, previous_coverage, kind, bins }: FieldView, hasPrevious: boolean): Child {
  const row = ({ label, share, previous_share: before }: Bin, scale: number) =>
    h(
      'li',
      {},
      h('span.label', { title: label }, label),
      bars(share / scale, before === null ? null : before / scale),
      h('span.share', {}, formatShare(share), hasPrevious && h('span.was', { title: 'Last time' }, shareText(before))),
    );
  const largest = Math.max(...bins.flatMap(({ share, previous_share }) => [share, previous_share ?? 0]));
  const covered = { label: 'Has a value', share: coverage ?? 0, previous_share: previous_coverage };
  return card(
    name,
    [coverageChange(coverage, previous_coverage), type !== 'unknown' && h('code', {}, type)],
    h('ul.bins', {}, row(covered, 1)),
    bins.length > 0 && [
      h('h3', {}, KINDS[kind]),
      h(
        'ul.bins',
        {},
        bins.map((bin) => row(bin, largest)),
      ),
    ],
  );
}

export function fieldsTab(run: RunView, list: FieldList | undefined): Child {
  if (!list) return empty('Loading…');
  if (list.sampled === 0) return empty('This run has no items.');
  const { previous } = run;
  const sample = list.sampled < run.items && `Values are from a sample of ${count(list.sampled, 'item')}.`;
  return [
    h(
      'ul.legend',
      {},
      h('li.pages', {}, h('i.dot'), 'This run'),
      previous && h('li.status-none', {}, h('i.dot'), `Last time: ${dayAndTime(previous.started_at)}`),
      sample && h('li', {}, sample),
    ),
    h(
      'div.cards.wide',
      {},
      list.fields.map((field) => fieldCard(field, previous !== null)),
    ),
  ];
}
