// Formats the report of `crawl try` for a terminal.
import { isDeepStrictEqual } from 'node:util';
import { type Item, type Tally, tally } from '../../core/item.ts';
import { hasValue } from '../../core/json.ts';
import { printable } from '../../core/terminal.ts';
import { count, formatNumber, formatSize } from '../../core/units.ts';
import { showValue, someOf, type TextStyle } from './lines.ts';
import type { FieldNotes, PageReport, PageSummary, RowReport } from './page-report.ts';

const MOST_ROWS = 3;
/** Beyond the first rows, this many are shown for having a problem that no row before them has. */
const MOST_ODD_ROWS = 3;
const MOST_FOLLOWED = 10;
const MOST_SKIPPED = 5;
const LONGEST_NAME = 24;
const LONGEST_URL = 300;

const REASONS: Record<string, string> = {
  offsite: 'the host is outside `allowed_domains`',
  no_rule: 'no rule matches',
  denied: 'the rule that matches has nothing to do',
  duplicate: 'the same request as this page or an earlier link',
  robots: 'robots.txt does not allow it',
  robots_unreachable: 'robots.txt could not be read, so it allows nothing',
  depth: 'deeper than `limits.depth`',
  url_length: 'longer than `limits.url_length`',
  url_trap: 'a part repeats more than `limits.url_repeats` times',
  not_selected: "the rule's `follow` does not take it",
  logout: 'it would end the login',
  nofollow: 'marked nofollow',
  scheme: 'not http or https',
  invalid_url: 'not a valid URL',
  when: 'the row does not meet `when`',
  empty_field: 'a field in the URL is empty',
  max_pages: '`paginate.max` is reached',
};

const explained = (reason: string) => (REASONS[reason] ? `${reason}: ${REASONS[reason]}` : reason);

export function pageLines(page: PageSummary, { paint }: TextStyle): string[] {
  const facts = [page.status, page.content_type, formatSize(page.bytes), ...(page.rendered ? ['rendered'] : [])];
  return [
    `${paint('bold', 'Page')}  ${printable(page.url)} ${paint('dim', printable(`(${facts.join(', ')})`))}`,
    ...(page.redirected_from ? [`      redirected from ${printable(page.redirected_from)}`] : []),
  ];
}

function noteLines(notes: FieldNotes, margin: string, { paint }: TextStyle): string[] {
  return Object.entries(notes).map(
    ([field, messages]) =>
      margin + paint('yellow', printable(`${field.replace(/^\((.*)\)$/, '$1')}: ${messages.join('; ')}`)),
  );
}

function fieldLines(item: Item, notes: FieldNotes, margin: string, style: TextStyle): string[] {
  const names = Object.keys(item);
  const width = Math.min(LONGEST_NAME, Math.max(0, ...names.map((name) => name.length)));
  const lines = Object.entries(item).flatMap(([name, value]) => {
    const label = margin + style.paint('cyan', printable(name).padEnd(width));
    const line = `${label}  ${showValue(value, margin.length + width + 2, style)}`;
    const messages = Object.hasOwn(notes, name) ? notes[name] : undefined;
    if (!messages) return [line];
    const why = style.paint('yellow', printable(messages.join('; ')));
    return hasValue(value) ? [line, `${margin}${' '.repeat(width)}  ${why}`] : [`${line}  ${why}`];
  });
  const others = Object.entries(notes).filter(([path]) => !names.includes(path));
  return [...lines, ...noteLines(Object.fromEntries(others), margin, style)];
}

function outcomeLines({ fields, items, dropped_by, carried_to }: RowReport, style: TextStyle): string[] {
  const { paint } = style;
  if (carried_to?.length === 0) return [paint('dim', '  → joins the row that is carried here, then the pipeline')];
  if (carried_to) return carried_to.map((url) => `  → carried to ${printable(url)}`);
  const drops = [...new Set(dropped_by)].map((step) => paint('red', `  → dropped by \`${printable(step)}\``));
  if (items.length === 1 && isDeepStrictEqual(items[0], fields)) return [paint('green', '  → kept as it is'), ...drops];
  const showItem = (item: Item) => [paint('green', '  → after the pipeline:'), ...fieldLines(item, {}, '    ', style)];
  return [...someOf(items, MOST_ROWS, '  ', style, showItem), ...drops];
}

const emptyFieldsOf = ({ fields }: RowReport) => Object.keys(fields).filter((name) => !hasValue(fields[name]));

/** The indexes of the first rows, and of later ones that show something new. */
function rowsToShow(rows: readonly RowReport[], all: boolean): number[] {
  const problems = new Set<string>();
  const shown: number[] = [];
  for (const [index, row] of rows.entries()) {
    const before = problems.size;
    for (const problem of [...emptyFieldsOf(row), ...Object.keys(row.notes), ...row.dropped_by]) problems.add(problem);
    const isOdd = problems.size > before && shown.length < MOST_ROWS + MOST_ODD_ROWS;
    if (all || rows.length <= MOST_ROWS + 1 || index < MOST_ROWS || isOdd) shown.push(index);
  }
  return shown;
}

