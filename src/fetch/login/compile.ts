// Checks and compiles the `login` key.
import { PageError } from '../../core/errors.ts';
import { formatDuration } from '../../core/units.ts';
import { type CssSelector, compileCss } from '../../documents/css.ts';
import { Interrupter } from '../../documents/interrupter.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';
import { toStartUrl, whyNoStartUrl } from '../../starts/start-url.ts';

export interface WrittenSelector extends Pick<CssSelector, 'first' | 'all'> {
  source: string;
}

export interface LoginPlan {
  url: string;
  form: WrittenSelector | undefined;
  /** By input name. `true` and `false` tick and clear a checkbox. */
  fields: ReadonlyMap<string, string>;
  success: WrittenSelector;
  expired: WrittenSelector | undefined;
}

const SEARCH_MS = 10_000;

/** A login's selectors run on the main thread, outside the limits of a page, so they have a limit of their own. */
export function compileSelector(source: string, spiderPath: SpiderPath, limitMs = SEARCH_MS): WrittenSelector {
  const css = compileCss(source, spiderPath);
  let interrupter: Interrupter | undefined;
  const inTime = <T>(search: () => T): T => {
    interrupter ??= new Interrupter();
    const [found] = interrupter.map([search], (run) => run(), limitMs);
    if (found !== undefined) return found;
    throw new PageError('extraction_timeout', `looking for \`${source}\` took over ${formatDuration(limitMs)}`);
  };
  return {
    source,
    first: (...where) => inTime(() => css.first(...where)),
    all: (...where) => inTime(() => css.all(...where)),
  };
}

/** `spiderPath` is the root. */
export function compileLogin(root: SpiderPath): LoginPlan | undefined {
  const { login, cookies } = root.context.spider;
  if (!login) return undefined;
  const spiderPath = root.at('login');
  if (cookies === false)
    root.at('cookies').error('conflict', 'a `login` is kept in cookies; remove `cookies: false`, or the `login`');
  const template = compileTemplate(login.url, { secrets: true }, spiderPath.at('url'));
  const url = toStartUrl(template.url());
  const isSecret = template.names.some((name) => name.startsWith('secrets.'));
  const shown = template.fixed && !isSecret ? template.url() : login.url;
  if (!url && template.fixed) spiderPath.at('url').error('url', whyNoStartUrl(shown).replace('start URL', 'URL'));
  spiderPath.addResource(
    'service',
    `login at ${shown}, which is sent ${Object.keys(login.fields).join(', ') || 'no fields'}`,
  );
  const fill = (name: string, value: unknown) =>
    compileTemplate(String(value), { secrets: true }, spiderPath.at('fields', name)).text();
  return {
    url: url ?? '',
    form: login.form === undefined ? undefined : compileSelector(login.form, spiderPath.at('form')),
    fields: new Map(Object.entries(login.fields).map(([name, value]) => [name, fill(name, value)])),
    success: compileSelector(login.success, spiderPath.at('success')),
    // The rules compile it too, and report its mistakes.
    expired: login.expired === undefined ? undefined : compileSelector(login.expired, new SpiderPath(root.context)),
  };
}
