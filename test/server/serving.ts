import { onTestFinished, vi } from 'vitest';
import { crawl } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { anchors, page, serve } from '../support/site.ts';

export const until = (check) => vi.waitUntil(check, { timeout: 45_000, interval: 50 });

/** A site of three pages, whose last does not answer until `open` is called. */
export async function gatedSite() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  const site = await serve({
    '/': `<h1>first</h1>${anchors('/a')}`,
    '/a': `<h1>second</h1>${anchors('/gate')}`,
    '/gate': (request, response) => opened.then(() => page('<h1>third</h1>')(request, response)),
  });
  return { ...site, open };
}

/** A scratch folder with a folder of spiders in it, and the means to serve that. */
export function spiderFolder() {
  const scratch = folder({ 'spiders/.keep': '' });
  const define = (name, keys, file = name) => {
    const rules = [{ scrape: { title: 'h1' }, follow: true }];
    const spider = { name, rate_limit: 'none', graceful_shutdown: false, rules, ...keys };
    scratch.write(`spiders/${file}.yaml`, JSON.stringify(spider, null, 2));
  };
  const command = (args, env = {}) => crawl(args, { cwd: scratch.dir, env });

  async function start(args = [], env = {}) {
    const server = command(['serve', 'spiders', '--port', '0', ...args], env);
    // A server that is killed would leave its crawls running.
    onTestFinished(async () => void (server.child.kill('SIGTERM') && (await server)));
    const [url] = await until(() => /http:\S+\/(?=\n)/.exec(server.printed.stderr.split('dashboard is at')[1] ?? ''));
    const api = async (path = '', method = 'GET') => (await fetch(`${url}api/spiders${path}`, { method })).json();
    /** Waits until the spider's view passes the check, and gives it. */
    const when = (name, check) => until(() => api(`/${name}`).then((spider) => spider.name && check(spider) && spider));
    const kill = (signal) => server.child.kill(signal) && server;
    return { url, api, when, kill, printed: server.printed };
  }

  return { ...scratch, define, command, start };
}

export const hasEnded = ({ state, runs }) => state === 'idle' && runs[0]?.status === 'finished';
export const isAtGate = ({ state, runs }) => state === 'running' && runs[0].items === 2;
