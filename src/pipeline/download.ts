// Compiles the `download` step, which holds an item back until its files are saved.
import { parseSize } from '../core/units.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import { writablePath } from '../spec/file-paths.ts';
import type { Download } from '../spec/spider.generated.ts';
import { compileTemplate } from '../spec/template.ts';
import { putColumn } from './edits.ts';
import { type CompiledStep, checkNewField, checkWholeField, hasColumn, type StepInput } from './step.ts';

export function compileDownload(written: Download, { shapes, index, spiderPath }: StepInput): CompiledStep {
  const { field, to, into = `${field}_file`, max_size } = { ...DEFAULTS.download, ...written };
  checkWholeField(field, shapes, spiderPath.at('field'));
  checkNewField(into, spiderPath.at('into'));
  if (written.into === undefined && shapes.some((shape) => hasColumn(shape, field) && hasColumn(shape, into)))
    spiderPath.error('conflict', `the saved files would replace the field \`${into}\`; name another with \`into\``);
  const template = compileTemplate(to, {}, spiderPath.at('to'));
  const folder = template.fixed ? writablePath(template.text(), spiderPath.at('to')) : undefined;
  if (!template.fixed) spiderPath.addResource('writes', to);
  return {
    download: { field, into, folder: folder ?? '', maxBytes: parseSize(max_size) },
    shapes: shapes.map((shape) =>
      hasColumn(shape, field) ? { ...shape, columns: putColumn(shape.columns, into, 'json') } : shape,
    ),
    chainTo: (next) => (item, context) =>
      Object.hasOwn(item, field) ? context.download(item, index) : next(item, context),
  };
}
