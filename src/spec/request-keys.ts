// Compiles the keys that describe a request: `method`, `headers`, `body` and `rule`.
import { isObject, stringifyJson, toText } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import type { FoundRequest } from '../core/request.ts';
import { didYouMean } from '../core/suggest.ts';
import type { Body, Headers, StartRequest } from './spider.generated.ts';
import type { SpiderPath } from './spider-path.ts';
import { compileTemplate, compileValueTemplate, type TemplateNames, type TemplateValues } from './template.ts';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const MANAGED_HEADERS = ['content-length', 'transfer-encoding', 'connection', 'keep-alive', 'upgrade', 'expect'];

interface Compiled<T> {
  build(values?: TemplateValues): T;
  /** The names in its templates. */
  names: readonly string[];
}

/** Headers with lower-case names. No filled-in value can break out of its line. */
export function compileHeaders(
  headers: Headers | undefined,
  allowed: TemplateNames,
  spiderPath: SpiderPath,
): Compiled<Record<string, string>> {
  const entries = Object.entries(headers ?? {}).map(([written, value]) => {
    const name = written.toLowerCase();
    if (!HEADER_NAME.test(name)) spiderPath.atKey(written).error('value', `\`${written}\` is not a header name`);
    if (MANAGED_HEADERS.includes(name))
      spiderPath.atKey(written).error('value', `\`${written}\` is set by the crawler itself; remove it`);
    return { name, template: compileTemplate(String(value), allowed, spiderPath.at(written)) };
  });
  return {
    build: (values) =>
      Object.fromEntries(
        entries.map(({ name, template }) => [
          name,
          template
            .text(values)
            .replace(/\p{Cc}+/gu, ' ')
            .trim(),
        ]),
      ),
    names: entries.flatMap(({ template }) => template.names),
  };
}

export function compileBody(
  body: Body,
  allowed: TemplateNames,
  spiderPath: SpiderPath,
): Compiled<string> & { contentType: string } {
  if (body.text !== undefined) {
    const { text, names } = compileTemplate(body.text, allowed, spiderPath.at('text'));
    return { build: text, names, contentType: 'text/plain; charset=utf-8' };
  }
  if (body.form === undefined) {
    const json = compileValueTemplate(body.json, allowed, spiderPath.at('json'));
    return { build: (values) => stringifyJson(json.value(values)), names: json.names, contentType: 'application/json' };
  }
  const form = compileValueTemplate(body.form, allowed, spiderPath.at('form'));
  const build = (values?: TemplateValues) => {
    const filled = form.value(values);
    const pairs = Object.entries(isObject(filled) ? filled : {}).flatMap(([name, value]) =>
      toList(value).map((entry) => [name, toText(entry)]),
    );
    return new URLSearchParams(pairs).toString();
  };
  return { build, names: form.names, contentType: 'application/x-www-form-urlencoded' };
}

/** The index of the rule with this name. */
export function compileRuleName(name: string, spiderPath: SpiderPath): number | undefined {
  const names = toList(spiderPath.context.spider.rules).map((rule) => rule.name);
  if (names.includes(name)) return names.indexOf(name);
  const known = names.filter((other) => other !== undefined);
  spiderPath.error('rule', `no rule is named \`${name}\`${didYouMean(name, known)}`);
  return undefined;
}

export type RequestKeys = Pick<StartRequest, 'method' | 'headers' | 'body' | 'rule'>;

/** The keys that start entries and follow entries share: all of a request but its URL. */
export function compileRequestKeys(
  keys: RequestKeys,
  allowed: TemplateNames,
  spiderPath: SpiderPath,
): Compiled<Omit<FoundRequest, 'url'>> {
  const rule = keys.rule === undefined ? undefined : compileRuleName(keys.rule, spiderPath.at('rule'));
  const headers = compileHeaders(keys.headers, allowed, spiderPath.at('headers'));
  const body = keys.body && compileBody(keys.body, allowed, spiderPath.at('body'));
  const method = keys.method ?? (body ? 'POST' : 'GET');
  if (body && (method === 'GET' || method === 'HEAD'))
    spiderPath.at('method').error('conflict', `a ${method} request has no body; use POST`);
  return {
    build: (values) => ({
      ...(rule !== undefined && { rule }),
      ...(method !== 'GET' && { method }),
      ...((body || keys.headers) && {
        headers: { ...(body && { 'content-type': body.contentType }), ...headers.build(values) },
      }),
      ...(body && { body: body.build(values) }),
    }),
    names: [...headers.names, ...(body?.names ?? [])],
  };
}
