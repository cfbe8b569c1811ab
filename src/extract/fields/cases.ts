// Compiles a field's `cases`, of which the first whose condition holds gives the value.
import type { Json } from '../../core/json.ts';
import { compileCases } from '../../spec/cases.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { type CompiledField, compileField } from './field.ts';
import { type FieldContext, type Find, NOTHING } from './find.ts';

export async function casesSource(cases: FieldOptions[], context: FieldContext, spiderPath: SpiderPath): Promise<Find> {
  const choose = compileCases(cases, context, spiderPath);
  const fields: CompiledField<Json>[] = [];
  for (const [{ when: _when, ...field }, at] of spiderPath.each(cases))
    fields.push(await compileField(field, context, at));
  return (scope, page) => {
    const chosen = choose(page.templateValues().item);
    const field = fields[chosen];
    page.tracer?.note(context.path, field ? `case ${chosen + 1} holds` : 'no case holds');
    return field ? [field.read(scope, page)] : NOTHING;
  };
}
