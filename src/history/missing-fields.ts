// Finds the fields whose lack in an item may be a fault of the site or of the spider.
import type { RunRecord } from '../state/runs.ts';
import type { StateStore } from '../state/state-store.ts';
import { hasWarning } from './deliveries.ts';

export interface MissingFields {
  /** The site may have these tomorrow. */
  suspect: string[];
  /** The earlier runs never had these either, so only another selector would find them. */
  neverFound: string[];
}

const shareOf = ({ counters }: RunRecord, field: string) => (counters.coverage[field] ?? 0) / (counters.items || 1);

/** The fields that the run warns of: no item has them, or far fewer than in the last complete run. */
export function missingFields(state: StateStore, run: RunRecord): MissingFields {
  const [hasFallen, hasUnmatched] = [hasWarning(run, 'coverage_fell'), hasWarning(run, 'never_matched')];
  if (!hasFallen && !hasUnmatched) return { suspect: [], neverFound: [] };
  const earlier = state.runs.sameParamsBefore(run);
  const baseline = hasFallen ? earlier.find(({ complete }) => complete) : undefined;
  const fields = Object.keys(run.counters.coverage);
  const settings = run.memory?.settings ?? {};
  const empty = fields.filter((field) => hasUnmatched && shareOf(run, field) === 0 && Object.hasOwn(settings, field));
  const fallen = fields.filter((field) => baseline && shareOf(run, field) * 2 < shareOf(baseline, field));
  const neverFound = empty.filter((field) => {
    const withField = earlier.filter(({ counters }) => Object.hasOwn(counters.coverage, field));
    return withField.length > 0 && withField.every((other) => shareOf(other, field) === 0);
  });
  return { suspect: [...empty, ...fallen].filter((field) => !neverFound.includes(field)), neverFound };
}