function totalLines({ rows, items, dropped, internal }: PageReport, { paint }: TextStyle): string[] {
  const [drops, empty]: [Tally, Tally] = [{ ...dropped }, {}];
  for (const row of rows) {
    for (const step of row.dropped_by) tally(drops, step);
    for (const name of emptyFieldsOf(row)) tally(empty, name);
  }
  const carried = rows.filter(({ carried_to }) => carried_to).length;
  const parts = [
    rows.length > 0 ? `${formatNumber(items.length)} from ${count(rows.length, 'row')}` : 'none',
    ...(carried > 0 ? [`${formatNumber(carried)} carried`] : []),
    ...Object.entries(drops).map(([step, amount]) => `${formatNumber(amount)} dropped by \`${step}\``),
  ];
  const gaps = Object.entries(empty).map(([name, amount]) => `${name} in ${count(amount, 'row')}`);
  return [
    `${paint('bold', 'Items')} ${printable(parts.join(', '))}`,
    ...(rows.length > 1 && gaps.length > 0 ? [paint('yellow', printable(`      empty: ${gaps.join(', ')}`))] : []),
    ...(internal ? [paint('dim', printable(`      internal, and in no output: ${internal.join(', ')}`))] : []),
  ];
}

function rowLines(report: PageReport, style: TextStyle): string[] {
  const { rows } = report;
  const shown = rowsToShow(rows, style.all);
  const lines = shown.flatMap((index) => {
    const row = rows[index] as RowReport;
    const heading = rows.length === 1 ? 'Fields' : `Row ${index + 1} of ${formatNumber(rows.length)}`;
    return [
      '',
      style.paint('bold', heading),
      ...fieldLines(row.fields, row.notes, '  ', style),
      ...outcomeLines(row, style),
    ];
  });
  const rest = rows.length - shown.length;
  const more = rest > 0 ? [style.paint('dim', `… and ${count(rest, 'other row')} (--all shows them)`)] : [];
  return [...lines, ...more, '', ...totalLines(report, style), ...noteLines(report.notes, '      ', style)];
}

function linkText({ url, method, body, robots_unchecked }: PageReport['links'][number], style: TextStyle): string {
  const shown = style.all || url.length <= LONGEST_URL ? url : `${url.slice(0, LONGEST_URL)}…`;
  const request = printable(method ? `${method} ${shown}` : shown);
  const sent = body === undefined ? '' : ` ${showValue(body, request.length + 5, style)}`;
  return request + sent + (robots_unchecked ? style.paint('dim', ' (robots.txt not asked)') : '');
}

function linkLines({ links, links_left_out }: PageReport, style: TextStyle): string[] {
  const { paint } = style;
  const groups = new Map<string, PageReport['links']>();
  const followed = links.filter(({ skipped }) => skipped === undefined);
  for (const link of [...followed, ...links.filter(({ skipped }) => skipped !== undefined)]) {
    const { via, rule = '', skipped } = link;
    const what = { link: '', carry: 'carried to, ', next: 'next page, ', refresh: 'refresh, ' }[via];
    const why = skipped === 'denied' ? `denied: \`${rule}\` has nothing to do` : skipped && explained(skipped);
    const heading = printable(why ? `${what}skipped as ${why}` : `${what}followed, for \`${rule}\``);
    const group = groups.get(heading) ?? [];
    groups.set(heading, group);
    group.push(link);
  }
  const totals = `${formatNumber(followed.length)} followed, ${formatNumber(links.length - followed.length)} skipped`;
  return [
    '',
    `${paint('bold', 'Links')} ${totals}`,
    ...[...groups].flatMap(([heading, group]) => {
      const isSkipped = group[0]?.skipped !== undefined;
      return [
        `  ${paint(isSkipped ? 'yellow' : 'green', heading)} (${formatNumber(group.length)})`,
        ...someOf(
          group,
          isSkipped ? MOST_SKIPPED : MOST_FOLLOWED,
          '    ',
          style,
          (link) => `    ${linkText(link, style)}`,
        ),
      ];
    }),
    ...Object.entries(links_left_out).map(
      ([reason, amount]) => `  ${paint('yellow', `left out as ${explained(reason)}`)} (${formatNumber(amount)})`,
    ),
  ];
}

function ruleLines(
  { rule, match = [], named_rules = [], skipped_as_link }: PageReport,
  { paint }: TextStyle,
): string[] {
  const why = match.length > 0 ? paint('dim', printable(` (match: ${match.join(', ')})`)) : '';
  const notes = [
    ...(skipped_as_link ? [`a run would skip a link to this page (${explained(skipped_as_link)})`] : []),
    ...(skipped_as_link && named_rules.length > 0 ? [`--rule picks a rule by name: ${named_rules.join(', ')}`] : []),
  ];
  return [
    `${paint('bold', 'Rule')}  ${printable(rule ?? 'none reads it; as a start URL, it has all its links followed')}${why}`,
    ...notes.map((note) => `      ${paint('yellow', printable(note))}`),
  ];
}

export function pageReportText(report: PageReport, style: TextStyle): string {
  const { stats } = report;
  return [
    ...pageLines(report, style),
    ...ruleLines(report, style),
    ...rowLines(report, style),
    ...(Object.keys(stats).length > 0 ? ['', style.paint('bold', 'Stats'), ...fieldLines(stats, {}, '  ', style)] : []),
    ...linkLines(report, style),
  ].join('\n');
}
