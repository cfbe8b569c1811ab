// Compiles one field outside any rule, so that a selector can be tried on a page.
import type { Json } from '../core/json.ts';
import type { Field } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { bodyOptionsOf } from './compile.ts';
import { compileEach, rowKindsOf } from './fields/each.ts';
import { compileField } from './fields/field.ts';
import { PageContext, Tracer } from './fields/page-context.ts';
import type { FieldTrace, PageInput } from './types.ts';

/** One value for each row, or one for the page. In the traces, the field is named `field`. */
export type Probe = (page: PageInput) => { values: Json[]; traces: FieldTrace[] };

/** Compiles one field outside any rule, to try a candidate on a page. Problems are reported at `each` and `field`. */
export async function compileProbe(
  { each, field }: { each?: Field; field: Field },
  spiderPath: SpiderPath,
): Promise<Probe> {
  const context = { path: 'field', inRow: false, rows: [], item: [], use: { json: false, markup: false } };
  const findRows = each === undefined ? undefined : await compileEach(each, context, spiderPath.at('each'));
  const { read } = await compileField(
    field,
    { ...context, inRow: each !== undefined, rows: rowKindsOf(each) },
    spiderPath.at('field'),
  );
  return (input) => {
    const tracer = new Tracer();
    const page = new PageContext(input, bodyOptionsOf(spiderPath), tracer);
    const values = (findRows?.(page) ?? [page.pageRow]).map((row, index) => {
      tracer.row = index;
      return page.within(row, read);
    });
    return { values, traces: tracer.traces };
  };
}
