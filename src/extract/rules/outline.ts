// Works out, without compiling any field, how each rule is reached and where its rows are carried.

import { toList } from '../../core/lists.ts';
import type { FollowEntry, Rule } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { covers } from '../../urls/match.ts';

export interface RuleOutline {
  index: number;
  label: string;
  spec: Rule;
  spiderPath: SpiderPath;
  /** False if it is reached by name only. */
  byUrl: boolean;
  /** It does nothing with a page, so its URLs are not fetched. */
  denies: boolean;
  /** It has `follow` or `paginate`. */
  followsLinks: boolean;
  /** It scrapes or carries. */
  givesRows: boolean;
  /** The rules that its rows can be carried to in one hop. */
  carriesTo: RuleOutline[];
  /** The entries of the spider whose `rule:` names it. */
  namedBy: { carry?: boolean }[];
}

function entriesOf({ follow }: Rule, spiderPath: SpiderPath): [FollowEntry, SpiderPath][] {
  if (typeof follow !== 'object') return [];
  return spiderPath
    .at('follow')
    .each(follow)
    .filter((entry): entry is [FollowEntry, SpiderPath] => typeof entry[0] === 'object');
}

/** The rules that a row can reach from this one, over any number of hops, nearest first. */
export function carriedOnFrom(rule: RuleOutline): RuleOutline[] {
  const reached = new Set(rule.carriesTo);
  for (const each of reached) for (const next of each.carriesTo) reached.add(next);
  return [...reached];
}

function linkCarries(rule: RuleOutline, rules: RuleOutline[]): void {
  for (const [entry, spiderPath] of entriesOf(rule.spec, rule.spiderPath)) {
    const named = entry.rule === undefined ? undefined : rules.find(({ spec }) => spec.name === entry.rule);
    if (entry.rule !== undefined && !named) continue;
    const targets = (named ? [named] : rules.filter(({ byUrl }) => byUrl)).filter(({ givesRows }) => givesRows);
    if (entry.carry && targets.length === 0) {
      const cause = named ? `\`${named.label}\` scrapes nothing` : 'no rule that a URL can match scrapes anything';
      spiderPath.at('carry').error('rule', `there is nothing to join the row with: ${cause}`);
    } else if (named?.denies) {
      spiderPath.at('rule').warn('rule', `\`${named.label}\` does nothing with a page, so these links are not fetched`);
    }
    if (entry.carry) rule.carriesTo.push(...targets);
  }
}

function checkReachable(rule: RuleOutline, earlier: RuleOutline[]): void {
  if (rule.namedBy.length > 0) return;
  const patternsOf = ({ spec }: RuleOutline) => toList(spec.match ?? '');
  const winners = patternsOf(rule).map((pattern) =>
    earlier.find((other) => other.byUrl && patternsOf(other).some((wide) => covers(wide, pattern))),
  );
  if (winners.length === 0 || winners.includes(undefined)) return;
  const labels = [...new Set(winners)].map((winner) => (winner?.spec.name ? `\`${winner.label}\`` : winner?.label));
  const spiderPath = rule.spec.match === undefined ? rule.spiderPath : rule.spiderPath.at('match');
  spiderPath.warn(
    'unreachable',
    `this rule is never used: the first match wins, and its URLs go to ${labels.join(' and ')}`,
  );
}

export function outlineRules(root: SpiderPath): RuleOutline[] {
  const { spider } = root.context;
  const written = root.at('rules').each(spider.rules);
  const requests: { rule?: string; carry?: boolean }[] = [
    ...toList(spider.start_urls).filter((start) => typeof start === 'object'),
    ...written.flatMap(([rule, spiderPath]) => entriesOf(rule, spiderPath).map(([entry]) => entry)),
  ];
  const rules = written.map(([spec, spiderPath], index): RuleOutline => {
    const namedBy = requests.filter(({ rule }) => rule !== undefined && rule === spec.name);
    const followsLinks = toList(spec.follow || undefined).length > 0 || spec.paginate !== undefined;
    return {
      index,
      label: spec.name ?? `rule ${index + 1}`,
      spec,
      spiderPath,
      byUrl: spec.match !== undefined || namedBy.length === 0,
      denies: !followsLinks && !spec.scrape && !spec.stats,
      followsLinks,
      givesRows: spec.scrape !== undefined || entriesOf(spec, spiderPath).some(([entry]) => entry.carry),
      carriesTo: [],
      namedBy,
    };
  });
  for (const rule of rules) {
    const earlier = rules.slice(0, rule.index);
    if (earlier.some(({ label }) => label === rule.label)) {
      rule.spiderPath.at('name').error('rule', `another rule is already named \`${rule.label}\``);
    }
    if (rule.denies && rule.spec.render) {
      rule.spiderPath
        .atKey('render')
        .warn('rule', 'this rule has no `scrape` or `follow`, so its links are not fetched');
    }
    linkCarries(rule, rules);
    checkReachable(rule, earlier);
  }
  return rules;
}
