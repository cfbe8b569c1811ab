// Formats the results of `crawl repair`, and the diff of its fixes.
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { type Paint, printable } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { yamlValue } from '../infer/yaml-text.ts';
import type { EarlierResults } from './earlier-results.ts';
import type { RepairResult } from './result.ts';

export function describeEarlierResults({ tests, runs }: EarlierResults): string {
  return [...(tests > 0 ? [count(tests, 'test')] : []), ...runs.map((id) => `run ${id}`)].join(' and ');
}

/** Each result at its place, such as `shop.yaml:12`, as `crawl validate` shows a problem. */
export function describeResults(results: RepairResult[], places: string[], paint: Paint): string[] {
  return results.map(({ name, symptom, explanation, fix }, index) => {
    const outcome =
      fix === undefined
        ? `${paint('yellow', 'not mended:')} `
        : `${paint('green', 'mend:')} ${printable(yamlValue(fix))}\n  `;
    return `${printable(`${places[index]}: \`${name}\` ${symptom}.`)}\n  ${outcome}${printable(explanation)}`;
  });
}

/** The results as `--json` gives them. `mend` is the new value as YAML, or null for what is left. */
export function resultsAsJson(results: RepairResult[], places: string[]) {
  return results.map(({ name, symptom, explanation, fix }, index) => ({
    name,
    place: places[index] ?? '',
    symptom,
    mend: fix === undefined ? null : yamlValue(fix),
    explanation,
  }));
}

/** A unified diff. For a terminal it is coloured and made safe; for a pipe it is exact, so that `patch` takes it. */
export function diffOf(file: string, before: string, after: string, stream: { isTTY?: boolean }, paint: Paint): string {
  const patch = createTwoFilesPatch(file, file, before, after, undefined, undefined, {
    context: 3,
    headerOptions: FILE_HEADERS_ONLY,
  });
  if (!stream.isTTY) return patch;
  const styles = { '+': 'green', '-': 'red', '@': 'cyan' } as const;
  const lines = patch.split(/\r?\n/).map((line) => {
    const style = styles[line[0] as keyof typeof styles];
    return style ? paint(style, printable(line)) : printable(line);
  });
  return lines.join('\n');
}
