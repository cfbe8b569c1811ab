// Compiles a spider's rules into the plan that extracts rows and links from pages.
import { toList } from '../core/lists.ts';
import { parseSize } from '../core/units.ts';
import { type BodyOptions, encodingName, isBinaryType, isZipType } from '../documents/body.ts';
import { compileCss } from '../documents/css.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileMatch } from '../urls/match.ts';
import { columnsOfFields } from './fields/field.ts';
import { PageContext, Tracer } from './fields/page-context.ts';
import { compileInspector, type Inspector } from './inspect/inspect.ts';
import { type PageChecks, readPage } from './page.ts';
import type { NeedsRow } from './rules/found-links.ts';
import { ListViews, splitViews } from './rules/list-views.ts';
import { carriedOnFrom, outlineRules, type RuleOutline } from './rules/outline.ts';
import { type CompiledRule, compileNoRule, compileRule, expectsFile, fieldNamesOfRules } from './rules/rule.ts';
import { internalFieldsOf, shapesOf } from './rules/shapes.ts';
import type { ExtractionPlan, PageInput, PageResult, RulePlan } from './types.ts';
import { checkLocale, checkTimezone } from './values/types.ts';

export function bodyOptionsOf({ context: { spider } }: SpiderPath): BodyOptions {
  const { nesting, response_size: size } = { ...DEFAULTS.limits, ...spider.limits };
  const keepsRoutes = toList(spider.rules).some(({ render }) => render);
  return { keepsRoutes, encoding: spider.encoding, nesting, unpackedBytes: parseSize(size) };
}

function checkSettings(spiderPath: SpiderPath): void {
  const { encoding, locale, timezone } = spiderPath.context.spider;
  if (encoding !== undefined && encodingName(encoding) === undefined) {
    const hint = 'write a label such as `utf-8`, `windows-1252` or `shift_jis`';
    spiderPath.at('encoding').error('value', `unknown encoding \`${encoding}\`; ${hint}`);
  }
  if (locale !== undefined) checkLocale(locale, spiderPath.at('locale'));
  if (timezone !== undefined) checkTimezone(timezone, spiderPath.at('timezone'));
}

function planOf(outline: RuleOutline, { receivesCarry, paginator, ...rule }: CompiledRule): RulePlan {
  const { index, label, spec, spiderPath, byUrl, denies, followsLinks } = outline;
  return {
    index,
    label,
    matches: spec.match === undefined ? () => byUrl : compileMatch(spec.match, spiderPath.at('match')),
    denies,
    priority: spec.priority ?? (followsLinks || denies ? 0 : 1),
    fields: fieldNamesOfRules([outline]),
    internalFields: internalFieldsOf(outline),
    carriedFields: fieldNamesOfRules([outline, ...carriedOnFrom(outline)]),
    receivesCarry,
    followsLinks: rule.pageExtractors.length + rule.rowExtractors.length > 0,
    paginates: paginator !== undefined && !paginator.inBrowser,
    countsPages: paginator?.countsPages === true,
  };
}

function compileNeedsRow(outlines: RuleOutline[], rules: RulePlan[]): NeedsRow {
  const keyed = outlines.map(({ spec: { once } }) => typeof once === 'object' && /\{\{\s*item\./.test(once.key ?? ''));
  if (!keyed.includes(true)) return undefined;
  return (url, named) => keyed[named ?? rules.findIndex((rule) => rule.matches(url))] === true;
}

/** Compiles the rules of a spider. `spiderPath` is its root. */
export async function compileExtraction(spiderPath: SpiderPath): Promise<ExtractionPlan> {
  const { canonicalize, login } = spiderPath.context.spider;
  checkSettings(spiderPath);
  const outlines = outlineRules(spiderPath);
  const compiled: CompiledRule[] = [];
  const rules: RulePlan[] = [];
  const inspectors: Inspector[] = [];
  for (const outline of outlines) {
    const rule = await compileRule(outline, outlines);
    compiled.push(rule);
    rules.push(planOf(outline, rule));
    inspectors.push(await compileInspector(outline.spec, rule.each, spiderPath));
  }
  const noRule = compileNoRule(spiderPath);
  const options = bodyOptionsOf(spiderPath);
  const checks: PageChecks = {
    canonical: toList(canonicalize).some((entry) => 'rel_canonical' in entry && entry.rel_canonical),
    loggedOut: login?.expired === undefined ? undefined : compileCss(login.expired, spiderPath.at('login', 'expired')),
    needsRow: compileNeedsRow(outlines, rules),
  };
  const ruleOf = ({ request }: PageInput) => compiled[request.rule] ?? noRule;
  const noRuleInspector = await compileInspector({}, undefined, spiderPath);

  function trace(input: PageInput) {
    const tracer = new Tracer();
    const result = readPage(ruleOf(input), checks, new PageContext(input, options, tracer));
    return { result, traces: tracer.traces };
  }

  function extract(input: PageInput): PageResult {
    const page = new PageContext(input, options);
    const result = readPage(ruleOf(input), checks, page);
    if (!input.inspect) return result;
    const inspect = inspectors[input.request.rule] ?? noRuleInspector;
    result.clues = inspect(page, result, () => trace(input).traces);
    return result;
  }

  /** A response may hold several views of a list. What comes beside the result is that of the first. */
  function readViews<Read extends { result: PageResult }>(input: PageInput, read: (view: PageInput) => Read): Read {
    const [first, ...others] = ruleOf(input).paginator?.inBrowser ? splitViews(input.response) : [];
    if (!first || others.length === 0) return read(input);
    const views = new ListViews();
    const ofFirst = read({ ...input, response: first });
    views.add(ofFirst.result);
    for (const response of others) views.add(read({ ...input, response }).result);
    return { ...ofFirst, result: views.result };
  }

  return {
    rules,
    shapes: shapesOf(outlines, (rule) => columnsOfFields(rule.spec.scrape ?? {}, rule.spiderPath.at('scrape'))),
    statNames: [...new Set(outlines.flatMap(({ spec }) => Object.keys(spec.stats ?? {})))],
    needsBody(request, head) {
      const rule = compiled[request.rule] ?? noRule;
      return rule.use.json || !isBinaryType(head) || (isZipType(head) && expectsFile(rule, request));
    },
    extract: (input) => readViews(input, (view) => ({ result: extract(view) })).result,
    trace: (input) => readViews(input, trace),
  };
}
