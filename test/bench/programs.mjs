// The command of each program for one job: `{ starts, pattern, concurrency }`, where `pattern` matches the URLs to follow.
import fs from 'node:fs';
import path from 'node:path';
import { inRepository } from './machine.mjs';

/** Where each program writes its items, in its working directory. */
export const ITEMS_FILE = 'items.jsonl';

export const PEER_NEEDS = ['python3-scrapy', 'crawlee', 'wget2'];

export const patternBelow = (origin, prefix = '') => `^${origin.replaceAll('.', '\\.')}/${prefix}[^?#]*\\.html`;

export function ours({ starts, pattern, concurrency, rateLimit = 'none' }, { folder, tools }) {
  const scrape = { url: { page: 'url' }, title: 'title', headings: { css: 'h2', all: true }, first_paragraph: 'p' };
  const rules = [{ match: pattern, scrape, follow: true }];
  const file = path.join(folder, 'spider.json');
  fs.writeFileSync(
    file,
    JSON.stringify({ name: 'bench', start_urls: starts, rate_limit: rateLimit, concurrency, rules }),
  );
  return { name: 'spiderfile', command: [process.execPath, tools.crawl.path, 'run', file, '-O', ITEMS_FILE] };
}

export function peers(job, { tools }) {
  const argument = JSON.stringify({ ...job, output: ITEMS_FILE });
  const script = (name) => inRepository(`test/bench/peers/${name}`);
  const wget2 = [
    ...['--no-config', '--quiet', '--recursive', '--level=0', `--max-threads=${job.concurrency}`, '--no-robots'],
    ...['--no-cookies', '--no-hsts', '--no-hpkp', '--no-ocsp', '--no-tcp-fastopen', '--output-document=/dev/null'],
    ...['--filter-urls', `--accept-regex=${job.pattern}`],
  ];
  return [
    { name: 'Scrapy', command: [tools['python3-scrapy'].path, script('scrapy_spider.py'), argument] },
    { name: 'Crawlee', command: [process.execPath, script('crawlee.mjs'), argument, tools.crawlee.path] },
    // It ends with 8 after a broken link.
    { name: 'wget2', command: [tools.wget2.path, ...wget2, ...job.starts], exitCodes: [0, 8], linksOnly: true },
  ];
}
