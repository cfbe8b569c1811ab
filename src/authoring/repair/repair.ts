import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, UsageError } from '../../core/errors.ts';
import { SecretMask } from '../../core/secrets.ts';
import { painter, printable, printableLines } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { userFileEncoding } from '../../core/user-file.ts';
import type { Plan } from '../../spider/compile.ts';
import { type LoadedSpider, loadSpider, parseSpider } from '../../spider/load.ts';
import { uniqueBy } from '../infer/lists.ts';
import { shellWord } from '../infer/shell.ts';
import { PageLoader, planForPages } from '../page-loader.ts';
import { replaceFile } from '../test/files.ts';
import { editedBytes } from '../test/spider-edit.ts';
import { applyEdits, planEdits } from './edit.ts';
import type { RepairResult } from './findings.ts';
import { mendRule } from './mend-rule.ts';
import { type Past, readPast } from './past.ts';
import { describeFindings, describePast, diffOf } from './report.ts';
import { Today } from './today.ts';

const FAILURES_SHOWN = 3;

interface RepairOptions {
  params?: Record<string, string>;
  stateDir: string;
  write?: boolean;
  allowPrivateNetwork?: boolean;
}

/** Rules that rows are carried to come last, since their pages are known only through those rows. */
async function examine(plan: Plan, past: Past, today: Today): Promise<RepairResult[]> {
  const findings: RepairResult[] = [];
  let { pages } = past;
  const pending = new Set(plan.extraction.rules.filter(({ denies }) => !denies));
  while (pending.size > 0) {
    const waiting = [...pending];
    const isReady = ({ index }: { index: number }) => pages.some(({ rule }) => rule === index);
    const rule = waiting.find(({ receivesCarry }) => !receivesCarry) ?? waiting.find(isReady) ?? waiting[0];
    if (!rule) break;
    pending.delete(rule);
    const { findings: found, carried } = await mendRule(rule.index, pages, today);
    findings.push(...found);
    pages = uniqueBy([...pages, ...carried], ({ rule: index, url }) => `${index} ${url}`);
  }
  return findings;
}

function lastWords({ file }: LoadedSpider, findings: RepairResult[], { tests }: Past, written: boolean): string {
  const mended = findings.filter(({ mend }) => mend !== undefined).length;
  const left = findings.length - mended;
  const spider = shellWord(file);
  if (findings.length === 0) return 'Nothing is broken.';
  const byHand =
    left > 0
      ? [`${left} of ${findings.length} must be mended by hand; \`crawl try ${spider} URL\` shows what a page gives.`]
      : [];
  if (mended === 0) return ['Nothing was changed.', ...byHand].join(' ');
  if (!written) return [`Add --write to apply ${count(mended, 'mend')}.`, ...byHand].join(' ');
  const then = left > 0 ? 'When the rest is mended, record' : 'Record';
  const record = `The tests hold the site's old pages, which the new selectors may not fit. ${then} today's with:\n  crawl test ${spider} --live --update`;
  return [[`Wrote ${count(mended, 'mend')} to ${file}.`, ...byHand].join(' '), ...(tests > 0 ? [record] : [])].join(
    '\n',
  );
}

/** Gives whether the spider, as it is on disk afterwards, has nothing known to be broken. */
export async function repairSpider(file: string, options: RepairOptions): Promise<boolean> {
  const { params, stateDir, write = false, allowPrivateNetwork } = options;
  const loaded = await loadSpider(file, { params });
  const real = fs.realpathSync(file);
  const bytes = fs.readFileSync(real);
  const plan = await planForPages(loaded);
  const past = await readPast(loaded, plan, stateDir);
  if (past.pages.length === 0) {
    throw new UsageError(
      `${file} has no tests, and no finished run with items and these params in ${stateDir}, so its good values are not known.\n` +
        `While a spider works, run it or record a test: crawl test ${shellWord(file)} --record URL`,
    );
  }
  const loader = await PageLoader.open(plan, { allowPrivateNetwork });
  const today = new Today(plan, loader);
  const found = await examine(plan, past, today).finally(() => loader.close());
  const failures = today.failures.slice(0, FAILURES_SHOWN).map(({ message }) => `  ${printable(message)}`);
  if (today.compared === 0)
    throw new CrawlError(['None of the earlier pages could be loaded.', ...failures].join('\n'));

  const { conceal } = new SecretMask(plan.context.secrets);
  // A page can put a secret into a label, and so into a selector.
  const harmless = found.map((finding) => {
    const text = JSON.stringify(finding.mend ?? '');
    return conceal(text) === text
      ? finding
      : { ...finding, mend: undefined, verdict: 'Its new selector would hold a secret.' };
  });
  const style = {
    json: path.extname(file).toLowerCase() === '.json',
    ascii: userFileEncoding(bytes) === 'windows-1252',
  };
  const { edits, findings } = planEdits(loaded.text, harmless, style);
  const mended = applyEdits(loaded.text, edits);
  await parseSpider(mended, file, { params });
  if (write && edits.length > 0) {
    const edited = await editedBytes(bytes, (text) => applyEdits(text, edits));
    if (!edited || !bytes.equals(fs.readFileSync(real)))
      throw new CrawlError(
        `${file} was left as it is: it ${edited ? 'has changed meanwhile' : 'is not valid in its encoding'}.`,
      );
    replaceFile(real, edited, file);
  }

  const skipped =
    failures.length > 0 ? [`${count(today.failures.length, 'page')} could not be loaded:`, ...failures] : [];
  const opening = [`Compared ${count(today.compared, 'page')} with ${describePast(past)}.`, ...skipped].join('\n');
  process.stderr.write(
    conceal(`${[opening, ...describeFindings(findings, loaded, painter(process.stderr))].join('\n\n')}\n\n`),
  );
  if (edits.length > 0)
    process.stdout.write(diffOf(file, loaded.text, mended, process.stdout, painter(process.stdout)));
  process.stderr.write(`${edits.length > 0 ? '\n' : ''}${printableLines(lastWords(loaded, findings, past, write))}\n`);
  return findings.every(({ mend }) => write && mend !== undefined);
}
