// Checks and compiles the `render` key of each rule.
import { didYouMean } from '../../core/suggest.ts';
import { compileCss } from '../../documents/css.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import { writablePath } from '../../spec/file-paths.ts';
import type { Action, Paginate, Render, Rule } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';

const SCROLLS_FOR_TRUE = 100;
const MODIFIERS = ['Shift', 'Control', 'Alt', 'Meta'];
const NAMED_KEYS = [
  ...'Enter Tab Escape Space Backspace Delete Insert Home End PageUp PageDown'.split(' '),
  ...['Up', 'Down', 'Left', 'Right'].map((way) => `Arrow${way}`),
  ...Array.from({ length: 12 }, (_, index) => `F${index + 1}`),
];

type ActionKind =
  | { kind: 'wait_for'; selector: string }
  | { kind: 'click'; selector: string }
  | { kind: 'fill' | 'select'; selector: string; text: string }
  | { kind: 'press'; key: string }
  | { kind: 'scroll'; times: number }
  | { kind: 'screenshot'; path: string; isFolder: boolean };

/** An `optional` action is left out if its selector finds nothing. */
export type BrowserAction = ActionKind & { optional?: true };

/** `paginate.click`, or without `click`, `paginate.scroll`. */
export interface ListPaging {
  click: string | undefined;
  max: number | undefined;
}

export interface RenderPlan {
  paging?: ListPaging | undefined;
  waitFor: string | undefined;
  actions: BrowserAction[];
  blocked: ReadonlySet<string>;
}

function checkSelector(selector: string, spiderPath: SpiderPath): string {
  const { attr, ownText } = compileCss(selector, spiderPath);
  if (attr !== undefined || ownText)
    spiderPath.error('selector', 'this selector must find an element; leave out `::text` or `::attr()`');
  return selector;
}

function checkKey(written: string, spiderPath: SpiderPath): string {
  const parts = written.split(/\+(?!$)/);
  const key = parts.pop() ?? '';
  const modifier = parts.find((part) => !MODIFIERS.includes(part));
  if (modifier !== undefined) {
    const hint = didYouMean(modifier, MODIFIERS) || `; these are ${MODIFIERS.join(', ')}`;
    spiderPath.error('value', `\`${modifier}\` is no key to hold down${hint}`);
  } else if (!/^[ -~]$/.test(key) && !NAMED_KEYS.includes(key)) {
    const hint = didYouMean(key, NAMED_KEYS) || '; write one character, or a name such as `Enter`; `fill` types text';
    spiderPath.error('value', `unknown key \`${key}\`${hint}`);
  }
  return written;
}

function compileScreenshot(source: string, spiderPath: SpiderPath): BrowserAction {
  const template = compileTemplate(source, {}, spiderPath);
  if (!template.fixed) spiderPath.addResource('writes', source);
  const path = template.fixed ? writablePath(template.text(), spiderPath) : undefined;
  return { kind: 'screenshot', path: path ?? '', isFolder: !/\.png$/i.test(template.text()) };
}

function compileAction({ optional, ...action }: Action, spiderPath: SpiderPath): BrowserAction[] {
  const [kind, other] = Object.keys(action);
  if (other !== undefined)
    spiderPath
      .atKey(other)
      .error('conflict', `an action does one thing; give \`${other}\` an entry of its own in the list`);
  if (kind === undefined) spiderPath.error('conflict', '`optional` goes beside an action, such as `click`');
  const compiled = compileKind(action, spiderPath);
  if (optional && compiled.some((one) => !('selector' in one)))
    spiderPath.atKey('optional').warn('conflict', `\`${kind}\` has no selector, so it is never left out`);
  return optional ? compiled.map((one) => ({ ...one, optional })) : compiled;
}

function compileKind(action: Action, spiderPath: SpiderPath): BrowserAction[] {
  for (const kind of ['click', 'wait_for'] as const) {
    const selector = action[kind];
    if (selector !== undefined) return [{ kind, selector: checkSelector(selector, spiderPath.at(kind)) }];
  }
  if (action.press !== undefined) return [{ kind: 'press', key: checkKey(action.press, spiderPath.at('press')) }];
  if (action.screenshot !== undefined) return [compileScreenshot(action.screenshot, spiderPath.at('screenshot'))];
  if (action.scroll) return [{ kind: 'scroll', times: action.scroll === true ? SCROLLS_FOR_TRUE : action.scroll }];
  const kind = action.fill ? 'fill' : 'select';
  return Object.entries(action[kind] ?? {}).map(([selector, value]) => ({
    kind,
    selector: checkSelector(selector, spiderPath.at(kind).atKey(selector)),
    text: compileTemplate(
      String(value),
      { secrets: kind === 'fill', lookups: kind === 'fill' },
      spiderPath.at(kind, selector),
    ).text(),
  }));
}

function compileOne({ wait_for, actions, block }: Render, spiderPath: SpiderPath): RenderPlan {
  return {
    waitFor: wait_for === undefined ? undefined : checkSelector(wait_for, spiderPath.at('wait_for')),
    actions: spiderPath
      .at('actions')
      .each(actions)
      .flatMap(([action, at]) => compileAction(action, at)),
    blocked: new Set(block ?? DEFAULTS.render.block),
  };
}

function compilePaging({ render, paginate }: Rule, spiderPath: SpiderPath): ListPaging | undefined {
  const { click, scroll, max } = typeof paginate === 'object' ? paginate : ({} as Paginate);
  if (click === undefined && !scroll) return undefined;
  const key = click === undefined ? 'scroll' : 'click';
  if (!render) spiderPath.atKey(key).error('conflict', `\`${key}\` needs a browser; add \`render: true\` to this rule`);
  return { click: click === undefined ? undefined : checkSelector(click, spiderPath.at('click')), max };
}

/** The rules that render, by their index. `spiderPath` is the root. */
export function compileRender(root: SpiderPath): ReadonlyMap<number, RenderPlan> {
  const plans = new Map<number, RenderPlan>();
  for (const [index, [{ name, render, paginate }, spiderPath]] of root
    .at('rules')
    .each(root.context.spider.rules)
    .entries()) {
    const paging = compilePaging({ render, paginate }, spiderPath.at('paginate'));
    if (!render) continue;
    const label = name === undefined ? `rule ${index + 1}` : `rule \`${name}\``;
    spiderPath.addResource(
      'browser',
      `${label} runs its pages' scripts in Chromium; they may load from any public host`,
    );
    plans.set(index, { ...compileOne(render === true ? {} : render, spiderPath.at('render')), paging });
  }
  return plans;
}
