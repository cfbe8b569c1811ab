// Writes the HTML file of `--report`.
import fs from 'node:fs';
import path from 'node:path';
import { CrawlError, messageOf } from '../core/errors.ts';
import { readStore } from '../monitor/run-list.ts';
import type { SpiderFolder } from '../state/folder.ts';
import type { HtmlReport } from './api.ts';
import { viewFields } from './data/fields.ts';
import { LISTS } from './data/lists.ts';
import { viewRun } from './data/run.ts';
import { renderPage } from './page.ts';

/** A report holds the start of each list. */
const LISTED = { after: 0, limit: 1000, search: '' };

/** Writes a run's page of the dashboard as one file that needs no server. */
export function writeReport(folder: SpiderFolder, runId: string, file: string): void {
  const report = readStore(folder, (store): HtmlReport => {
    const run = store.runs.find(runId);
    if (!run) throw new CrawlError(`The report could not be written: \`${folder.spider}\` has no run \`${runId}\`.`);
    const lists = {
      items: LISTS.items(store, run, LISTED),
      failures: LISTS.failures(store, run, LISTED),
      skips: LISTS.skips(store, run, LISTED),
      guard: LISTS.guard(store, run, LISTED),
    };
    return { run: viewRun(store, run), fields: viewFields(store, run), lists };
  });
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, renderPage(report).html);
  } catch (error) {
    throw new CrawlError(`The report could not be written: ${messageOf(error)}`);
  }
}
