// Formats a run's summary, with advice on what it missed.
import { type Tally, totalOf } from '../core/item.ts';
import { stringifyJson } from '../core/json.ts';
import type { Counters, EndReason, RuleCounters, RunSummary } from '../core/summary.ts';
import { count, formatDuration, formatNumber, formatShare, formatSize } from '../core/units.ts';
import type { ExtractionPlan } from '../extract/types.ts';

const HEADLINES: Record<EndReason, string> = {
  done: 'Finished',
  page_limit: 'Finished at the page limit',
  item_limit: 'Finished at the item limit',
  time_limit: 'Finished at the time limit',
  output_closed: 'Stopped',
  stopped: 'Stopped',
  no_start_url: 'Failed',
  error_limit: 'Failed',
  incomplete: 'Failed as incomplete',
  login: 'Failed to log in',
  output: 'Failed to write',
  error: 'Failed',
  expect: 'Failed its expectations',
  strict: 'Failed by --strict',
  guard: 'Stopped by the guard',
};

/** The id in the summary of a failure that came before any run began. */
export const NO_RUN = '';

const SKIP_ADVICE: Record<string, string> = {
  no_rule: "matched no rule's `match`",
  denied: 'matched a rule that has no `scrape`, `follow` or `paginate`',
  offsite: 'led outside the allowed domains',
  robots: 'led where robots.txt disallows',
  depth: 'lay past `limits.depth`',
  once: 'led to what an earlier run finished (`once`)',
  since: 'had a date before `since`',
};

const largestFirst = (counts: Tally) => Object.entries(counts).sort(([, a], [, b]) => b - a);

const byReason = (counts: Tally) =>
  largestFirst(counts)
    .map(([reason, amount]) => `${formatNumber(amount)} ${reason}`)
    .join(Object.keys(counts).some((reason) => reason.includes(',')) ? '; ' : ', ');

export const scrapingRulesOf = ({ rules }: ExtractionPlan): string[] =>
  rules.filter(({ fields }) => fields.length > 0).map(({ label }) => label);

/** A label with a space, such as "rule 2", is shown as it is. */
export const ruleName = (label: string): string => (label.includes(' ') ? label : `rule \`${label}\``);

function notesOnRule(label: string, { unreadable, guessed }: RuleCounters): string[] {
  const rule = ruleName(label);
  return [
    ...Object.entries(unreadable).map(
      ([field, amount]) => `\`${field}\` of ${rule} had ${count(amount, 'value')} that could not be read as its type.`,
    ),
    ...Object.keys(guessed).map(
      (field) =>
        `\`${field}\` of ${rule} had values read by a guess: a date's missing year or day, or 1.299 as thousands; for numbers, set \`locale\` to be sure.`,
    ),
  ];
}

function whyNoItems({ dropped, rules, skipped, failed }: RunSummary, scrapingRules: readonly string[]): string {
  if (scrapingRules.length === 0) return 'no rule has `scrape`';
  if (totalOf(dropped) > 0) return `every row was dropped (${byReason(dropped)})`;
  if (scrapingRules.some((label) => Object.hasOwn(rules, label))) return 'the pages had no rows';
  const causes = largestFirst(skipped).flatMap(([reason, amount]) =>
    SKIP_ADVICE[reason] ? [`${count(amount, 'link')} ${SKIP_ADVICE[reason]}`] : [],
  );
  if (failed > 0) causes.unshift(`${count(failed, 'page')} failed`);
  const noLinks = 'no link led to such a page; if a script makes the links, set `render: true`';
  return `no page reached a rule with \`scrape\`: ${causes.join(', ') || noLinks}`;
}

function outcomeText({ status, reason, complete, warnings }: RunSummary): string {
  const plain = HEADLINES[reason];
  if (status !== 'finished' || warnings.length === 0) return plain;
  return reason === 'done' && !complete ? `${plain} with warnings, not complete,` : `${plain} with warnings`;
}

export function headline(summary: RunSummary): string {
  const { spider, pages, items, duration_ms } = summary;
  if (summary.run === NO_RUN) return `${spider}: Could not be run`;
  return `${spider}: ${outcomeText(summary)} after ${formatDuration(duration_ms)}, with ${count(items, 'item')} from ${count(pages, 'page')}`;
}

export const WARNING_LABEL = 'warning: ';

export const warningLines = ({ warnings }: Pick<RunSummary, 'warnings'>): string[] =>
  warnings.map(({ message }) => `${WARNING_LABEL}${message}`);

/** What a run skipped, dropped and recorded. */
export function tallyLines({ skipped, dropped, failures, stats }: Counters): string[] {
  const counts = Object.entries({ 'URLs skipped': skipped, 'Items dropped': dropped, 'Pages failed': failures });
  return [
    ...counts.filter(([, tally]) => totalOf(tally) > 0).map(([title, tally]) => `${title}: ${byReason(tally)}`),
    ...Object.entries(stats).map(([name, value]) => `Recorded ${name}: ${stringifyJson(value)}`),
  ];
}

/** The headline, and then the details. `scrapingRules` are the labels of the rules that have `scrape`. */
export function summaryLines(summary: RunSummary, scrapingRules: readonly string[]): string[] {
  const { rules, status, items, reason, queued, failed, lost } = summary;
  return [
    headline(summary),
    ...(summary.error?.split('\n') ?? []),
    ...tallyLines(summary),
    ...(summary.workers_set_aside ?? []).map(
      ({ id, host, reason }) => `Worker set aside: ${id} on ${host} (${reason})`,
    ),
    ...Object.entries(rules).flatMap(([label, counters]) => notesOnRule(label, counters)),
    ...(items === 0 && (status === 'finished' || reason === 'expect')
      ? [`There are no items because ${whyNoItems(summary, scrapingRules)}.`]
      : []),
    ...warningLines(summary),
    ...(summary.resumable && status !== 'finished'
      ? [`${queued > 0 ? `${count(queued, 'page')} still queued. ` : ''}Continue with --resume.`]
      : []),
    ...(reason === 'time_limit' && queued > 0 ? [`${count(queued, 'page')} still queued. Go on with --continue.`] : []),
    // The warning about lost pages has said so already.
    ...(status === 'finished' && failed > 0 && lost === 0 ? ['Try the failed pages again with --retry-failed.'] : []),
  ];
}

/** A run's figures, each after its name. */
export function statisticsLines(run: Counters & Pick<RunSummary, 'run' | 'started_at' | 'duration_ms'>): string[] {
  const { pages, failed, queued, items, requests, retries, bytes, latency_ms, statuses, coverage } = run;
  const mean = requests > 0 ? `, ${formatDuration(latency_ms / requests)} on average` : '';
  const shares = Object.entries(coverage).map(([field, amount]) => `${field} ${formatShare(amount / items)}`);
  const figures = {
    Run: run.run,
    Started: run.started_at,
    Duration: formatDuration(run.duration_ms),
    Pages: `${formatNumber(pages)} read, ${formatNumber(failed)} failed, ${formatNumber(queued)} queued`,
    Items: formatNumber(items),
    Requests: `${formatNumber(requests)} (${count(retries, 'retry', 'retries')}), ${formatSize(bytes)}${mean}`,
    Responses: Object.entries(statuses)
      .map(([status, amount]) => `${status} (${formatNumber(amount)})`)
      .join(', '),
    Coverage: items > 0 ? shares.join(', ') : '',
  };
  return Object.entries(figures).flatMap(([name, text]) => (text ? [`${`${name}:`.padEnd(11)}${text}`] : []));
}
