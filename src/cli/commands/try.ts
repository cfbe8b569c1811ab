// `crawl try` shows what a spider or a selector makes of one page.
import fs from 'node:fs';
import type { Command } from 'commander';
import { planForUrl, planWithLookups, typedUrl } from '../../authoring/page-loader.ts';
import { styleOf } from '../../authoring/try/lines.ts';
import { pageReportText } from '../../authoring/try/page-report-text.ts';
import { selectionText } from '../../authoring/try/select.ts';
import { TrySession } from '../../authoring/try/session.ts';
import { PageError, UsageError } from '../../core/errors.ts';
import { stringifyJson } from '../../core/json.ts';
import { painter, printableLines } from '../../core/terminal.ts';
import type { Plan } from '../../spider/compile.ts';
import { filesNamedIn, formatDiagnostic, loadSpider } from '../../spider/load.ts';
import { SCHEMELESS } from '../../starts/start-url.ts';
import { examples } from '../help.ts';
import { paramOption, privateNetworkOption, setOption } from '../options.ts';
import { showOnChange } from '../watching.ts';

interface TryFlags {
  arg?: Record<string, string>;
  set?: string[];
  rule?: string;
  select?: string;
  json?: boolean;
  all?: boolean;
  watch?: boolean;
  allowPrivateNetwork?: boolean;
}

/** `shop.yaml` has the form of a host name too. */
const isUrl = (target: string) =>
  /^[a-z]+:\/\//i.test(target) ||
  (SCHEMELESS.test(target) && !/\.(ya?ml|json)$/i.test(target) && !fs.existsSync(target));

function checkBareUrl(second: string | undefined, { arg, rule, watch }: TryFlags): void {
  if (second !== undefined) throw new UsageError('The spider comes first: crawl try SPIDER URL');
  const flag = (arg && '-a') || (rule !== undefined && '--rule') || (watch && '--watch');
  if (flag) throw new UsageError(`${flag} needs a spider: crawl try SPIDER URL`);
}

/** `watched` gains the files that the spider extends. */
async function planOfFile(
  file: string,
  watched: Set<string>,
  { arg: params, set, allowPrivateNetwork }: TryFlags,
): Promise<Plan> {
  const spider = await loadSpider(file, { params, set }).catch((error: unknown) => {
    for (const named of filesNamedIn(error)) watched.add(named);
    throw error;
  });
  for (const parent of spider.parents ?? []) watched.add(parent.file);
  for (const warning of spider.warnings)
    process.stderr.write(`${formatDiagnostic(warning, painter(process.stderr))}\n`);
  return planWithLookups(spider, { allowPrivateNetwork });
}

async function tryCommand(target: string, second: string | undefined, flags: TryFlags): Promise<void> {
  const isBare = isUrl(target);
  if (isBare) checkBareUrl(second, flags);
  const typed = isBare ? target : second;
  const session = new TrySession({ ...flags, url: typed === undefined ? undefined : typedUrl(typed) });
  const watched = new Set([target]);
  const show = async () => {
    const plan = await (isBare ? planForUrl(target, {}, flags.set) : planOfFile(target, watched, flags));
    const found = await session.run(plan).catch((error: unknown) => {
      if (error instanceof PageError && error.reason === 'robots')
        error.message += '\nIf you may fetch it all the same, add --set robots=false';
      throw error;
    });
    const style = styleOf(process.stdout, flags.all);
    let text: string;
    if (flags.json) text = printableLines(stringifyJson(found, flags.watch ? undefined : 2));
    else text = 'matches' in found ? selectionText(found, style) : pageReportText(found, style);
    process.stdout.write(`${text}\n`);
  };
  try {
    await (flags.watch && fs.existsSync(target) ? showOnChange(() => [...watched], show) : show());
  } finally {
    await session.close();
  }
}

export function register(program: Command): void {
  program
    .command('try')
    .description('fetch one page, and show what a spider or a selector finds on it')
    .addHelpText('after', examples('crawl try shop.yaml', 'crawl try https://shop.example/ --select h1'))
    .argument('<spider>', 'the spider file, or a URL if you have no spider yet')
    .argument('[url]', "the page to fetch (default: the spider's first start URL)")
    .option('--select <selector>', 'show what this CSS, XPath or JSONPath selector finds')
    .option('--rule <name>', 'read the page with this rule instead of the one that its URL matches')
    .addOption(paramOption())
    .addOption(setOption())
    .option('--watch', 'show the result again whenever you save the spider, without fetching the page again')
    .option('--all', 'show every row and link, and do not shorten long values')
    .option('--json', 'print everything as JSON')
    .addOption(privateNetworkOption())
    .action(tryCommand);
}
