// Starts and stops `crawl new --pick`: the site, the session and the server on loopback.
import { getDomainWithoutSuffix } from 'tldts';
import type { NewOptions } from '../authoring/new/new.ts';
import { openSite } from '../authoring/new/site.ts';
import { checkTarget, localSiteFor, spiderFile, UNNAMED_FILE } from '../authoring/new/spider-file.ts';
import { printableLines } from '../core/terminal.ts';
import { count } from '../core/units.ts';
import { addressPolicy } from '../engine/visits/visitor-parts.ts';
import { createHttpFetcher } from '../fetch/http.ts';
import { listen } from '../server/http.ts';
import type { SavedView } from './api.ts';
import { Assets } from './copy/assets.ts';
import { clickedFields } from './examples.ts';
import { openBrowser } from './open-browser.ts';
import { checkIsHtml, warningsAbout } from './pages.ts';
import { routes } from './routes.ts';
import { Saver } from './save.ts';
import { Session } from './session.ts';
import { stateOf } from './state.ts';

/** Time for the answer to the last action to reach the page. */
const LAST_ANSWER_MS = 200;
const LOGIN_WARNING = "The URL's user name and password are left out of the spider; give them under `auth`.";

export interface PickOptions extends NewOptions {
  port?: number;
  /** Is given the function that stops the picker, once it listens. */
  onListening(stop: () => void): void;
}

const say = (text: string) => process.stderr.write(`${printableLines(text)}\n`);

function fileFor(url: string): string {
  const name = getDomainWithoutSuffix(url);
  return name && /^[a-z\d][\w-]*$/.test(name) ? `${name}.yaml` : UNNAMED_FILE;
}

function saySaved({ file, tests, warnings, commands }: SavedView): void {
  say(
    [
      `Wrote ${file}, with ${count(tests.length, 'test')}. Next:`,
      ...commands.map((line) => `  ${line}`),
      ...warnings,
    ].join('\n'),
  );
}

/** Resolves when the user has finished. A spider that was not saved then goes to standard output. */
export async function runPicker(typed: string, options: PickOptions): Promise<void> {
  const { file, force = false, kind, localSite, port = 0, allowPrivateNetwork = false } = options;
  if (file !== undefined) checkTarget(file, force);
  if (localSite !== undefined) localSiteFor(localSite, file);
  const { site, page, plan, hasLogin, close } = await openSite(typed, options);
  const closers: (() => unknown)[] = [close];
  try {
    checkIsHtml(page);
    let stop = () => {};
    const stopped = new Promise<void>((resolve) => {
      stop = resolve;
    });
    const fields = clickedFields(options.examples, page);
    const session = new Session(await stateOf({ start: page, shown: page, kind, fields }, site), {
      site,
      saver: new Saver(file ?? fileFor(page.url), force && file !== undefined),
      write: (draft, target) => spiderFile(draft, { ...options, file: target }),
      warnings: hasLogin ? [LOGIN_WARNING] : [],
      onSave: saySaved,
      onQuit: () => void setTimeout(stop, LAST_ANSWER_MS),
    });
    const fetcher = await createHttpFetcher(plan.fetch, {
      policy: addressPolicy(plan, allowPrivateNetwork),
      trustedOrigins: plan.starts.origins,
      secrets: {},
      env: process.env,
    });
    closers.push(() => fetcher.close());
    const { handle, home, entrance } = routes(session, new Assets(fetcher));
    const server = await listen(handle, { host: '127.0.0.1', port }, 'The picker');
    closers.push(server.close);
    options.onListening(stop);

    for (const warning of warningsAbout(page)) say(warning);
    say(`The picker is at ${server.url}${home}\nClick what you want there, and save. Ctrl-C stops it.`);
    if (process.stdin.isTTY && process.stderr.isTTY) openBrowser(server.url + entrance);
    await stopped;
    const unsaved = session.unsavedSpider;
    if (unsaved === undefined) return;
    say('This spider was not saved:');
    process.stdout.write(unsaved);
  } finally {
    await Promise.all(closers.map((closer) => closer()));
  }
}
