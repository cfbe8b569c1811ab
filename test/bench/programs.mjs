// The command of each program for one job: `{ starts, pattern, concurrency }`, where `pattern` matches the URLs to follow.
// A job may also name the one `host` that may be reached, and the `certificate` that it shows.
import fs from 'node:fs';
import path from 'node:path';
import { inRepository } from './machine.mjs';

/** Where each program writes its items, in its working directory. */
export const ITEMS_FILE = 'items.jsonl';

const PEER_PACKAGES = { scrapy: 'python3-scrapy', crawlee: 'crawlee', wget2: 'wget2' };

export const PEER_NAMES = Object.keys(PEER_PACKAGES);

export const peerNeeds = ({ peerNames }) => peerNames.map((name) => PEER_PACKAGES[name]);

export const PLAIN_FIELDS = {
  url: { page: 'url' },
  title: 'title',
  headings: { css: 'h2', all: true },
  first_paragraph: 'p',
};

export const patternBelow = (origin, prefix = '') => `^${origin.replaceAll('.', '\\.')}/${prefix}[^?#]*\\.html`;

export function ours(job, { folder, tools }, { name = 'spiderfile', scrape = PLAIN_FIELDS } = {}) {
  const { starts, pattern, concurrency, rateLimit = 'none', host, certificate } = job;
  const spider = {
    name: 'bench',
    start_urls: starts,
    allowed_domains: host,
    tls: certificate && { ca: path.relative(folder, certificate) },
    rate_limit: rateLimit,
    concurrency,
    rules: [{ match: pattern, scrape, follow: true }],
  };
  const file = path.join(folder, `${name.replace(/\W+/g, '-')}.json`);
  fs.writeFileSync(file, JSON.stringify(spider));
  return { name, command: [process.execPath, tools.crawl.path, 'run', file, '-O', ITEMS_FILE] };
}

export function peers(job, { tools, peerNames }) {
  const argument = JSON.stringify({ ...job, output: ITEMS_FILE });
  const script = (name) => inRepository(`test/bench/peers/${name}`);
  const wget2 = [
    ...['--no-config', '--quiet', '--recursive', '--level=0', `--max-threads=${job.concurrency}`, '--no-robots'],
    ...['--no-cookies', '--no-hsts', '--no-hpkp', '--no-ocsp', '--no-tcp-fastopen', '--output-document=/dev/null'],
    ...['--filter-urls', `--accept-regex=${job.pattern}`],
    ...(job.certificate ? [`--ca-certificate=${job.certificate}`] : []),
  ];
  const programs = {
    scrapy: () => ({ name: 'Scrapy', command: [tools['python3-scrapy'].path, script('scrapy_spider.py'), argument] }),
    crawlee: () => ({
      name: 'Crawlee',
      command: [process.execPath, script('crawlee.mjs'), argument, tools.crawlee.path],
    }),
    // It ends with 8 after a broken link.
    wget2: () => ({
      name: 'wget2',
      command: [tools.wget2.path, ...wget2, ...job.starts],
      exitCodes: [0, 8],
      linksOnly: true,
    }),
  };
  return peerNames.map((name) => programs[name]());
}
