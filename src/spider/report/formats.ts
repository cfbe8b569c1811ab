// Prints the result of `crawl validate` as text, JSON, GitHub annotations or SARIF.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { stringify } from 'yaml';
import { mapStrings, stringifyJson } from '../../core/json.ts';
import { hidePasswords } from '../../core/secrets.ts';
import { type Paint, printable, printableLines } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { VERSION } from '../../core/version.ts';
import { type Diagnostic, formatDiagnostic, isError } from '../diagnostics.ts';
import type { LoadedSpider } from '../load.ts';
import type { Explanation } from './explain.ts';

export interface FileReport {
  file: string;
  diagnostics: Diagnostic[];
  explanation?: Explanation;
  merged?: MergedSpider | undefined;
}

/** A spider as it is once its parents are merged in. */
interface MergedSpider {
  extends: string[];
  spider: unknown;
}

export function mergedSpiderOf({ parents = [], spider }: LoadedSpider): MergedSpider {
  return { extends: parents.map(({ file }) => file), spider: mapStrings(spider, hidePasswords) };
}

function formatMerged(file: string, merged: MergedSpider, paint: Paint): string {
  const heading = `${file}, merged with ${merged.extends.join(' and ')}`;
  const yaml = stringify(merged.spider, { lineWidth: 0 }).trimEnd();
  return `${paint('bold', printable(heading))}\n${printableLines(yaml).replace(/^/gm, '  ')}`;
}

const diagnosticsOf = (reports: FileReport[]) => reports.flatMap(({ diagnostics }) => diagnostics);
const toJson = (value: unknown) => printableLines(stringifyJson(value, 2));

function summaryLine(reports: FileReport[]): string {
  const all = diagnosticsOf(reports);
  const errors = all.filter(isError).length;
  const warnings = all.length > errors ? count(all.length - errors, 'warning') : '';
  const only = reports.length === 1 ? printable(reports[0]?.file ?? '') : undefined;
  const spiders = count(reports.length, 'spider');
  if (errors === 0) return `${only ? `${only} is` : `${spiders} are`} valid${warnings && `, with ${warnings}`}`;
  const invalid = reports.filter(({ diagnostics }) => diagnostics.some(isError)).length;
  return `${count(errors, 'error')}${warnings && ` and ${warnings}`} in ${only ?? `${invalid} of ${spiders}`}`;
}

function formatExplanation(file: string, explanation: Explanation, paint: Paint): string {
  const width = Math.max(...Object.keys(explanation).map(({ length }) => length));
  const rows = Object.entries(explanation).flatMap(([topic, lines]) =>
    (lines.length > 0 ? lines : ['none']).map(
      (line, index) => `  ${paint('cyan', (index === 0 ? topic : '').padEnd(width))}  ${printable(line)}`,
    ),
  );
  return [paint('bold', printable(file)), ...rows].join('\n');
}

function text(reports: FileReport[], paint: Paint): string {
  const blocks = reports.flatMap(({ file, diagnostics, explanation, merged }) => [
    ...diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, paint)),
    ...(explanation ? [formatExplanation(file, explanation, paint)] : []),
    ...(merged ? [formatMerged(file, merged, paint)] : []),
  ]);
  return [...blocks, paint(diagnosticsOf(reports).some(isError) ? 'red' : 'green', summaryLine(reports))].join('\n\n');
}

function json(reports: FileReport[]): string {
  return toJson({
    valid: !diagnosticsOf(reports).some(isError),
    files: reports.map(({ file, diagnostics, explanation, merged }) => ({
      file,
      valid: !diagnostics.some(isError),
      explanation,
      ...merged,
    })),
    diagnostics: diagnosticsOf(reports).map(({ excerpt, ...diagnostic }) => ({ ...diagnostic, source: excerpt?.text })),
  });
}

/** Code hosts want paths from the root of the checkout, with forward slashes. */
const fromHere = (file: string) => path.relative('.', file).split(path.sep).join('/');

/** Workflow commands, which GitHub Actions shows as annotations. */
function github(reports: FileReport[]): string {
  const data = (value: string) => printable(value).replaceAll('%', '%25');
  const property = (value: string) => data(value).replaceAll(':', '%3A').replaceAll(',', '%2C');
  const commands = diagnosticsOf(reports).map(
    ({ severity, file, line, column, endColumn, code, message }) =>
      `::${severity} file=${property(fromHere(file))},line=${line},col=${column},endColumn=${endColumn},title=${code}::${data(message)}`,
  );
  return [...commands, summaryLine(reports)].join('\n');
}

function uriOf(file: string): string {
  const relative = fromHere(file);
  return relative.startsWith('../') ? pathToFileURL(file).href : relative.split('/').map(encodeURIComponent).join('/');
}

/** SARIF 2.1.0. */
function sarif(reports: FileReport[]): string {
  const diagnostics = diagnosticsOf(reports);
  const rules = [...new Set(diagnostics.map(({ code }) => code))].map((id) => ({ id }));
  const results = diagnostics.map(({ severity, file, line, column, endColumn, code, message }) => ({
    ruleId: code,
    level: severity,
    message: { text: message },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: uriOf(file) },
          region: { startLine: line, startColumn: column, endColumn },
        },
      },
    ],
  }));
  return toJson({
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      { tool: { driver: { name: 'spiderfile', version: VERSION, rules } }, columnKind: 'utf16CodeUnits', results },
    ],
  });
}

export const REPORT_FORMATS = { text, json, github, sarif };
