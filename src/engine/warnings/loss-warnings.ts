// Warns of what a run lost, and of what it lacks beside the last complete run.
import { fieldNamesOf } from '../../core/item.ts';
import { count, formatNumber, formatShare } from '../../core/units.ts';
import { countLost, type RaisedWarning } from '../../core/warnings.ts';
import { type Evidence, isOnlyNew, repairAdvice, rulesOf, sentences } from './evidence.ts';

/** So many runs in a row with about the same low count show that the site has shrunk. */
const AGREEING_RUNS = 3;
/** Counts agree if the smallest is at least this share of the largest. */
const AGREEMENT = 0.8;
/** A field's share of a few items says little. It must have been expected in at least this many. */
const LEAST_EXPECTED = { ofWholeSite: 2, ofPart: 10 };
/** The skips that come from a bound in the spider, and not from the site. */
const BOUNDS = ['depth', 'max_pages', 'since'];

function exportAdvice({ baseline, command }: Evidence): string | undefined {
  if (!baseline?.counters.items) return undefined;
  return `\`${command('export')} --run ${baseline.id}\` writes the items of the last complete run.`;
}

/** "3 pages and 1 item". */
export function describeLosses({ run }: Pick<Evidence, 'run'>): string {
  const { page = 0, list = 0, item = 0 } = run.losses ?? {};
  const parts = [page + list > 0 && count(page + list, 'page'), item > 0 && count(item, 'item')];
  return parts.filter(Boolean).join(' and ');
}

/** `isKept` says that the run left the files of an earlier one in place. */
export function lostWarning(
  evidence: Evidence,
  { isKept, canResume }: { isKept: boolean; canResume: boolean },
): RaisedWarning | undefined {
  const { run } = evidence;
  const { list = 0, item = 0 } = run.losses ?? {};
  const lost = countLost(run.losses);
  if (lost === 0) return undefined;
  const lists =
    list === 1
      ? "One is a list's page or a sitemap, with more behind it."
      : `${formatNumber(list)} are lists' pages or sitemaps, with more behind them.`;
  const again = isKept ? '' : `, and ${canResume ? '--resume' : '--retry-failed'} fetches them again`;
  const message = sentences(
    `${describeLosses(evidence)} ${lost === 1 ? 'was' : 'were'} lost.`,
    list > 0 && lists,
    item > 0 && `An output refused the ${item === 1 ? 'item' : 'items'}.`,
    item > 0 &&
      `Once it is mended, ${isKept ? '--resume' : `\`${evidence.command('export')} --run ${run.id} --to OUTPUT\``} sends ${item === 1 ? 'it' : 'them'} again.`,
    lost > item && `\`${evidence.command('status', run.id)}\` lists the pages${again}.`,
    !isKept && exportAdvice(evidence),
  );
  return { code: 'lost', message };
}

/** Whether a limit or `once` made the run read less than the last complete one. */
function isCutOnPurpose({ run, reason, baseline }: Evidence): boolean {
  const hasNewBound = BOUNDS.some((bound) => run.counters.skipped[bound] && !baseline?.counters.skipped[bound]);
  return reason !== 'done' || isOnlyNew(run) || hasNewBound;
}

const isUnderHalf = ({ baseline }: Evidence, items: number) => items < (baseline?.counters.items ?? 0) / 2;

/** Whether the run has under half the items of the last complete one, with nothing in the spider to explain it. */
function hasFewItems(evidence: Evidence): boolean {
  return isUnderHalf(evidence, evidence.run.counters.items) && !isCutOnPurpose(evidence);
}

/**
 * The same for a run that lost something, which no limit excuses. With `once`, a quiet day has few items, and one page
 * that is always broken must not fail each such day; but a lost list may hide any number of new pages.
 */
export function lacksMostItems(evidence: Evidence, items: number): boolean {
  const { run } = evidence;
  return isUnderHalf(evidence, items) && (!isOnlyNew(run) || Boolean(run.losses?.list));
}

/** The item counts of the latest runs that had few items and lost nothing, with this run's if it is one. */
export function lowCountsOf(evidence: Evidence): number[] {
  const { run, earlier } = evidence;
  const last = earlier.find(({ complete, lowCounts }) => complete || lowCounts);
  const before = last?.complete ? [] : (last?.lowCounts ?? []);
  const counts = run.counters.items > 0 && countLost(run.losses) === 0 && hasFewItems(evidence);
  return counts ? [...before, run.counters.items].slice(-AGREEING_RUNS) : before.slice(1 - AGREEING_RUNS);
}

export function fewerItemsWarning(evidence: Evidence): RaisedWarning | undefined {
  const { run, baseline } = evidence;
  if (!baseline || !hasFewItems(evidence)) return undefined;
  const counts = lowCountsOf(evidence);
  if (counts.length === AGREEING_RUNS && Math.min(...counts) >= AGREEMENT * Math.max(...counts)) return undefined;
  const message = sentences(
    `The run has ${count(run.counters.items, 'item')}, and the last complete run had ${formatNumber(baseline.counters.items)}.`,
    'If the site really has fewer now, run with --accept-changes.',
    exportAdvice(evidence),
  );
  return { code: 'fewer_items', message };
}

export function coverageWarnings(evidence: Evidence): RaisedWarning[] {
  const { run, baseline } = evidence;
  const { items, coverage } = run.counters;
  if (!baseline?.counters.items || items === 0) return [];
  const leastExpected = isCutOnPurpose(evidence) ? LEAST_EXPECTED.ofPart : LEAST_EXPECTED.ofWholeSite;
  const [counts, countsBefore] = [
    new Map(Object.entries(coverage)),
    new Map(Object.entries(baseline.counters.coverage)),
  ];
  return fieldNamesOf(run.shapes).flatMap((field): RaisedWarning[] => {
    const filled = counts.get(field);
    const shareBefore = (countsBefore.get(field) ?? 0) / baseline.counters.items;
    const expected = shareBefore * items;
    // A field that no item even has belongs to a kind of item that this run did not meet.
    if (filled === undefined || expected < leastExpected || filled >= expected / 2) return [];
    const rule = rulesOf(evidence).findLast(({ spec }) => Object.hasOwn(spec.scrape ?? {}, field));
    const message = sentences(
      `\`${field}\` has a value in ${formatShare(filled / items)} of the items (${formatNumber(filled)} of ${formatNumber(items)}), and had one in ${formatShare(shareBefore)} in the last complete run.`,
      repairAdvice(evidence, ({ id }) => id === baseline.id),
    );
    return [{ code: 'coverage_fell', at: rule ? [...rule.at, 'scrape', field] : ['pipeline'], message }];
  });
}
