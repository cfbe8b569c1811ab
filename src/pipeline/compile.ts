// Compiles a spider's `pipeline` into one function, from the table of steps.
import type { ItemShape } from '../core/item.ts';
import type { Step } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';
import { compileDownload } from './download.ts';
import { compileExplode, compileOmit, compilePick, compileRename, compileTransform } from './edits.ts';
import { compileDedupe, compileFilter, compileRequire } from './filters.ts';
import { removingInternal } from './internal.ts';
import { compileSet } from './set.ts';
import type { CompiledStep, ItemHandler, StepInput } from './step.ts';
import type { DownloadPlan, Pipeline } from './types.ts';

type Steps = Required<Step>;
type Compilers = {
  [Name in keyof Steps]: (written: Steps[Name], input: StepInput) => CompiledStep | Promise<CompiledStep>;
};

const COMPILERS: Compilers = {
  require: compileRequire,
  keep_if: (condition, input) => compileFilter('keep_if', condition, input),
  drop_if: (condition, input) => compileFilter('drop_if', condition, input),
  dedupe: compileDedupe,
  set: compileSet,
  transform: compileTransform,
  rename: compileRename,
  pick: compilePick,
  omit: compileOmit,
  explode: compileExplode,
  validate: async (schema, input) => (await import('./validate.ts')).compileValidate(schema, input),
  download: compileDownload,
};

const compileStep = <Name extends keyof Steps>(name: Name, step: Steps, input: StepInput) =>
  COMPILERS[name](step[name], input);

/** Joins the steps into one function, and follows the fields through them so that unknown names are errors. */
export async function compilePipeline(scraped: ItemShape[], root: SpiderPath): Promise<Pipeline> {
  let shapes = scraped;
  const steps: CompiledStep[] = [];
  const exploded = { count: 0 };
  const downloads = new Map<number, DownloadPlan>();
  for (const [written, spiderPath] of root.at('pipeline').each(root.context.spider.pipeline)) {
    const [name] = Object.keys(written) as [keyof Steps];
    const input = { shapes, index: steps.length, spiderPath: spiderPath.at(name), exploded };
    const step = await compileStep(name, written as Steps, input);
    if (step.download) downloads.set(steps.length, step.download);
    shapes = step.shapes ?? shapes;
    steps.push(step);
  }
  const end = removingInternal(shapes);
  const keep = end.chainTo((item, context) => context.keep(item));
  const handlers: ItemHandler[] = [];
  for (const step of steps.toReversed()) handlers.unshift(step.chainTo(handlers[0] ?? keep));
  const run: Pipeline['run'] = (item, context, from = 0) => {
    exploded.count = 0;
    (handlers[from] ?? keep)(item, context);
  };
  return { run, shapes: end.shapes, downloads };
}
