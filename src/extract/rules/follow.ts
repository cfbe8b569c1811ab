// Compiles the entries of a rule's `follow` into link extractors.
import { tally } from '../../core/item.ts';
import { hasValue, valueAt } from '../../core/json.ts';
import type { FoundRequest, HttpRequest } from '../../core/request.ts';
import { pageLinks } from '../../documents/links.ts';
import { compileCondition } from '../../spec/condition.ts';
import { compileRequestKeys } from '../../spec/request-keys.ts';
import type { FollowEntry, Rule } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate, namesIn, type TemplateNames, type TemplateValues } from '../../spec/template.ts';
import { checkUsed, combinations, compileVariables } from '../../starts/variables.ts';
import type { FieldContext } from '../fields/find.ts';
import type { Match, PageContext } from '../fields/page-context.ts';
import { compileForm, type FormSender } from './forms.ts';
import { Searches } from './searches.ts';
import { compileTargets, type FindUrls, webUrl } from './targets.ts';

/** A plain link, whose URL picks its rule, or a request with keys of its own. */
export type Target = string | FoundRequest;

/** One entry of `follow`, compiled. */
export interface LinkExtractor {
  /** It is read for each row, with the row as `item`. */
  perRow: boolean;
  carries: boolean;
  /** The rule that it names. */
  rule?: number | undefined;
  targets(scope: Match, page: PageContext): Target[];
}

/** Where an entry leads, before its request keys are added. */
interface Destinations {
  /** Searches the page, and gives a function that completes what it found with the values of templates. */
  find(scope: Match, page: PageContext): (values: TemplateValues) => HttpRequest[];
  /** The names in its templates. */
  names: readonly string[];
}

/** For each page or row, so the limit is far below that of a start URL. */
const MOST_COMBINATIONS = 10_000;
const SHARED_KEYS = ['headers', 'rule', 'carry', 'when', 'for'];
/** The keys that an entry with `url` or `form` may have. The others belong to a field. */
const OWN_KEYS = { url: ['url', 'method', 'body', ...SHARED_KEYS], form: ['form', 'fields', 'all', ...SHARED_KEYS] };

function checkKeys(entry: FollowEntry, spiderPath: SpiderPath): void {
  const kind = entry.form !== undefined ? 'form' : entry.url !== undefined ? 'url' : undefined;
  if (kind === undefined) {
    if (entry.fields) spiderPath.atKey('fields').error('conflict', '`fields` needs `form`, the form to fill in');
    return;
  }
  const instead =
    kind === 'url'
      ? 'scrape the value, and use it as `{{ item.… }}`'
      : 'the form says where it goes, and `fields` fills it in';
  for (const key of Object.keys(entry).filter((name) => !OWN_KEYS[kind].includes(name)))
    spiderPath.atKey(key).error('conflict', `\`${key}\` cannot be used with \`${kind}\`; ${instead}`);
}

function byUrl(written: string, allowed: TemplateNames, spiderPath: SpiderPath): Destinations {
  const template = compileTemplate(written, allowed, spiderPath);
  const needed = template.names.filter((name) => name.startsWith('item.'));
  return {
    names: template.names,
    find: (_scope, page) => (values) => {
      if (!needed.every((name) => hasValue(valueAt(values, name)))) {
        tally(page.skipped, 'empty_field');
        return [];
      }
      const url = webUrl(template.url(values), page);
      return url === undefined ? [] : [{ url }];
    },
  };
}

function byForm(sender: FormSender, { fields, all, carry = false }: FollowEntry, spiderPath: SpiderPath): Destinations {
  const searches = new Searches(spiderPath, carry);
  const isSameOnEachPage = fields !== undefined && !sender.names.some((name) => /^item\.|^page\.url$/.test(name));
  return {
    names: sender.names,
    find(scope, page) {
      const forms = sender.find(scope, page).slice(0, all ? undefined : 1);
      return (values) => {
        // Results often show their form again, with new hidden inputs that would make each search look new.
        if (forms.length > 0 && isSameOnEachPage && searches.ledTo(page)) {
          tally(page.skipped, 'duplicate', forms.length);
          return [];
        }
        return forms.map((form) => {
          const request = sender.request(form, values, page);
          return request.method === 'POST' ? { ...request, search: searches.of(request, page) } : request;
        });
      };
    },
  };
}

