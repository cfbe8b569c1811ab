// `crawl export` writes a stored run's items again.
import type { Command } from 'commander';
import { CrawlError, messageOf, UsageError } from '../../core/errors.ts';
import { hidePasswords, SecretMask } from '../../core/secrets.ts';
import { printableLines } from '../../core/terminal.ts';
import { count, formatNumber } from '../../core/units.ts';
import { describeWait } from '../../core/waits.ts';
import { type Exported, exportRun, noteExport } from '../../engine/export-run.ts';
import { identityOf } from '../../engine/run/run-choice.ts';
import { commandLineOutputs } from '../../outputs/compile.ts';
import type { OutputContext, OutputPlan } from '../../outputs/types.ts';
import type { Spider } from '../../spec/spider.generated.ts';
import type { SpiderContext } from '../../spec/spider-path.ts';
import type { Plan } from '../../spider/compile.ts';
import type { SpiderFolder } from '../../state/folder.ts';
import type { RunRecord } from '../../state/runs.ts';
import { StateStore } from '../../state/state-store.ts';
import { chooseOutputs } from '../chosen-outputs.ts';
import { examples } from '../help.ts';
import {
  allowAddressOption,
  collect,
  type OutputFlags,
  outputFiles,
  outputOptions,
  privateNetworkOption,
  setOption,
  stateDirOption,
} from '../options.ts';
import { chooseRun, findStoredSpider, STORED_SPIDER } from '../stored-spider.ts';

interface ExportFlags extends OutputFlags {
  run?: string;
  to?: string[];
  set?: string[];
  stateDir: string;
  allowPrivateNetwork?: boolean;
  allowAddress?: string[];
}

/** The spider as it is now, with the run's params, id and date. */
async function planFor(file: string, spider: Spider | undefined, run: RunRecord, set?: string[]): Promise<Plan> {
  if (!spider) throw new UsageError("--to needs the spider's file, and not only its name.");
  const { loadSpider, planSpider } = await import('../../spider/load.ts');
  const declared = Object.entries(run.params).filter(([name]) => Object.hasOwn(spider.params ?? {}, name));
  const loaded = await loadSpider(file, { params: Object.fromEntries(declared), set });
  return planSpider(loaded, { run: identityOf(run), cwd: process.cwd(), env: process.env });
}

/** The outputs of `-o` and `-O`, or standard output if nothing else is named. */
function filesOf(flags: ExportFlags, folder: SpiderFolder, spider: Spider | undefined, run: RunRecord): OutputPlan[] {
  const files = outputFiles(flags);
  const context: SpiderContext = {
    spider: spider ?? { name: folder.spider, start_urls: [], rules: [] },
    dir: process.cwd(),
    cwd: process.cwd(),
    params: run.params,
    secrets: {},
    run: identityOf(run),
  };
  const isNamed = files.length > 0 || flags.to !== undefined;
  return commandLineOutputs(isNamed ? files : [{ file: '-', mode: 'append' }], run.shapes, context);
}

function readRun(folder: SpiderFolder, id: string | undefined): RunRecord {
  const state = new StateStore(folder);
  try {
    return chooseRun(state, id);
  } finally {
    state.close();
  }
}

/** Such as ", which already had 95 and refused 2 more". */
function describeRest({ known, refused }: Exported): string {
  const parts = [
    known > 0 && `already had ${formatNumber(known)}`,
    refused.length > 0 && `refused ${formatNumber(refused.length)} more`,
  ].filter(Boolean);
  return parts.length > 0 ? `, which ${parts.join(' and ')}` : '';
}

async function exportItems(given: string, flags: ExportFlags): Promise<void> {
  const { folder, spider } = await findStoredSpider(given, flags.stateDir);
  const chosen = readRun(folder, flags.run);
  const plan = flags.to && (await planFor(given, spider, chosen, flags.set));
  const own = chooseOutputs(flags.to ?? [], plan?.outputs ?? []);
  const outputs = [...own, ...filesOf(flags, folder, spider, chosen)];
  const archive = outputs.find(({ kinds }) => !kinds.includes('item'));
  if (archive)
    throw new UsageError(`${archive.label} can't be exported: a stored run has its items, not its responses.`);

  const mask = new SecretMask(plan?.context.secrets ?? {});
  const say = (message: string) =>
    void process.stderr.write(`${printableLines(hidePasswords(mask.conceal(message)))}\n`);
  const contextFor = ({ label }: OutputPlan): OutputContext => ({
    allowPrivateNetwork: flags.allowPrivateNetwork ?? false,
    allowAddresses: flags.allowAddress,
    stdout: process.stdout,
    signal: new AbortController().signal,
    warn: say,
    outage: {
      limitMs: plan?.settings.limits.outageMs ?? 0,
      waiting: (wait) => say(describeWait({ ...wait, for: label }, Date.now())),
      ended: () => {},
    },
  });
  const state = new StateStore(folder, mask);
  try {
    for (const output of outputs) {
      // One snapshot, so that a crawl which prunes old runs meanwhile takes nothing away.
      state.database.exec('BEGIN');
      const run = chooseRun(state, chosen.id);
      const exported = await exportRun(state, run, output, contextFor(output)).catch((error: unknown) => {
        if (!(error instanceof CrawlError)) throw error;
        say(messageOf(error));
        process.exitCode = 1;
      });
      state.database.rollBack();
      if (!exported) continue;
      if (own.includes(output)) noteExport(state, run, output.label, exported);
      const unfinished = run.status === 'finished' ? '' : ', which did not finish,';
      const written = `Wrote ${count(exported.taken, 'item')} of run ${run.id}${unfinished} to ${output.label}`;
      say(written + describeRest(exported));
      if (exported.refused.length > 0) process.exitCode = 1;
    }
  } finally {
    state.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command('export')
    .description('write the items of an earlier run to a file or database, without crawling again')
    .addHelpText('after', examples('crawl export shop.yaml -O items.xlsx', 'crawl export shop.yaml --to postgres'))
    .argument(...STORED_SPIDER)
    .option('--run <id>', 'the id of the run, as `crawl status` lists it (default: the last finished run)')
    .option(
      '--to <output>',
      "write to one of the spider's own `outputs`: give its position (from 1), a part of its name, or `all`; may be repeated",
      collect,
    );
  const options = [...outputOptions(), setOption(), stateDirOption(), privateNetworkOption(), allowAddressOption()];
  for (const option of options) command.addOption(option);
  command.action(exportItems);
}
