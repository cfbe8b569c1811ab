// `crawl repair`: compares the live site with the spider's earlier results, then reports and writes fixes.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, UsageError } from '../../core/errors.ts';
import { mapStrings, stringifyJson } from '../../core/json.ts';
import { SecretMask } from '../../core/secrets.ts';
import { shellWord } from '../../core/shell.ts';
import { painter, printable, printableLines } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { userFileEncoding } from '../../core/user-file.ts';
import type { Plan } from '../../spider/compile.ts';
import { keyLocator, type LoadedSpider, loadSpider, parseSpider } from '../../spider/load.ts';
import { uniqueBy } from '../infer/lists.ts';
import { PageLoader, planWithLookups } from '../page-loader.ts';
import { replaceFile } from '../test/files.ts';
import { editedBytes } from '../test/spider-edit.ts';
import { type EarlierResults, readEarlierResults } from './earlier-results.ts';
import { applyEdits, planEdits } from './edit.ts';
import { inOwnFile } from './inherited.ts';
import { LivePages } from './live-pages.ts';
import { repairRule } from './repair-rule.ts';
import { describeEarlierResults, describeResults, diffOf, resultsAsJson } from './report.ts';
import type { RepairResult } from './result.ts';

const FAILURES_SHOWN = 3;

interface RepairOptions {
  params?: Record<string, string>;
  stateDir: string;
  write?: boolean;
  json?: boolean;
  allowPrivateNetwork?: boolean;
}

/** Rules that rows are carried to come last, since their pages are known only through those rows. */
async function repairRules(plan: Plan, earlier: EarlierResults, live: LivePages): Promise<RepairResult[]> {
  const results: RepairResult[] = [];
  let { pages } = earlier;
  const pending = new Set(plan.extraction.rules.filter(({ denies }) => !denies));
  while (pending.size > 0) {
    const waiting = [...pending];
    const isReady = ({ index }: { index: number }) => pages.some(({ rule }) => rule === index);
    const rule = waiting.find(({ receivesCarry }) => !receivesCarry) ?? waiting.find(isReady) ?? waiting[0];
    if (!rule) break;
    pending.delete(rule);
    const { results: found, carried } = await repairRule(rule.index, pages, live);
    results.push(...found);
    pages = uniqueBy([...pages, ...carried], ({ rule: index, url }) => `${index} ${url}`);
  }
  return results;
}

function closingMessage(
  { file }: LoadedSpider,
  results: RepairResult[],
  { tests }: EarlierResults,
  written: boolean,
): string {
  const fixed = results.filter(({ fix }) => fix !== undefined).length;
  const left = results.length - fixed;
  const spider = shellWord(file);
  if (results.length === 0) return 'Nothing is broken.';
  const byHand =
    left > 0
      ? [`${left} of ${results.length} must be mended by hand; \`crawl try ${spider} URL\` shows what a page gives.`]
      : [];
  if (fixed === 0) return ['Nothing was changed.', ...byHand].join(' ');
  if (!written) return [`Add --write to apply ${count(fixed, 'mend')}.`, ...byHand].join(' ');
  const then = left > 0 ? 'When the rest is mended, record' : 'Record';
  const record = `The tests hold the site's old pages, which the new selectors may not fit. ${then} today's with:\n  crawl test ${spider} --live --update`;
  return [[`Wrote ${count(fixed, 'mend')} to ${file}.`, ...byHand].join(' '), ...(tests > 0 ? [record] : [])].join(
    '\n',
  );
}

/** Gives whether the spider, as it is on disk afterwards, has nothing known to be broken. */
export async function repairSpider(file: string, options: RepairOptions): Promise<boolean> {
  const { params, stateDir, write = false, allowPrivateNetwork } = options;
  const loaded = await loadSpider(file, { params });
  const real = fs.realpathSync(file);
  const bytes = fs.readFileSync(real);
  const plan = await planWithLookups(loaded, { allowPrivateNetwork });
  const earlier = await readEarlierResults(loaded, plan, stateDir);
  if (earlier.pages.length === 0) {
    throw new UsageError(
      `${file} has no tests, and no finished run with items and these params in ${stateDir}, so its good values are not known.\n` +
        `While a spider works, run it or record a test: crawl test ${shellWord(file)} --record URL`,
    );
  }
  const loader = await PageLoader.open(plan, { allowPrivateNetwork });
  const live = new LivePages(plan, loader);
  const found = await repairRules(plan, earlier, live).finally(() => loader.close());
  const failures = live.failures.slice(0, FAILURES_SHOWN).map(({ message }) => `  ${printable(message)}`);
  if (live.compared + live.moved.length === 0)
    throw new CrawlError(['None of the earlier pages could be loaded.', ...failures].join('\n'));

  const { conceal } = new SecretMask(plan.context.secrets);
  // A page can put a secret into a label, and so into a selector.
  const harmless = found.map((result) => {
    const text = JSON.stringify(result.fix ?? '');
    return conceal(text) === text
      ? result
      : { ...result, fix: undefined, explanation: 'Its new selector would hold a secret.' };
  });
  const style = {
    json: path.extname(file).toLowerCase() === '.json',
    ascii: userFileEncoding(bytes) === 'windows-1252',
  };
  const { edits, results } = planEdits(loaded.text, inOwnFile(harmless, loaded), style);
  const places = found.map(({ path: keys }) => keys).map(keyLocator(loaded));
  const fixed = applyEdits(loaded.text, edits);
  await parseSpider(fixed, file, { params });
  if (write && edits.length > 0) {
    const edited = await editedBytes(bytes, (text) => applyEdits(text, edits));
    if (!edited || !bytes.equals(fs.readFileSync(real)))
      throw new CrawlError(
        `${file} was left as it is: it ${edited ? 'has changed meanwhile' : 'is not valid in its encoding'}.`,
      );
    replaceFile(real, edited, file);
  }

  const isWhole = results.every(({ fix }) => write && fix !== undefined);
  if (options.json) {
    const report = {
      file,
      pages: live.compared,
      tests: earlier.tests,
      runs: earlier.runs,
      failures: live.failures.map(({ message }) => message),
      results: resultsAsJson(results, places),
      diff: edits.length > 0 ? diffOf(file, loaded.text, fixed, { isTTY: false }, painter(process.stdout)) : '',
      written: write && edits.length > 0,
    };
    process.stdout.write(`${stringifyJson(mapStrings(report, conceal))}\n`);
    return isWhole;
  }

  const skipped =
    failures.length > 0 ? [`${count(live.failures.length, 'page')} could not be loaded:`, ...failures] : [];
  const opening = [
    `Compared ${count(live.compared, 'page')} with ${describeEarlierResults(earlier)}.`,
    ...skipped,
  ].join('\n');
  process.stderr.write(
    conceal(`${[opening, ...describeResults(results, places, painter(process.stderr))].join('\n\n')}\n\n`),
  );
  if (edits.length > 0) process.stdout.write(diffOf(file, loaded.text, fixed, process.stdout, painter(process.stdout)));
  process.stderr.write(
    `${edits.length > 0 ? '\n' : ''}${printableLines(closingMessage(loaded, results, earlier, write))}\n`,
  );
  return isWhole;
}
