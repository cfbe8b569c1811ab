// Compiles the entries of a rule's `follow` into link extractors.
import { tally } from '../../core/item.ts';
import { hasValue, stringifyJson, valueAt } from '../../core/json.ts';
import type { FoundRequest } from '../../core/request.ts';
import { pageLinks } from '../../documents/links.ts';
import { compileCondition } from '../../spec/condition.ts';
import { compileRequestKeys } from '../../spec/request-keys.ts';
import type { FollowEntry, Rule } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate, type TemplateNames } from '../../spec/template.ts';
import type { FieldContext } from '../fields/find.ts';
import type { Match, PageContext } from '../fields/page-context.ts';
import { compileTargets, type FindUrls, webUrl } from './targets.ts';

/** One entry of `follow`, compiled. */
export interface LinkExtractor {
  /** It is read for each row, with the row as `item`. */
  perRow: boolean;
  carries: boolean;
  /** The rule that it names. */
  rule?: number | undefined;
  urls: FindUrls;
  /** Its request keys. Undefined if it has none, and so gives plain links. */
  keys?: ((page: PageContext) => Omit<FoundRequest, 'url'>) | undefined;
}

/** The keys that an entry with `url` may have. The others belong to a field. */
const URL_ENTRY_KEYS = ['url', 'method', 'headers', 'body', 'rule', 'carry', 'when'];

function compileUrl(entry: FollowEntry, written: string, names: TemplateNames, spiderPath: SpiderPath): FindUrls {
  for (const key of Object.keys(entry).filter((name) => !URL_ENTRY_KEYS.includes(name))) {
    const instead = 'scrape the value, and use it as `{{ item.… }}`';
    spiderPath.atKey(key).error('conflict', `\`${key}\` cannot be used with \`url\`; ${instead}`);
  }
  const template = compileTemplate(written, names, spiderPath.at('url'));
  const needed = template.names.filter((name) => name.startsWith('item.'));
  return (_scope, page) => {
    const values = page.templateValues();
    if (!needed.every((name) => hasValue(valueAt(values, name)))) {
      tally(page.skipped, 'empty_field');
      return [];
    }
    const url = webUrl(template.url(values), page);
    return url === undefined ? [] : [url];
  };
}

async function compileEntry(entry: FollowEntry, context: FieldContext, spiderPath: SpiderPath): Promise<LinkExtractor> {
  const { url, method, headers, body, rule, when, carry = false, all = !carry, ...field } = entry;
  const usesItem = /\{\{\s*item\./.test(stringifyJson([url, headers, body, field.value]));
  const perRow = carry || usesItem || when !== undefined;
  const names = { secrets: true, item: context.item, extra: ['page.url'] };
  const request = compileRequestKeys(entry, names, spiderPath);
  const find =
    url === undefined
      ? await compileTargets(field, all, { ...context, inRow: context.inRow && perRow }, spiderPath)
      : compileUrl(entry, url, names, spiderPath);
  const holds = when && compileCondition(when, context.item, spiderPath.at('when'));
  const urls = (scope: Match, page: PageContext) => {
    const found = find(scope, page);
    if (!holds || found.length === 0 || holds(page.templateValues().item)) return found;
    tally(page.skipped, 'when', found.length);
    return [];
  };
  const keys = (page: PageContext) => request.build(request.names.length > 0 ? page.templateValues() : undefined);
  const hasKeys = (method ?? headers ?? body ?? rule) !== undefined;
  return { perRow, carries: carry, rule: request.build().rule, urls, keys: hasKeys ? keys : undefined };
}

export function followAll(spiderPath: SpiderPath): LinkExtractor {
  const options = { nofollow: spiderPath.context.spider.respect_nofollow === true };
  return { perRow: false, carries: false, urls: (_scope, { body, skipped }) => pageLinks(body, options, skipped) };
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
      extractors.push({ perRow: false, carries: false, urls });
    } else extractors.push(await compileEntry(entry, context, at));
  }
  return extractors;
}
