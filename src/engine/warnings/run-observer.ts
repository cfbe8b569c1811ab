// Notes what each request shows about the spider's rules.
import { mapStrings } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { INSPECTED_PAGES, type Observations, type PageClues, type RuleObservations } from '../../core/observations.ts';
import { type CrawlRequest, NO_RULE, type PageRequest } from '../../core/request.ts';
import type { PageResult } from '../../extract/types.ts';
import { looksLikeLogin } from '../../fetch/login/signs.ts';
import type { Plan } from '../../spider/compile.ts';
import type { RunRecord } from '../../state/runs.ts';
import { type PageOutcome, redirectTarget, type VisitOutcome } from '../visits/visit.ts';
import { type ExpectedField, expectedFields, holdsValue } from './rule-fields.ts';

/** A list's page may also link to a few featured pages of the same kind. */
const MOST_LINKS_PER_ROW = 1.5;

/** Keeps a run's observations. Once a field has had a value it is not looked at again, so a healthy page costs little. */
export class RunObserver {
  readonly #observed: Observations;
  /** By the index of the rule, the fields that have had no value since this process began. */
  readonly #emptyFields: ExpectedField[][];

  constructor(
    private readonly plan: Plan,
    run: RunRecord,
    private readonly conceal: (text: string) => string,
  ) {
    run.observed ??= { rules: {}, others: 0, ...(run.counters.requests > 0 && { isPartial: true }) };
    this.#observed = run.observed;
    this.#emptyFields = toList(plan.context.spider.rules).map(({ scrape }) => expectedFields(scrape ?? {}, []));
  }

  /** A request has ended. One that was skipped has no outcome. */
  observe(request: CrawlRequest, outcome?: VisitOutcome): void {
    if (outcome?.kind === 'file' || outcome?.kind === 'sitemap') this.#observed.others++;
    if (request.kind !== 'page') return;
    this.#observed.rules[request.rule] ??= { pages: 0, hasValue: {}, clues: {} };
    const own = this.#observed.rules[request.rule];
    if (!own || !outcome) return;
    const target = redirectTarget(outcome)?.url;
    if (target !== undefined) this.#observeRedirect(own, request.url, target);
    else if (outcome.kind === 'page') this.#observePage(own, request, outcome);
  }

  #observeRedirect(own: RuleObservations, from: string, to: string): void {
    if (!looksLikeLogin(to) || looksLikeLogin(from)) return;
    own.login ??= { redirects: 0, url: this.conceal(to.replace(/[?;].*/, '')) };
    own.login.redirects++;
  }

  #observePage(own: RuleObservations, request: PageRequest, { result, filtered }: PageOutcome): void {
    own.pages++;
    if (request.chain && looksLikeLogin(request.url)) own.loginPages = (own.loginPages ?? 0) + 1;
    if (result.next || result.hasPaged || result.skipped?.max_pages || result.clues?.isOnlyPage) own.hasPaged = true;
    this.#observeFields(own, request.rule, result);
    if (result.clues) this.#keepClues(own, mapStrings(result.clues, this.conceal));
    if (own.pages > INSPECTED_PAGES || result.rows.length < 2 || filtered) return;
    const detailRule = this.#detailRuleOf(request, result) ?? NO_RULE;
    own.detailRule = (own.detailRule ?? detailRule) === detailRule ? detailRule : NO_RULE;
  }

  #observeFields(own: RuleObservations, rule: number, { rows }: PageResult): void {
    const empty = this.#emptyFields[rule];
    if (!empty?.length || rows.length === 0) return;
    const items = rows.map(({ item }) => item);
    this.#emptyFields[rule] = empty.filter(({ names, path }) => {
      const holds = holdsValue(items, names);
      if (holds !== undefined && own.hasValue[path] !== true) own.hasValue[path] = holds;
      return !holds;
    });
  }

  #keepClues(own: RuleObservations, { page, fields, list }: PageClues): void {
    const isFirst = own.clues.fields === undefined;
    own.clues = {
      page: own.clues.page ?? page,
      fields: { ...fields, ...own.clues.fields },
      list: isFirst ? list : list && own.clues.list,
    };
  }

  /** The scraping rule to which a list's page sends a link for each row, without carrying them. */
  #detailRuleOf({ rule }: PageRequest, { rows, links, requests = [] }: PageResult): number | undefined {
    if (rows[0]?.carry) return undefined;
    const { rules } = this.plan.extraction;
    const ruleOf = (url: string) => rules.findIndex(({ matches }) => matches(url));
    const ruleByUrl = new Map(links.map((url) => [url, ruleOf(url)]));
    for (const found of requests) ruleByUrl.set(found.url, found.rule ?? ruleOf(found.url));
    const targets = [...ruleByUrl.values()];
    const hasLinkPerRow = (index: number) => {
      const amount = targets.filter((target) => target === index).length;
      return amount >= rows.length && amount <= rows.length * MOST_LINKS_PER_ROW;
    };
    return rules.find(({ index, fields }) => index !== rule && fields.length > 0 && hasLinkPerRow(index))?.index;
  }
}
