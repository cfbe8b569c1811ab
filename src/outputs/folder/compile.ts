// Compiles a `folder` output.
import type { Column } from '../../core/item.ts';
import { SecretMask } from '../../core/secrets.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import { checkField } from '../../spec/field-names.ts';
import { writablePath } from '../../spec/file-paths.ts';
import type { FolderOutput } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate, type Template } from '../../spec/template.ts';
import type { OutputPlan } from '../types.ts';

export interface FolderPlan {
  /** Absolute, with links resolved. */
  folder: string;
  label: string;
  spiderName: string;
  field: string;
  format: NonNullable<FolderOutput['format']>;
  /** One for each level of the name. Undefined if the name comes from the URL. */
  name: Template[] | undefined;
  /** For the page's URL, which may hold a secret. */
  conceal(text: string): string;
}

/** Only a slash that is written out makes a folder: one in a scraped value does not. */
function compileName(source: string, fields: string[], spiderPath: SpiderPath): Template[] {
  const levels = source.split('/');
  if (levels.some((level) => level === '' || level.startsWith('.') || level.includes('\\')))
    spiderPath.error(
      'file',
      'a name stays inside the folder: none of its parts may be empty, start with `.` or hold `\\`',
    );
  const templates = levels.map((level) => compileTemplate(level, { item: fields, extra: ['page.url'] }, spiderPath));
  if (!templates.some(({ names }) => names.some((name) => /^(item|page)\./.test(name))))
    spiderPath.warn('template', 'every item gets this same name; put a field in it, as in `{{ item.title }}`');
  return templates;
}

/** `name` is the folder's, filled in. */
export function compileFolder(
  output: FolderOutput,
  name: string,
  columns: Column[],
  spiderPath: SpiderPath,
): OutputPlan {
  const fields = columns.map((column) => column.name);
  checkField(output.field, fields, spiderPath.at('field'));
  const plan: FolderPlan = {
    folder: writablePath(name, spiderPath.at('folder')) ?? '',
    label: name.endsWith('/') ? name : `${name}/`,
    spiderName: spiderPath.context.spider.name,
    conceal: new SecretMask(spiderPath.context.secrets).conceal,
    field: output.field,
    format: output.format ?? DEFAULTS.folder_output.format,
    name: output.name === undefined ? undefined : compileName(output.name, fields, spiderPath.at('name')),
  };
  return {
    label: plan.label,
    kinds: ['item'],
    create: async (context) => (await import('./folder.ts')).folderOutput(plan, context),
  };
}
