// The JUnit XML that CI servers read: a suite for each spider, and a case for each test.
import { printableLines } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { XML_DECLARATION, xmlText } from '../../outputs/formats/markup.ts';
import type { TextStyle } from '../try/lines.ts';
import { detailLines } from './report.ts';
import type { SuiteResult, TestResult } from './suite.ts';

const PLAIN: TextStyle = { paint: (_style, text) => text, width: 1000, all: false };

interface JunitCase {
  name: string;
  seconds: number;
  notPassed?: { kind: 'failure' | 'error' | 'skipped'; message: string; text: string };
}

const escaped = (text: string) => xmlText(printableLines(text)).replaceAll('"', '&quot;');

function caseOf(test: TestResult): JunitCase {
  const { url: name, seconds, status, error, differences } = test;
  if (status === 'passed' || status === 'updated') return { name, seconds };
  const message = error?.split('\n')[0] ?? count(differences.length, 'difference');
  const text = detailLines(test, '', PLAIN).join('\n');
  return { name, seconds, notPassed: { kind: status === 'failed' ? 'failure' : 'error', message, text } };
}

function casesOf({ file: name, error, tests }: SuiteResult): JunitCase[] {
  if (error !== undefined)
    return [{ name, seconds: 0, notPassed: { kind: 'error', message: 'the spider is not valid', text: error } }];
  if (tests.length > 0) return tests.map(caseOf);
  return [{ name, seconds: 0, notPassed: { kind: 'skipped', message: 'the spider has no tests', text: '' } }];
}

function totals(cases: readonly JunitCase[]): string {
  const amountOf = (kind: string) => cases.filter(({ notPassed }) => notPassed?.kind === kind).length;
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  const counts = `failures="${amountOf('failure')}" errors="${amountOf('error')}" skipped="${amountOf('skipped')}"`;
  return `tests="${cases.length}" ${counts} time="${time}"`;
}

function suiteLines(suite: SuiteResult): string[] {
  const [cases, file] = [casesOf(suite), escaped(suite.file)];
  const lines = cases.flatMap(({ name, seconds, notPassed }) => {
    const open = `    <testcase name="${escaped(name)}" classname="${file}" file="${file}" time="${seconds.toFixed(3)}"`;
    if (!notPassed) return [`${open}/>`];
    const { kind, message, text } = notPassed;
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
