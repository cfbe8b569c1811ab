import type { Column, ItemShape } from '../core/item.ts';
import { toList } from '../core/lists.ts';
import { DEFAULTS } from '../spec/defaults.generated.ts';
import { writablePath } from '../spec/file-paths.ts';
import type { FileOutput, Output } from '../spec/spider.generated.ts';
import { SpiderPath } from '../spec/spider-path.ts';
import { compileTemplate } from '../spec/template.ts';
import { Claims, realFile } from './claims.ts';
import {
  type FileSpec,
  filePlan,
  formatOfFile,
  gzipConflict,
  isDevice,
  isGzipName,
  STANDARD_OUTPUT,
  unknownFormat,
} from './file-plan.ts';
import { compileFolder } from './folder/compile.ts';
import { compileRouting, type RoutingKeys } from './routing.ts';
import { compileFeed } from './rss/compile.ts';
import { compileService } from './services/compile.ts';
import type { OutputPlan } from './types.ts';

export { commandLineOutputs } from './command-line.ts';

type Entry = Exclude<Output, string>;

/** What each entry is compiled with. */
interface Scope {
  columns: Column[];
  claims: Claims;
  place: SpiderPath;
  /** The place of one of the entry's keys, which is the entry's own if it is only a file name. */
  at(key: string): SpiderPath;
}

/** A file's name, filled in. While a required param is absent, placeholders stand for themselves. */
function compileName(source: string, place: SpiderPath): { name: string; isKnown: boolean } {
  const template = compileTemplate(source, {}, place);
  return { name: template.fixed ? template.text() : source, isKnown: template.fixed };
}

type FileKeys = Pick<FileSpec, 'format' | 'mode'> & Partial<FileSpec>;

function planFile(name: string, keys: FileKeys, place: SpiderPath, { columns, claims }: Scope): OutputPlan {
  const isStandard = name === '-';
  const file = isStandard ? undefined : writablePath(name, place);
  const label = isStandard ? STANDARD_OUTPUT : name;
  const conflict = isStandard || file ? claims.claim(file, label) : undefined;
  const problem = conflict ?? gzipConflict(name, typeof keys.format === 'string' ? keys.format : 'rss', keys.mode);
  if (problem) place.error('conflict', problem);
  if (/[/\\]$/.test(name)) place.error('file', `\`${name}\` names a folder, not a file`);
  return filePlan({
    file,
    label,
    isCompressed: isGzipName(name),
    isDevice: file !== undefined && isDevice(file),
    escapeFormulas: DEFAULTS.file_output.escape_formulas,
    columns,
    context: place.context,
    ...keys,
  });
}

function compileFile(entry: FileOutput, scope: Scope): OutputPlan {
  const place = scope.at('file');
  const { name, isKnown } = compileName(entry.file, place);
  const { mode, escape_formulas: escapeFormulas } = { ...DEFAULTS.file_output, ...entry };
  const format = entry.format ?? (name === '-' ? 'jsonl' : formatOfFile(name));
  if (!format && (isKnown || !name.endsWith('}}'))) place.error('file', unknownFormat(name, 'give `format`'));
  if (entry.escape_formulas !== undefined && format && format !== 'csv' && format !== 'tsv')
    scope.place.atKey('escape_formulas').error('conflict', '`escape_formulas` is only for CSV and TSV');
  if (format === 'warc' && (entry.rule ?? entry.when ?? entry.changed) !== undefined)
    place.error('conflict', 'a WARC file holds responses, not items, so `rule`, `when` and `changed` do not apply');
  if (format === 'rss') return compileEntry({ rss: entry.file, mode }, scope, 'file');
  if (format !== 'sqlite') return planFile(name, { format: format ?? 'jsonl', mode, escapeFormulas }, place, scope);
  if (entry.mode) scope.place.atKey('mode').error('conflict', 'a database has no `mode`; write `sqlite:` with a `key`');
  return compileEntry({ sqlite: entry.file }, scope, 'file');
}

/** `nameKey` is the key that the user wrote the name under, where that is not the kind's own. */
function compileEntry(entry: Entry, scope: Scope, nameKey?: string): OutputPlan {
  const { columns, place, claims } = scope;
  const nameAt = (key: string) => scope.at(nameKey ?? key);
  if ('file' in entry) return compileFile(entry, scope);
  if ('warc' in entry) {
    const { name } = compileName(entry.warc, nameAt('warc'));
    return planFile(name, { format: 'warc', mode: entry.mode ?? DEFAULTS.warc_output.mode }, nameAt('warc'), scope);
  }
  if ('rss' in entry) {
    const keys = { format: compileFeed(entry, columns, place), mode: entry.mode ?? DEFAULTS.rss_output.mode };
    return planFile(compileName(entry.rss, nameAt('rss')).name, keys, nameAt('rss'), scope);
  }
  if ('folder' in entry) {
    const { name } = compileName(entry.folder, nameAt('folder'));
    const pattern = `${entry.name ?? '*'} as ${entry.format ?? DEFAULTS.folder_output.format}`;
    const conflict = claims.claim(`${realFile(place.context.cwd, name)}/${pattern}`, name);
    if (conflict) nameAt('folder').error('conflict', `${conflict}, with the same names`);
    return compileFolder(entry, name, columns, place);
  }
  if ('sqlite' in entry) {
    // The service reports the mistakes in the name.
    const { name } = compileName(entry.sqlite, new SpiderPath(place.context));
    const conflict = claims.claim(realFile(place.context.cwd, name), name, true);
    if (conflict) nameAt('sqlite').error('conflict', conflict);
  }
  return compileService(entry, columns, place);
}

/** The spider's `outputs`. With none, items go to standard output as JSON Lines. */
export function compileOutputs(shapes: ItemShape[], root: SpiderPath): OutputPlan[] {
  const { outputs, rules } = root.context.spider;
  const entries = root.at('outputs').each<Output>(toList(outputs).length > 0 ? outputs : '-');
  const claims = new Claims(root.context);
  const skipsOldPages = toList(rules).some(({ once }) => once);
  const labels = new Map<string, number>();
  return entries.map(([source, place]) => {
    const entry = typeof source === 'string' ? { file: source } : source;
    const at = (key: string) => (typeof source === 'string' ? place : place.at(key));
    const { columns, ...routing } = compileRouting(entry as RoutingKeys, shapes, place);
    const plan = compileEntry(entry, { columns, claims, place, at });
    if (skipsOldPages && plan.overwrites)
      place.warn(
        'conflict',
        `\`once\` skips the pages of earlier runs, so overwriting \`${plan.label}\` loses their items; use \`mode: append\``,
      );
    const count = (labels.get(plan.label) ?? 0) + 1;
    labels.set(plan.label, count);
    return { ...plan, ...routing, label: count > 1 ? `${plan.label} (${count})` : plan.label };
  });
}
