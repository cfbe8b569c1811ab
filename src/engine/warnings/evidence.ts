// All that a run's warnings are drawn from.
import { toList } from '../../core/lists.ts';
import type { RuleObservations } from '../../core/observations.ts';
import type { EndReason, RuleCounters } from '../../core/summary.ts';
import { ruleName } from '../../monitor/summary-text.ts';
import type { Rule } from '../../spec/spider.generated.ts';
import type { KeyPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import type { Incidents } from '../../state/incidents.ts';
import type { RunRecord } from '../../state/runs.ts';

/** A run whose crawl has ended, and the runs before it. */
export interface Evidence {
  plan: Plan;
  run: RunRecord;
  /** Why the crawl ended, before its data is judged. */
  reason: EndReason;
  /** The runs with the same params, newest first. */
  earlier: readonly RunRecord[];
  /** The last complete one of those. Absent with `--accept-changes`. */
  baseline: RunRecord | undefined;
  incidents: Pick<Incidents, 'skips'>;
  /** A command to suggest, such as `crawl repair shop.yaml`. Its argument is the spider unless one is given. */
  command(name: string, argument?: string): string;
}

/** One rule, with what the run counted and saw of it. Those are absent if no request went to it. */
export interface RuleEvidence {
  index: number;
  label: string;
  /** As a message calls it. */
  name: string;
  spec: Rule;
  at: KeyPath;
  counted: RuleCounters | undefined;
  observed: RuleObservations | undefined;
}

export const countersOf = ({ counters: { rules } }: RunRecord, label: string): RuleCounters | undefined =>
  Object.hasOwn(rules, label) ? rules[label] : undefined;

export function rulesOf({ plan, run }: Evidence): RuleEvidence[] {
  const written = toList(plan.context.spider.rules);
  return plan.extraction.rules.map(({ index, label }) => ({
    index,
    label,
    name: ruleName(label),
    spec: written[index] ?? {},
    at: ['rules', index],
    counted: countersOf(run, label),
    observed: run.observed?.rules[index],
  }));
}

/** Whether `once` left out pages, so that the run saw only a part of the site. */
export const isOnlyNew = ({ counters }: RunRecord): boolean => Boolean(counters.skipped.once || counters.dropped.once);

/** The advice to repair, if a finished run from before, or else a recorded test, shows what the spider gave while it worked. */
export function repairAdvice(
  { earlier, command, plan }: Evidence,
  worked: (run: RunRecord) => boolean,
): string | undefined {
  const canLearn = earlier.some((run) => run.status === 'finished' && run.counters.items > 0 && worked(run));
  if (canLearn) return `It worked in an earlier run, so \`${command('repair')}\` may mend it.`;
  const hasTests = toList(plan.context.spider.tests).length > 0;
  return hasTests ? `If it worked when the tests were recorded, \`${command('repair')}\` may mend it.` : undefined;
}

export const sentences = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');
