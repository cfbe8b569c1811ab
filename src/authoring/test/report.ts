// Formats the results of `crawl test` for a terminal, and gives its exit code.
import type { Json } from '../../core/json.ts';
import { printable, printableLines } from '../../core/terminal.ts';
import { count, formatNumber } from '../../core/units.ts';
import { showValue, someOf, type TextStyle } from '../try/lines.ts';
import type { Difference } from './differences.ts';
import type { SuiteResult, TestResult } from './suite.ts';

const MOST_DIFFERENCES = 20;
const CONTEXT = 20;
const MARKS = {
  passed: ['green', 'ok     '],
  updated: ['cyan', 'updated'],
  failed: ['red', 'FAILED '],
  invalid: ['red', 'INVALID'],
  unreachable: ['red', 'ERROR  '],
} as const;

/** Long values that begin alike are shown from a little before where they part. */
function fromFirstChange(expected: Json, actual: Json, { all, width }: TextStyle): [Json, Json] {
  const areTexts = typeof expected === 'string' && typeof actual === 'string';
  if (all || !(areTexts || (Array.isArray(expected) && Array.isArray(actual)))) return [expected, actual];
  const [was, is] = [expected, actual] as [string | Json[], string | Json[]];
  let same = 0;
  while (same < was.length && same < is.length && was[same] === is[same]) same++;
  const cut = (value: string | Json[]) =>
    typeof value === 'string' ? `…${value.slice(same - CONTEXT).toWellFormed()}` : ['…', ...value.slice(same - 1)];
  const isLong = same > (areTexts ? CONTEXT : 1) && String(was.slice(0, same)).length > width / 3;
  return isLong ? [cut(was), cut(is)] : [was, is];
}

function differenceLines({ where, expected, actual }: Difference, margin: string, style: TextStyle): string[] {
  const { paint } = style;
  const line = (label: string, colour: 'red' | 'green', value: Json) =>
    `${margin}${paint(colour, label)} ${showValue(value, margin.length + label.length + 1, style)}`;
  if (actual === undefined) return [line(`${printable(where)} is missing:`, 'red', expected ?? null)];
  if (expected === undefined) return [line(`${printable(where)} is new:`, 'green', actual)];
  const [was, is] = fromFirstChange(expected, actual, style);
  return [margin + printable(where), line('  expected', 'red', was), line('  actual  ', 'green', is)];
}

export function detailLines({ differences, error }: TestResult, margin: string, style: TextStyle): string[] {
  if (error !== undefined) return error.split('\n').map((line) => margin + printable(line));
  return someOf(differences, MOST_DIFFERENCES, margin, style, (found) => differenceLines(found, margin, style));
}

export function suiteText({ file, error, tests }: SuiteResult, style: TextStyle): string {
  const { paint } = style;
  if (error !== undefined) return printableLines(error);
  if (tests.length === 0) return `${paint('bold', printable(file))} ${paint('yellow', 'has no tests')}`;
  const lines = tests.flatMap((test) => {
    const [colour, mark] = MARKS[test.status];
    return [`  ${paint(colour, mark)} ${printable(test.url)}`, ...detailLines(test, '    ', style)];
  });
  return [paint('bold', printable(file)), ...lines].join('\n');
}

export function summaryText(suites: readonly SuiteResult[], isLive: boolean): string {
  const tests = suites.flatMap((suite) => suite.tests);
  const amountOf = (status: string) => tests.filter((test) => test.status === status).length;
  const statuses = Object.keys(MARKS).filter((status) => amountOf(status) > 0);
  const amounts = statuses.map((status) => `${formatNumber(amountOf(status))} ${status}`).join(', ');
  const invalid = suites.filter(({ error }) => error !== undefined).length;
  const untested = suites.filter((suite) => suite.error === undefined && suite.tests.length === 0).length;
  const update = isLive
    ? 'If the site has changed for good, --live --update records it again.'
    : 'If the differences are meant, --update accepts them.';
  return [
    `${count(tests.length, 'test')}${amounts && `: ${amounts}`}.`,
    ...(invalid > 0 ? [`${count(invalid, 'spider is', 'spiders are')} not valid.`] : []),
    ...(untested > 0 ? [`${count(untested, 'spider has', 'spiders have')} no tests; add one with --record URL.`] : []),
    ...(tests.some(({ status, error }) => status === 'failed' && error === undefined) ? [update] : []),
  ].join('\n');
}

/** The first that applies: 2 for an invalid spider or test, 3 for a difference, 1 for a page that did not load. */
export function exitCodeOf(suites: readonly SuiteResult[]): number {
  const statuses = new Set(suites.flatMap(({ tests }) => tests.map(({ status }) => status)));
  if (statuses.has('invalid') || suites.some(({ error }) => error !== undefined)) return 2;
  return statuses.has('failed') ? 3 : Number(statuses.has('unreachable'));
}
