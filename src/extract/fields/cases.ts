// Compiles a field's `cases`, of which the first whose condition holds gives the value.
import type { Json } from '../../core/json.ts';
import { compileCases } from '../../spec/cases.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { type CompiledField, compileField } from './field.ts';
import { type FieldContext, type Find, NOTHING } from './find.ts';
import { hasSelector, spread } from './source.ts';

/** `all`, if it stands beside the cases, holds for each of them. */
export async function casesSource(
  cases: FieldOptions[],
  all: boolean,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<Find> {
  const choose = compileCases(cases, context, spiderPath);
  const fields: CompiledField<Json>[] = [];
  for (const [{ when: _when, ...field }, at] of spiderPath.each(cases)) {
    const searches = hasSelector(field) || field.cases !== undefined;
    fields.push(await compileField({ all: all && searches, ...field }, context, at));
  }
  return (scope, page) => {
    const chosen = choose(page.templateValues().item);
    const field = fields[chosen];
    page.tracer?.note(context.path, field ? `case ${chosen + 1} holds` : 'no case holds');
    if (!field) return NOTHING;
    page.chosenCase = cases[chosen];
    const value = field.read(scope, page);
    return all ? spread(value, page, all) : [value];
  };
}
