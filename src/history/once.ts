// Compiles each rule's `once` into the key and age by which a page counts as finished.
import { shortHash } from '../core/hash.ts';
import { hasValue, isObject, stringifyJson, valueAt } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import type { FoundRequest, PageRequest } from '../core/request.ts';
import { parseDuration } from '../core/units.ts';
import type { ExtractionPlan, PageResult } from '../extract/types.ts';
import type { Rule, Spider } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';
import { RULE_END } from '../state/finished-pages.ts';
import { paramsKey, type RunRecord } from '../state/runs.ts';

export interface OncePlan {
  /** The key by `once.key`, for this rule alone. Undefined if there is none, or a field that it needs has no value. */
  keyOf(request: FoundRequest): string | undefined;
  afterMs: number;
  /** Whether the rule's selectors found nothing on the page, as on one that only asks for a browser check. */
  isBlank(request: PageRequest, result: PageResult): boolean;
  /** The spider's fields that differ from run to run, although the page is the same. */
  volatileFields: string[];
  /** By name, a digest of each setting on which it may depend whether a page is finished. */
  settings: Record<string, string>;
}

/** The name of the limits among the settings. No field has an empty name. */
export const LIMITS = '';

const VOLATILE = /"page":"fetched_at"|\{\{\s*(run\.|page\.fetched_at)/;

/** Ends the scope of the runs whose outputs `-o` or `-O` replaced. */
export const COMMAND_LINE = ' -o';

/** The scopes of the pages that are finished with a run's params: for the spider's outputs, and for `-o` and `-O`. */
export function onceScopesOf(run: Pick<RunRecord, 'params'>): [own: string, commandLine: string] {
  const own = shortHash(paramsKey(run));
  return [own, own + COMMAND_LINE];
}

/** The fields that differ in every run, since they hold its time, date or id. */
export function volatileFieldsOf({ rules, pipeline }: Spider): string[] {
  const written = [...toList(rules).map(({ scrape }) => scrape), ...toList(pipeline).map(({ set }) => set)];
  return written
    .flatMap((fields) => Object.entries(fields ?? {}))
    .filter(([, field]) => VOLATILE.test(stringifyJson(field)))
    .map(([name]) => name);
}

/** The limits that leave pages out, and each field that is meant to find something, with all that may mend it. */
function settingsOf({ rules, limits = {} }: Spider): Record<string, string> {
  const { pages, items, time, depth } = limits;
  const written = new Map<string, unknown[]>([[LIMITS, [pages, items, time, depth].map((limit) => limit ?? null)]]);
  for (const { scrape = {}, each = null, render = null } of toList(rules)) {
    const internal = Object.values(scrape).filter((field) => isObject(field) && 'internal' in field);
    for (const [name, field] of Object.entries(scrape)) {
      if (isObject(field) && 'default' in field) continue;
      written.set(name, [...(written.get(name) ?? []), field, each, render, internal]);
    }
  }
  return Object.fromEntries([...written].map(([name, values]) => [name, shortHash(stringifyJson(values))]));
}

function compileIsBlank({ scrape = {}, follow }: Rule): OncePlan['isBlank'] {
  const selected = Object.entries(scrape)
    .filter(([, field]) => !(isObject(field) && ('page' in field || 'value' in field || 'row' in field)))
    .map(([name]) => name);
  const selectsLinks = Boolean(follow) && follow !== true;
  return ({ paging }, { rows, missed = [], links, requests = [] }) => {
    // An empty next page is how many lists end.
    if (paging && rows.length === 0) return false;
    if (selected.length === 0) {
      const carried = rows.flatMap(({ carry = [] }) => carry).filter(({ url }) => url !== undefined);
      return selectsLinks && links.length + requests.length + carried.length === 0;
    }
    return selected.every((field) => missed.includes(field) || !rows.some(({ item }) => hasValue(item[field])));
  };
}

export function compileOnce(extraction: ExtractionPlan, spiderPath: SpiderPath): Map<number, OncePlan> {
  const { spider } = spiderPath.context;
  const plans = new Map<number, OncePlan>();
  const fields = [...new Set(extraction.rules.flatMap((rule) => rule.fields))];
  for (const [index, [rule, at]] of spiderPath.at('rules').each(spider.rules).entries()) {
    const { once } = rule;
    if (!once) continue;
    const { key, after } = once === true ? { key: undefined, after: undefined } : once;
    const template =
      key === undefined ? undefined : compileTemplate(key, { item: fields, extra: ['page.url'] }, at.at('once', 'key'));
    const needed = template?.names.filter((name) => name.startsWith('item.')) ?? [];
    if (template && needed.length === 0 && !template.names.includes('page.url')) {
      at.at('once', 'key').error(
        'template',
        'this key is the same for every page; use `{{ page.url }}` or `{{ item.… }}` in it',
      );
    }
    // Not the rule's position, which changes when another is put before it.
    const prefix = shortHash(stringifyJson(rule.name ?? toList(rule.match))) + RULE_END;
    plans.set(index, {
      keyOf({ url, row }) {
        const values = { page: { url }, item: row };
        const hasKey = template && needed.every((name) => hasValue(valueAt(values, name)));
        return hasKey ? prefix + template.text(values) : undefined;
      },
      afterMs: after === undefined ? Infinity : parseDuration(after),
      isBlank: compileIsBlank(rule),
      volatileFields: volatileFieldsOf(spider),
      settings: settingsOf(spider),
    });
  }
  return plans;
}