function byField(urls: FindUrls): Destinations {
  return {
    names: [],
    find(scope, page) {
      const found = urls(scope, page).map((url) => ({ url }));
      return () => found;
    },
  };
}

async function compileEntry(entry: FollowEntry, outer: FieldContext, spiderPath: SpiderPath): Promise<LinkExtractor> {
  const {
    url,
    form,
    fields,
    for: _for,
    method,
    headers,
    body,
    rule,
    when,
    carry = false,
    all = !carry,
    ...field
  } = entry;
  checkKeys(entry, spiderPath);
  const usesItem = namesIn([url, fields, headers, body, field.value]).some((name) => name.startsWith('item.'));
  const perRow = carry || usesItem || when !== undefined || field.column !== undefined || field.from === 'parent';
  const context = { ...outer, inRow: outer.inRow && perRow };
  const variables = await compileVariables(entry, MOST_COMBINATIONS, spiderPath.at('for'));
  const extra = ['page.url', ...variables.flatMap(({ names }) => names)];
  const allowed = { secrets: true, lookups: true, item: context.item, extra };
  const keys = compileRequestKeys(entry, allowed, spiderPath);
  let destinations: Destinations;
  if (form !== undefined)
    destinations = byForm(compileForm({ form, fields }, allowed, context, spiderPath), { ...entry, all }, spiderPath);
  else if (url !== undefined) destinations = byUrl(url, allowed, spiderPath.at('url'));
  else destinations = byField(await compileTargets(field, all, context, spiderPath));
  const names = [...destinations.names, ...keys.names];
  checkUsed(variables, names, spiderPath.at('for'));
  const holds = when && compileCondition(when, context.item, spiderPath.at('when'));
  const isPlain = (form ?? method ?? headers ?? body ?? rule) === undefined;

  function targets(scope: Match, page: PageContext): Target[] {
    const requestsFor = destinations.find(scope, page);
    // `page.url` stands alone too, because `page` is a likely name for a variable.
    const own = names.length > 0 ? { ...page.templateValues(), 'page.url': page.input.response.url } : {};
    const found: Target[] = [];
    for (const combination of combinations(variables)) {
      const values = { ...own, ...combination };
      const requests = requestsFor(values);
      page.budget.spendValues(variables.length * requests.length);
      for (const request of requests) found.push(isPlain ? request.url : withKeys(request, keys.build(values), page));
    }
    if (!holds || found.length === 0 || holds(page.templateValues().item)) return found;
    tally(page.skipped, 'when', found.length);
    return [];
  }
  return { perRow, carries: carry, rule: keys.build().rule, targets };
}

function withKeys(request: HttpRequest, keys: Omit<FoundRequest, 'url'>, { budget }: PageContext): FoundRequest {
  budget.spendOn(keys);
  return { ...request, ...keys, ...(request.headers && { headers: { ...request.headers, ...keys.headers } }) };
}

export function followAll(spiderPath: SpiderPath): LinkExtractor {
  const options = { nofollow: spiderPath.context.spider.respect_nofollow === true };
  return { perRow: false, carries: false, targets: (_scope, { body, skipped }) => pageLinks(body, options, skipped) };
}

/** `context.inRow` says whether the rule has `each`. */
export async function compileFollow(
  follow: Rule['follow'],
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<LinkExtractor[]> {
  if (!follow) return [];
  if (follow === true) {
    context.use.markup = true;
    return [followAll(spiderPath)];
  }
  const extractors: LinkExtractor[] = [];
  for (const [entry, at] of spiderPath.each(follow)) {
    if (typeof entry === 'string') {
      if (/^(?:yes|no|on|off|true|false)$/i.test(entry)) {
        at.error('value', `\`${entry}\` would be read as a selector here; write \`follow: true\` or \`follow: false\``);
      }
      const urls = await compileTargets(entry, true, { ...context, inRow: false }, at);
      extractors.push({ perRow: false, carries: false, targets: urls });
    } else extractors.push(await compileEntry(entry, context, at));
  }
  return extractors;
}
