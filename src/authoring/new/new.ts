// `crawl new`: drafts a spider from a page, then saves and previews it.

import { CrawlError, PageError } from '../../core/errors.ts';
import { shellWord } from '../../core/shell.ts';
import { painter, printable } from '../../core/terminal.ts';
import { parseSpider } from '../../spider/load.ts';
import { planForPages } from '../page-loader.ts';
import { draftSpider, type PageKind } from './draft.ts';
import type { Example } from './examples.ts';
import { previewOf } from './preview.ts';
import { ProgressLine } from './progress.ts';
import { openSite, type SiteOptions } from './site.ts';
import { checkTarget, localSiteFor, save, spiderFile, UNNAMED_FILE } from './spider-file.ts';
import { startUrl } from './spider-text.ts';

export interface NewOptions extends Pick<SiteOptions, 'render' | 'allowPrivateNetwork' | 'localSite'> {
  examples: Example[];
  /** Without one, the spider goes to standard output. */
  file?: string;
  force?: boolean;
  kind?: PageKind;
}

const AUTH_HINT =
  'A user name and password can go in the URL, as in https://user:password@host/. `crawl new` cannot send a token, ' +
  'so for that write the spider yourself, with `auth`, and check it with `crawl try`.';

async function draftAt(typed: string, { examples, kind, ...options }: NewOptions) {
  const progress = new ProgressLine(process.stderr);
  try {
    const onStep = (step: string) => progress.show(step);
    const { site, page, hasLogin, close } = await openSite(typed, { ...options, onStep });
    return { draft: await draftSpider(page, examples, kind, site).finally(close), hasLogin };
  } catch (error) {
    if (error instanceof PageError && error.reason === 'http_401')
      throw new CrawlError(`${error.message}\n${AUTH_HINT}`);
    throw error;
  } finally {
    progress.clear();
  }
}

/** Writes a spider for the page at a URL, and shows what it gives. */
export async function newSpider(typed: string, options: NewOptions): Promise<void> {
  const { file, force = false } = options;
  if (file !== undefined) checkTarget(file, force);
  if (options.localSite !== undefined) localSiteFor(options.localSite, file);
  const { draft, hasLogin } = await draftAt(typed, options);

  const target = file ?? UNNAMED_FILE;
  const text = spiderFile(draft, options);
  const preview = previewOf(draft, await planForPages(await parseSpider(text, target)), painter(process.stderr));
  if (file === undefined) process.stdout.write(text);
  else save(file, text, force);

  const [spider, page] = [target, startUrl(draft.pages[0].url)].map((word) => printable(shellWord(word)));
  const next =
    file === undefined
      ? 'Add -O FILE.yaml to save this spider.'
      : `Wrote ${printable(file)}. Next:\n  crawl test ${spider} --record ${page}\n  crawl run ${spider} -O items.xlsx`;
  const login = hasLogin ? "The URL's user name and password were left out; give them under `auth`.\n" : '';
  process.stderr.write(`${file === undefined ? '\n' : ''}${preview}\n\n${login}${next}\n`);
}
