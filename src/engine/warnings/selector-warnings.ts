// Warns of an `each`, a field or a `paginate` selector that found nothing in the whole run.
import type { Tally } from '../../core/item.ts';
import { shellWord } from '../../core/shell.ts';
import { count } from '../../core/units.ts';
import type { RaisedWarning } from '../../core/warnings.ts';
import { EACH } from '../../extract/fields/each.ts';
import { NEXT } from '../../extract/inspect/next-link.ts';
import { pagingSelectorOf } from '../../extract/rules/paginate.ts';
import type { RunRecord } from '../../state/runs.ts';
import { countersOf, type Evidence, isOnlyNew, type RuleEvidence, repairAdvice, sentences } from './evidence.ts';
import { type ExpectedField, expectedFields } from './rule-fields.ts';

const timesIn = (counts: Tally | undefined, name: string) =>
  counts && Object.hasOwn(counts, name) ? (counts[name] ?? 0) : 0;

/** The pages of a rule that had rows. The others say nothing about its fields. */
function pagesWithRows(run: RunRecord, label: string): number {
  const counted = countersOf(run, label);
  return (counted?.pages ?? 0) - timesIn(counted?.missed, EACH);
}

/**
 * With `once`, the pages that never give an item are fetched in every run, and may be all that a run reads. They are
 * no sign of a fault unless there are more of them than in the last run in which this selector worked.
 */
function isUsualWithOnce({ run, earlier }: Evidence, label: string, path: string, pages: number): boolean {
  if (!isOnlyNew(run)) return false;
  const lastWorking = earlier.find((other) => {
    const missed = timesIn(countersOf(other, label)?.missed, path);
    const read = path === EACH ? (countersOf(other, label)?.pages ?? 0) : pagesWithRows(other, label);
    return other.status === 'finished' && missed < read;
  });
  // If such a run has been pruned, the last run tells whether these pages were thought usual.
  const usual = lastWorking ?? earlier.find(({ complete, warnings }) => complete && !warnings?.length);
  if (!usual) return false;
  const required = Object.entries(usual.counters.dropped).filter(([reason]) => reason.startsWith('require'));
  return pages <= Math.max(timesIn(countersOf(usual, label)?.missed, path), ...required.map(([, amount]) => amount));
}

function tryAdvice({ command }: Evidence, { spec }: RuleEvidence): string {
  // Without a `match`, the URL alone may not pick this rule.
  const option = spec.name && !spec.match ? ` --rule ${shellWord(spec.name)}` : '';
  return `See what it finds on a page with \`${command('try')} URL${option}\`.`;
}

export function eachWarning(evidence: Evidence, rule: RuleEvidence): RaisedWarning | undefined {
  const { counted, observed, label } = rule;
  if (!counted?.pages || timesIn(counted.missed, EACH) < counted.pages) return undefined;
  if (isUsualWithOnce(evidence, label, EACH, counted.pages)) return undefined;
  const clue = observed?.clues.page ?? observed?.clues.fields?.[EACH];
  const repair = repairAdvice(evidence, (run) => pagesWithRows(run, label) > 0);
  return {
    code: 'never_matched',
    at: [...rule.at, 'each'],
    message: sentences(
      `\`each\` of ${rule.name} never matched, in ${count(counted.pages, 'page')}.`,
      clue,
      repair ?? (!clue && tryAdvice(evidence, rule)),
    ),
  };
}

function hasWorked(run: RunRecord, { index, label }: RuleEvidence, { path }: ExpectedField): boolean {
  const { coverage } = run.counters;
  const observed = run.observed?.rules[index];
  // A field that was added since has no misses in that run either.
  const isNew = observed && !Object.hasOwn(observed.hasValue, path) && !Object.hasOwn(coverage, path);
  if (isNew) return false;
  const wasAlwaysEmpty = Object.hasOwn(coverage, path) && coverage[path] === 0;
  return !wasAlwaysEmpty && timesIn(countersOf(run, label)?.missed, path) < pagesWithRows(run, label);
}

export function fieldWarnings(evidence: Evidence, rule: RuleEvidence): RaisedWarning[] {
  const { counted, observed, label, name } = rule;
  const pages = pagesWithRows(evidence.run, label);
  if (pages === 0) return [];
  const isMissed = ({ path }: ExpectedField) => timesIn(counted?.missed, path) >= pages;
  const isEmpty = (field: ExpectedField) => {
    const hasValue = observed?.hasValue[field.path];
    if (hasValue === true) return false;
    return isMissed(field) || (hasValue === false && !evidence.run.observed?.isPartial);
  };
  const expected = expectedFields(rule.spec.scrape ?? {}, [...rule.at, 'scrape']);
  const empty = expected.filter(isEmpty);
  const isInEmptyParent = ({ path }: ExpectedField) => empty.some((parent) => path.startsWith(`${parent.path}.`));
  const fields = empty.filter(
    (field) => !isInEmptyParent(field) && !isUsualWithOnce(evidence, label, field.path, pages),
  );
  const repairOf = (some: ExpectedField[]) =>
    repairAdvice(evidence, (run) => some.some((field) => hasWorked(run, rule, field)));
  const inPages = `in ${count(pages, 'page')}`;

  // When no field finds anything, the fault is the page's or the row's, and one warning says it best.
  if (fields.length > 1 && empty.length === expected.length && fields.every(isMissed)) {
    const clue = observed?.clues.page ?? observed?.clues.fields?.[EACH];
    const listed = fields.map(({ path }) => `\`${path}\``).join(', ');
    const advice = repairOf(fields) ?? (!clue && tryAdvice(evidence, rule));
    const message = sentences(`The fields of ${name} never matched, ${inPages}: ${listed}.`, clue, advice);
    return [{ code: 'never_matched', at: [...rule.at, 'scrape'], message }];
  }
  return fields.map((field) => {
    const { fields: clues = {}, page } = observed?.clues ?? {};
    const clue = Object.hasOwn(clues, field.path) ? clues[field.path] : page;
    const message = sentences(
      `\`${field.path}\` of ${name} ${isMissed(field) ? 'never matched' : 'was always empty'}, ${inPages}.`,
      clue,
      repairOf([field]) ?? (!clue && `${tryAdvice(evidence, rule)} If it may be absent, give it \`default: null\`.`),
    );
    return { code: 'never_matched', at: field.at, message };
  });
}

export function paginateWarning(evidence: Evidence, rule: RuleEvidence): RaisedWarning | undefined {
  const { observed, spec, label } = rule;
  const key = pagingSelectorOf(spec.paginate)?.key;
  if (!key || !observed || observed.hasPaged || evidence.run.observed?.isPartial) return undefined;
  const pages = pagesWithRows(evidence.run, label);
  if (pages === 0) return undefined;
  const clue = observed.clues.fields?.[NEXT] ?? observed.clues.page;
  const repair = repairAdvice(evidence, (run) => run.observed?.rules[rule.index]?.hasPaged === true);
  return {
    code: 'never_matched',
    at: [...rule.at, 'paginate', key],
    message: sentences(
      `\`paginate.${key}\` of ${rule.name} never matched, in ${count(pages, 'page')}, so no next page was read.`,
      clue,
      repair ?? (!clue && `${tryAdvice(evidence, rule)} If the list has only one page, remove \`paginate\`.`),
    ),
  };
}
