// Writes the spider, and records the pages that were picked on as its tests.
import fs from 'node:fs';
import path from 'node:path';
import type { ParsedPage } from '../authoring/infer/page.ts';
import type { SpiderDraft } from '../authoring/new/draft.ts';
import { save } from '../authoring/new/spider-file.ts';
import { planForPages, routePage } from '../authoring/page-loader.ts';
import { recordTest } from '../authoring/test/record.ts';
import { CrawlError } from '../core/errors.ts';
import { shellWord } from '../core/shell.ts';
import { HttpError } from '../server/access.ts';
import { loadSpider } from '../spider/load.ts';
import type { SavedView } from './api.ts';

const FILE_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_ .-]{0,99}\.(?:ya?ml|json)$/iu;

const contentsOf = (file: string) =>
  fs.statSync(file, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(file, 'utf8') : undefined;

/** Saves spiders into one folder: that of `-O`, or the working directory. */
export class Saver {
  /** The files that this session wrote, with what it left in them, and with their tests. */
  readonly #written = new Map<string, { contents: string | undefined; tests: string[] }>();
  /** `--force` lets this file be replaced, once. */
  #forced: string | undefined;

  constructor(
    public file: string,
    force: boolean,
  ) {
    this.#forced = force ? file : undefined;
  }

  /** The page names only a file, and never a folder. */
  pathOf(name: string): string {
    if (name === path.basename(this.file)) return this.file;
    if (!FILE_NAME.test(name))
      throw new CrawlError('Give the name of a file, with no folder, that ends in .yaml, such as shop.yaml.');
    return path.join(path.dirname(this.file), name);
  }

  async save(file: string, text: string, draft: SpiderDraft, replace: boolean): Promise<SavedView> {
    const earlier = this.#written.get(file);
    const isOurs = earlier !== undefined && earlier.contents === contentsOf(file);
    const mayReplace = replace || isOurs || file === this.#forced;
    if (!mayReplace && fs.existsSync(file))
      throw new HttpError(409, earlier ? `${file} has been changed since it was saved.` : `${file} already exists.`);
    save(file, text, mayReplace);
    [this.file, this.#forced] = [file, undefined];
    // The tests of an earlier save would be left without a spider that names them.
    if (isOurs) for (const test of earlier.tests) fs.rmSync(test, { force: true });

    const saved: SavedView = { file, tests: [], warnings: [], commands: commandsFor(file) };
    const files: string[] = [];
    const detailPage = draft.detail?.choices.length ? draft.detail.pages[0] : undefined;
    for (const page of [draft.pages[0], ...(detailPage ? [detailPage] : [])]) {
      try {
        files.push(...(await record(file, page, page === detailPage)));
        saved.tests.push(page.url);
      } catch (error) {
        if (!(error instanceof CrawlError)) throw error;
        saved.warnings.push(`No test was recorded for ${page.url}: ${error.message}`);
      }
    }
    this.#written.set(file, { contents: contentsOf(file), tests: files });
    return saved;
  }
}

function commandsFor(file: string): string[] {
  const spider = shellWord(file);
  return [`crawl run ${spider} -O items.xlsx`, `crawl test ${spider}`];
}

/** Gives the files that it wrote. The page is the one that was clicked on, and is not fetched again. */
async function record(file: string, { url, input }: ParsedPage, isDetail: boolean): Promise<string[]> {
  const spider = await loadSpider(file);
  const plan = await planForPages(spider);
  const rule = isDetail ? plan.extraction.rules.find(({ receivesCarry }) => receivesCarry)?.label : undefined;
  const page = await routePage(plan, { ...input, askedUrl: url }, rule);
  const { test } = await recordTest(spider, plan, { ...input, ...page }, { rule });
  return [test.response, test.expected].map((name) => path.join(spider.dir, name));
}
