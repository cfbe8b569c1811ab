// Launches Chromium with no network access of its own.
import type { Browser } from 'playwright-core';
import { CrawlError, messageOf, PageError } from '../../core/errors.ts';

/** Chromium gets no network of its own. What we do not fetch for it goes to a proxy whose name has no address. */
const FLAGS = [
  '--proxy-server=http://no-network.invalid:1',
  '--proxy-bypass-list=<-loopback>',
  '--host-resolver-rules=MAP * ~NOTFOUND',
  '--disable-quic',
  // The first is the flag of the headless shell, and the second that of the whole browser.
  '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--js-flags=--max-old-space-size=1024',
];
/** All that Chromium sees of the environment. */
const INHERITED =
  /^(PATH|HOME|TMPDIR|TE?MP|TZ|LANG|LC_\w+|LD_LIBRARY_PATH|FONTCONFIG_\w+|XDG_\w+|CHROME_DEVEL_SANDBOX|SYSTEMROOT|LOCALAPPDATA)$/i;
const LAUNCH_MS = 120_000;

/** A browser that starts when it is first needed, and again after it has crashed. */
export class Chromium {
  #current: Promise<Browser> | undefined;
  #isClosed = false;

  constructor(
    private readonly executablePath: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  async browser(): Promise<Browser> {
    if (this.#isClosed) throw new PageError('stopped', 'the browser was closed');
    this.#current ??= this.#launch();
    const launched = this.#current;
    const browser = await launched;
    if (browser.isConnected()) return browser;
    if (this.#current === launched) this.#current = undefined;
    return this.browser();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#current?.then((browser) => browser.close()).catch(() => {});
  }

  async #launch(): Promise<Browser> {
    const { chromium } = await import('playwright-core');
    try {
      // It is driven through a pipe, and ends by itself when this process does, however that ends.
      return await chromium.launch({
        executablePath: this.executablePath,
        args: FLAGS,
        env: Object.fromEntries(Object.entries(this.env).filter(([name]) => INHERITED.test(name))),
        // It refuses to start as root with its sandbox.
        chromiumSandbox: process.getuid?.() !== 0,
        handleSIGINT: false,
        handleSIGTERM: false,
        handleSIGHUP: false,
        timeout: LAUNCH_MS,
      });
    } catch (error) {
      throw new CrawlError(`${this.executablePath} did not start: ${causeOf(messageOf(error))}`);
    }
  }
}

function causeOf(log: string): string {
  if (/sandboxing failed|no usable sandbox/i.test(log))
    return 'its sandbox is not available here; allow user namespaces, or install `chromium-sandbox`';
  const said = [...log.matchAll(/\[err\] (.+)/g)].at(-1)?.[1];
  return (said ?? 'it ended at once; CRAWL_BROWSER can name another Chromium or Chrome').slice(0, 300);
}
