// `crawl validate` checks spiders without making a request.
import { type Command, Option } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { painter } from '../../core/terminal.ts';
import { isError } from '../../spider/diagnostics.ts';
import { findSpiders } from '../../spider/find.ts';
import { inspectSpider } from '../../spider/load.ts';
import { type FileReport, mergedSpiderOf, REPORT_FORMATS } from '../../spider/report/formats.ts';
import { examples } from '../help.ts';
import { paramOption, setOption } from '../options.ts';

interface ValidateFlags {
  format: keyof typeof REPORT_FORMATS;
  arg?: Record<string, string>;
  set?: string[];
  explain?: boolean;
}

async function validate(paths: string[], { format, arg: params, set, explain }: ValidateFlags): Promise<void> {
  if (explain && format !== 'text' && format !== 'json')
    throw new UsageError('--explain works with the formats text and json');
  const reports: FileReport[] = [];
  for (const file of await findSpiders(paths)) {
    const { diagnostics, valid } = await inspectSpider(file, { params, set });
    const explanation =
      explain && valid
        ? (await import('../../spider/report/explain.ts')).explain(valid.plan, valid.resources)
        : undefined;
    const merged = explain && valid?.loaded.parents ? mergedSpiderOf(valid.loaded) : undefined;
    reports.push({ file, diagnostics, explanation, merged });
  }
  process.stdout.write(`${REPORT_FORMATS[format](reports, painter(process.stdout))}\n`);
  if (reports.some(({ diagnostics }) => diagnostics.some(isError))) process.exitCode = 2;
}

export function register(program: Command): void {
  program
    .command('validate')
    .description('check spider files for mistakes, without sending any request')
    .addHelpText('after', examples('crawl validate shop.yaml --explain', 'crawl validate spiders/'))
    .argument('<paths...>', 'spider files, or folders to search for them')
    .addOption(
      new Option('--format <format>', 'the format in which to print the problems')
        .choices(Object.keys(REPORT_FORMATS))
        .default('text'),
    )
    .addOption(paramOption())
    .addOption(setOption())
    .option('--explain', 'list the hosts, request rate, files, secrets and services that each spider uses')
    .action(validate);
}
