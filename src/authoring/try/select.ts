// `crawl try --select`: one selector on one page.

import { UsageError } from '../../core/errors.ts';
import type { Json } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { printable } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { compileProbe } from '../../extract/probe.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import { SpiderPath } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import { isError } from '../../spider/diagnostics.ts';
import type { LoadedPage } from '../page-loader.ts';
import { showValue, someOf, type TextStyle } from './lines.ts';
import { concealed, type PageSummary, pageSummaryOf } from './page-report.ts';
import { pageLines } from './page-report-text.ts';

const MOST_MATCHES = 20;

export interface Selection extends PageSummary {
  selector: string;
  matches: Json[];
  notes: string[];
}

function everyMatchOf(selector: string): FieldOptions {
  if (selector.startsWith('$')) return { json: selector, all: true };
  return /^(\/|\.\/|\()/.test(selector) ? { xpath: selector, all: true } : { css: selector, all: true };
}

/** A selector that is not valid is a UsageError. */
export async function compileSelection(plan: Plan, selector: string): Promise<(page: LoadedPage) => Selection> {
  const spiderPath = new SpiderPath(plan.context);
  const probe = await compileProbe({ field: everyMatchOf(selector.trim()) }, spiderPath);
  const errors = spiderPath.report.problems.filter(isError);
  if (errors.length > 0) throw new UsageError(errors.map(({ message }) => `--select: ${message}`).join('\n'));
  return (page) => {
    const { values, traces } = probe(page);
    const [matches, notes] = [toList(values[0] ?? undefined), traces.flatMap((trace) => trace.notes)];
    return concealed(plan, { ...pageSummaryOf(plan, page), selector, matches, notes });
  };
}

export function selectionText(selection: Selection, style: TextStyle): string {
  const { selector, matches, notes } = selection;
  const width = Math.max(3, String(matches.length).length + 2);
  const show = ([index, match]: [number, Json]) =>
    `${style.paint('dim', String(index + 1).padStart(width))}  ${showValue(match, width + 2, style)}`;
  return [
    ...pageLines(selection, style),
    '',
    `${style.paint('bold', count(matches.length, 'match', 'matches'))} for \`${printable(selector)}\``,
    ...someOf([...matches.entries()], MOST_MATCHES, '  ', style, show),
    ...notes.map((note) => `  ${style.paint('yellow', printable(note))}`),
  ].join('\n');
}
