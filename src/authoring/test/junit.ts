// The JUnit XML that CI servers read: a suite for each spider, and a case for each test.
import { printableLines } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { XML_DECLARATION, xmlText } from '../../outputs/formats/markup.ts';
import type { Style } from '../try/lines.ts';
import { detailLines } from './report.ts';
import type { SuiteResult, TestResult } from './suite.ts';

const PLAIN: Style = { paint: (_style, text) => text, width: 1000, all: false };

interface Case {
  name: string;
  seconds: number;
  trouble?: { kind: 'failure' | 'error' | 'skipped'; message: string; text: string };
}

const escaped = (text: string) => xmlText(printableLines(text)).replaceAll('"', '&quot;');

function caseOf(test: TestResult): Case {
  const { url: name, seconds, status, error, differences } = test;
  if (status === 'passed' || status === 'updated') return { name, seconds };
  const message = error?.split('\n')[0] ?? count(differences.length, 'difference');
  const text = detailLines(test, '', PLAIN).join('\n');
  return { name, seconds, trouble: { kind: status === 'failed' ? 'failure' : 'error', message, text } };
}

function casesOf({ file: name, error, tests }: SuiteResult): Case[] {
  if (error !== undefined)
    return [{ name, seconds: 0, trouble: { kind: 'error', message: 'the spider is not valid', text: error } }];
  if (tests.length > 0) return tests.map(caseOf);
  return [{ name, seconds: 0, trouble: { kind: 'skipped', message: 'the spider has no tests', text: '' } }];
}

function totals(cases: readonly Case[]): string {
  const amountOf = (kind: string) => cases.filter(({ trouble }) => trouble?.kind === kind).length;
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  const troubles = `failures="${amountOf('failure')}" errors="${amountOf('error')}" skipped="${amountOf('skipped')}"`;
  return `tests="${cases.length}" ${troubles} time="${time}"`;
}

function suiteLines(suite: SuiteResult): string[] {
  const [cases, file] = [casesOf(suite), escaped(suite.file)];
  const lines = cases.flatMap(({ name, seconds, trouble }) => {
    const open = `    <testcase name="${escaped(name)}" classname="${file}" file="${file}" time="${seconds.toFixed(3)}"`;
    if (!trouble) return [`${open}/>`];
    const { kind, message, text } = trouble;
    return [`${open}>`, `      <${kind} message="${escaped(message)}">${escaped(text)}</${kind}>`, '    </testcase>'];
  });
  return [`  <testsuite name="${file}" ${totals(cases)}>`, ...lines, '  </testsuite>'];
}

export const junitReport = (suites: readonly SuiteResult[]): string =>
  [
    `${XML_DECLARATION}<testsuites name="crawl test" ${totals(suites.flatMap(casesOf))}>`,
    ...suites.flatMap(suiteLines),
    '</testsuites>\n',
  ].join('\n');
