// `crawl forget` lets `once` rules fetch finished pages again.
import type { Command } from 'commander';
import { UsageError } from '../../core/errors.ts';
import { count } from '../../core/units.ts';
import { compileRegex } from '../../spec/regex.ts';
import { lockSpider } from '../../state/lock.ts';
import { StateStore } from '../../state/state-store.ts';
import { stateDirOption } from '../options.ts';
import { findStoredSpider, STORED_SPIDER } from '../stored-spider.ts';

async function forget(given: string, pattern: string | undefined, { stateDir }: { stateDir: string }): Promise<void> {
  const regex = compileRegex(pattern ?? '', {
    error(_code, message) {
      throw new UsageError(message);
    },
  });
  const { folder } = await findStoredSpider(given, stateDir);
  const unlock = lockSpider(folder);
  try {
    const state = new StateStore(folder);
    const forgotten = state.database.transaction(() => state.finishedPages.forget(regex.test));
    state.close();
    process.stderr.write(`Forgot ${count(forgotten, 'finished page')} of \`${folder.spider}\`.\n`);
  } finally {
    unlock();
  }
}

export function register(program: Command): void {
  program
    .command('forget')
    .description('let `once` rules fetch finished pages again')
    .argument(...STORED_SPIDER)
    .argument('[pattern]', "a regex, searched in each page's URL and `once` key (default: every page)")
    .addOption(stateDirOption())
    .action(forget);
}
