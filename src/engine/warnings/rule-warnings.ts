// Warns of rules that no page reached, and of rules that do not fit the shape of their pages.
import { toList } from '../../core/lists.ts';
import { NO_RULE } from '../../core/request.ts';
import type { Skip } from '../../core/summary.ts';
import { shorten } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { countLost, type RaisedWarning } from '../../core/warnings.ts';
import { optionsOf } from '../../extract/fields/source.ts';
import { LISTED_SKIPS } from '../../state/incidents.ts';
import { countersOf, type Evidence, isOnlyNew, type RuleEvidence, repairAdvice, sentences } from './evidence.ts';

/** A `?` that was meant to begin a query: it follows a plain character, and a parameter's name follows it. */
const QUERY_MARK = /(?<![\\(*+?)\]}])\?(?=\w+=|\w{2,}|\.[*+])/;
const LONGEST_URL = 200;

const mistakenPattern = ({ spec }: RuleEvidence) => toList(spec.match).find((pattern) => QUERY_MARK.test(pattern));

/** Whether the run left out pages that might have been this rule's, or have led to it. */
function mayLieBeyond({ plan, run, reason, incidents }: Evidence, rule: RuleEvidence): boolean {
  const { skipped, items } = run.counters;
  if (!run.observed || run.observed.isPartial) return true;
  if (isOnlyNew(run) || skipped.since || countLost(run.losses) > 0) return true;
  if (reason !== 'done') return mistakenPattern(rule) === undefined;
  if (!skipped.depth && !skipped.max_pages) return false;
  // A spider that is always bounded, and that gives nothing, is still worth a warning.
  const isOwn = ({ url, reason: why }: Skip) => why === 'depth' && plan.extraction.rules[rule.index]?.matches(url);
  return (items > 0 && mistakenPattern(rule) === undefined) || incidents.skips(run).some(isOwn);
}

function whyUnmatched({ run, incidents }: Evidence, rule: RuleEvidence): string | undefined {
  const mistaken = mistakenPattern(rule);
  if (mistaken !== undefined) {
    const mended = mistaken.replace(QUERY_MARK, '\\?');
    return `It is a regex, in which \`?\` makes the character before it optional; write \`'${mended}'\`.`;
  }
  const observed = run.observed?.rules ?? {};
  const pageClue = observed[NO_RULE]?.clues.page ?? Object.values(observed).find(({ clues }) => clues.page)?.clues.page;
  if (pageClue) return pageClue;
  const skips = incidents.skips(run, { limit: LISTED_SKIPS });
  const unmatched = skips.findLast(({ reason }) => reason === 'no_rule');
  if (unmatched) return `It is a regex, searched in whole URLs such as ${shorten(unmatched.url, LONGEST_URL)}.`;
  const offsite = skips.find(({ reason }) => reason === 'offsite');
  if (!offsite) return undefined;
  return `Links such as ${shorten(offsite.url, LONGEST_URL)} were left out; to follow them, set \`allowed_domains\`.`;
}

export function unreachedWarning(evidence: Evidence, rule: RuleEvidence): RaisedWarning | undefined {
  const { spec, name, label } = rule;
  if (rule.observed || rule.counted || evidence.plan.extraction.rules[rule.index]?.denies) return undefined;
  if (mayLieBeyond(evidence, rule)) return undefined;
  // A rule for whatever is left may well have nothing left.
  const isRemainder = spec.match === undefined && spec.name === undefined;
  if (isRemainder && (!spec.scrape || evidence.run.counters.items > 0)) return undefined;
  if (spec.match === undefined && !spec.scrape) return undefined;
  const fact = spec.match === undefined ? `No page reached ${name}.` : `\`match\` of ${name} never matched a URL.`;
  const clue = whyUnmatched(evidence, rule);
  const repair = repairAdvice(evidence, (run) => countersOf(run, label) !== undefined);
  const advice = `\`${evidence.command('try')} URL\` shows a page's links, and the rule that each goes to.`;
  return {
    code: 'never_matched',
    at: spec.match === undefined ? rule.at : [...rule.at, 'match'],
    message: sentences(fact, clue, repair ?? (!clue && advice)),
  };
}

export function missingEachWarning({ observed, name, at }: RuleEvidence): RaisedWarning | undefined {
  const list = observed?.clues.list;
  if (!list) return undefined;
  const each = list.each === undefined ? '`each`' : `\`each: ${list.each}\``;
  const message = sentences(
    `The fields of ${name} match ${count(list.rows, 'row')} of a list, but only the first is scraped.`,
    `For an item from every row, add ${each} and read the fields within the row.`,
  );
  return { code: 'missing_each', at: [...at, 'scrape'], message };
}

export function missingCarryWarning(
  { plan }: Evidence,
  rule: RuleEvidence,
  rules: readonly RuleEvidence[],
): RaisedWarning | undefined {
  const detail = rules[rule.observed?.detailRule ?? NO_RULE];
  if (!detail?.counted?.rows || detail.spec.each !== undefined) return undefined;
  const detailFields = Object.keys(detail.spec.scrape ?? {});
  const addsNothing = Object.entries(rule.spec.scrape ?? {}).every(
    ([name, field]) => optionsOf(field).internal || detailFields.includes(name),
  );
  // A spider that sends items to outputs by their rule means to have two kinds.
  const isRouted = toList(plan.context.spider.outputs).some((output) => typeof output === 'object' && 'rule' in output);
  const isDeclined = toList(rule.spec.follow).some(
    (entry) => typeof entry === 'object' && 'carry' in entry && !entry.carry,
  );
  if (addsNothing || isRouted || isDeclined) return undefined;
  const message = sentences(
    `The rows of ${rule.name} and the pages that they link to (${detail.name}) give separate items, each with part of the fields.`,
    'To join them, follow the link in each row with `carry: true`, as in `follow: { css: a, carry: true }`.',
    'If you want both kinds, write `carry: false`.',
  );
  return { code: 'missing_carry', at: [...rule.at, 'follow'], message };
}
