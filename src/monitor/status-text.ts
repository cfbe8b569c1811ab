// Formats the text of `crawl status`.
import { describeEstimate } from '../core/estimate-text.ts';
import type { Skip } from '../core/summary.ts';
import { type Paint, printable } from '../core/terminal.ts';
import { count, formatDuration, formatNumber } from '../core/units.ts';
import { describeWait } from '../core/waits.ts';
import { helpLines } from './help-line.ts';
import type { RunDetails } from './run-details.ts';
import type { RunListing } from './run-list.ts';
import { statisticsLines, tallyLines, warningLines } from './summary-text.ts';

const COLOURS = { running: 'cyan', finished: 'green', failed: 'red', interrupted: 'yellow', dead: 'red' } as const;
const HEADINGS = ['SPIDER', 'RUN', 'STATUS', 'STARTED (UTC)', 'ENDED', 'DURATION', 'PAGES', 'ITEMS', 'FAILED'];
const FIRST_FIGURE = HEADINGS.indexOf('DURATION');
/** The most skipped URLs shown for each reason. The JSON has all that are kept. */
const SHOWN_SKIPS = 20;

const hasWarned = ({ status, warnings }: RunListing) => status === 'finished' && warnings.length > 0;
const colourOf = (run: RunListing) => (hasWarned(run) ? 'yellow' : COLOURS[run.status]);

function statusText(run: RunListing): string {
  if (hasWarned(run)) return 'finished with warnings';
  return run.live?.paused ? `${run.status} (paused)` : run.status;
}

const timeText = (iso: string) => iso.slice(0, 19).replace('T', ' ');

function cellsOf(run: RunListing): string[] {
  const started = timeText(run.started_at);
  const ended = run.ended_at === null ? '-' : timeText(run.ended_at).replace(started.slice(0, 11), '');
  const figures = [run.pages, run.items, run.failed].map(formatNumber);
  return [run.spider, run.run, statusText(run), started, ended, formatDuration(run.duration_ms), ...figures];
}

export function runTable(runs: readonly RunListing[], paint: Paint): string[] {
  const rows = [HEADINGS, ...runs.map((run) => cellsOf(run).map(printable))];
  const widths = HEADINGS.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  return rows.map((row, index) => {
    const run = runs[index - 1];
    const cells = row.map((cell, column) => {
      const padded = cell[column < FIRST_FIGURE ? 'padEnd' : 'padStart'](widths[column] ?? 0);
      return run && HEADINGS[column] === 'STATUS' ? paint(colourOf(run), padded) : padded;
    });
    return run ? cells.join('  ') : paint('dim', cells.join('  '));
  });
}

/** The warnings of each spider's newest run. `runs` are newest first. */
export function latestWarningLines(runs: readonly RunListing[], paint: Paint): string[] {
  const newest = new Map(runs.toReversed().map((run) => [run.spider, run]));
  return [...newest.values()]
    .filter(({ warnings }) => warnings.length > 0)
    .flatMap((run) => [
      '',
      paint('bold', printable(`${run.spider}, run ${run.run}`)),
      ...[...warningLines(run), ...helpLines(run.warnings)].map((line) => `  ${printable(line)}`),
    ]);
}

const linkedFrom = ({ referrer }: Skip) => (referrer ? ` (linked from ${referrer})` : '');

function liveLines({ live, pid }: RunDetails): string[] {
  if (!live) return [];
  const workers = live.workers?.map(
    ({ id, host, pages, set_aside: reason }) =>
      `${id} on ${host}, ${count(pages, 'page')}${reason ? `, set aside (${reason})` : ''}`,
  );
  return [
    `Process:   ${pid}, with ${live.active} of at most ${count(live.concurrency, 'request')} under way`,
    ...(live.estimate ? [`Progress:  ${describeEstimate(live.estimate)}`] : []),
    ...(live.waiting ?? []).map((wait) => `Now:       ${describeWait(wait, Date.now())}`),
    ...(workers?.length === 0 ? ['Worker:    none; the run waits for one'] : []),
    ...(workers ?? []).map((worker) => `Worker:    ${worker}`),
  ];
}

function skipLines({ skipped, skipped_urls }: RunDetails): string[] {
  return Object.entries(skipped).flatMap(([reason, amount]) => {
    const shown = skipped_urls.filter((skip) => skip.reason === reason).slice(0, SHOWN_SKIPS);
    const more = amount - shown.length;
    return [
      ...shown.map((skip) => `${reason}  ${skip.url}${linkedFrom(skip)}`),
      ...(shown.length > 0 && more > 0 ? [`${reason}  and ${formatNumber(more)} more`] : []),
    ];
  });
}

export function runDetailLines(run: RunDetails, paint: Paint): string[] {
  const section = (title: string, lines: string[]) =>
    lines.length > 0 ? ['', paint('bold', title), ...lines.map((line) => `  ${printable(line)}`)] : [];
  const reason = run.reason && run.reason !== 'done' ? ` (${run.reason})` : '';
  const facts = [
    ...(run.error?.split('\n') ?? []),
    ...warningLines(run),
    ...helpLines(run.warnings),
    ...(run.status === 'dead' ? ['Its process is gone, or has stopped writing its heartbeat.'] : []),
    ...(run.resumable ? ['Continue it with `crawl run SPIDER --resume`.'] : []),
    ...statisticsLines(run),
    ...(run.ended_at ? [`Ended:     ${run.ended_at}`] : []),
    ...(run.status === 'finished' ? [`Complete:  ${run.complete ? 'yes' : 'no'}`] : []),
    ...liveLines(run),
    ...Object.entries(run.params).map(([name, value]) => `Param:     ${name}=${value}`),
    ...(run.log ? [`Log:       ${run.log}`] : []),
    ...(run.guard_report ? [`Guard:     ${run.guard_report}`] : []),
    ...tallyLines(run),
  ];
  const failures = run.failed_urls.map(
    (failure) => `${failure.reason}  ${failure.url}: ${failure.message}${linkedFrom(failure)}`,
  );
  return [
    `${printable(run.spider)}: ${paint(colourOf(run), statusText(run))}${reason}`,
    ...facts.map((line) => `  ${printable(line)}`),
    ...section('Failed URLs', failures),
    ...section('Skipped URLs', skipLines(run)),
  ];
}
