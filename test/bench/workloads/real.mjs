// Saved pages of real sites behind nginx, with TLS and gzip, read with each kind of field.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { withNginx } from '../nginx.mjs';
import { ours, PLAIN_FIELDS, peerNeeds, peers } from '../programs.mjs';
import { printRace, race } from '../race.mjs';
import { count, times } from '../report.mjs';

/** A loopback address that no saved page will name, so that a crawler which keeps to it reaches only our server. */
const HOST = '127.83.0.1';
const SMALL_PAGES = 12;

const { url } = PLAIN_FIELDS;

/** `factor` is the target, as a multiple of the speed at which Scrapy reads the plain fields. */
const KINDS = [
  { name: 'CSS', factor: 8, scrape: PLAIN_FIELDS },
  {
    name: 'XPath',
    factor: 6,
    scrape: {
      url,
      title: { xpath: '//title' },
      headings: { xpath: '//h2', all: true },
      first_paragraph: { xpath: '//p' },
    },
  },
  {
    name: 'structured',
    factor: 8,
    hasOtherFields: true,
    scrape: { url, data: { structured: ['Product', 'Article', 'NewsArticle', 'BlogPosting'] } },
  },
  { name: 'page: markdown', factor: 3, hasOtherFields: true, scrape: { url, text: { page: 'markdown' } } },
  { name: 'article: text', factor: 2, hasOtherFields: true, scrape: { url, text: { article: 'text' } } },
];

function makeCertificate({ folder, tools }) {
  const [certificate, key] = ['certificate.pem', 'key.pem'].map((name) => path.join(folder, name));
  const subject = ['-subj', `/CN=${HOST}`, '-addext', `subjectAltName=IP:${HOST}`];
  const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', '-keyout', key, '-out', certificate];
  execFileSync(tools.openssl.path, [...request, ...subject], { stdio: 'pipe' });
  return { host: HOST, certificate, key };
}

/** The pages and a list of them. They are compressed beforehand, since the server shares the crawler's cores. */
function writeSite(root, files) {
  const write = (name, bytes) => {
    fs.writeFileSync(path.join(root, name), bytes);
    fs.writeFileSync(path.join(root, `${name}.gz`), gzipSync(bytes));
  };
  fs.mkdirSync(root);
  for (const [index, file] of files.entries()) write(`saved-${index}.html`, fs.readFileSync(file));
  const links = files.map((_, index) => `<a href="saved-${index}.html">${index}</a>`);
  write('saved-list.html', `<!doctype html><title>Pages</title>${links.join('\n')}`);
}

/** Serves the files while `work(job, server)` runs. The job keeps a crawler on that server. */
export function withSavedPages(bench, files, work) {
  const root = path.join(bench.folder, 'site');
  writeSite(root, files);
  const tls = makeCertificate(bench);
  // The pages keep their own encodings, so the header names none.
  const location = `location /saved- { root ${root}; gzip_static on; charset off; }`;
  return withNginx({ ...bench, tls }, location, (server) => {
    const job = {
      starts: [`${server.origin}/saved-list.html`],
      pattern: `^${server.origin.replaceAll('.', '\\.')}/saved-[a-z0-9]+\\.html$`,
      host: HOST,
      certificate: tls.certificate,
      concurrency: 32,
    };
    return work(job, server);
  });
}

/** A page that only sends the browser on gives no item, unless a selector finds something on it. */
const mayRefresh = (file) => /http-equiv=["']?refresh/i.test(fs.readFileSync(file, 'latin1'));

function judge(entries, files) {
  const pages = files.length + 1;
  const scrapy = entries.find(({ name }) => name === 'Scrapy');
  const own = entries.slice(0, KINDS.length);
  const differing = own.reduce((sum, entry) => sum + entry.differing.length, 0);
  const fewest = Math.min(...own.flatMap(({ samples }) => samples.map(({ items }) => items)));
  return [
    {
      target: `An item from each of ${count(pages)} pages, refreshes aside`,
      measured: `${count(fewest)} or more`,
      met: fewest >= pages - files.filter(mayRefresh).length,
    },
    {
      target: 'The same items by CSS and XPath, in each run',
      measured: `${count(differing)} differ`,
      met: differing === 0,
    },
    // The peers repair markup, guess encodings and join text in other ways than a browser, so this is only reported.
    ...entries
      .slice(KINDS.length)
      .filter(({ linksOnly }) => !linksOnly)
      .map((peer) => ({
        target: `The same items as ${peer.name}`,
        measured: `${count(peer.differing.length)} differ`,
      })),
    ...KINDS.map(({ name, factor }, index) => {
      const ratio = scrapy && scrapy.wall / own[index].wall;
      const outcome = scrapy ? { measured: times(ratio), met: ratio >= factor } : { measured: 'not run' };
      return { target: `${name}: ${factor}× as fast as Scrapy`, ...outcome, isSpeed: true };
    }),
  ];
}

export const real = {
  title: 'Saved pages of real sites, over TLS with gzip',
  needs: (options) => ['time', 'nginx', 'openssl', ...peerNeeds(options)],
  run(bench) {
    const files = bench.small ? bench.savedPages.slice(0, SMALL_PAGES) : bench.savedPages;
    return withSavedPages(bench, files, async (job, server) => {
      const own = KINDS.map(({ name, scrape, hasOtherFields }) => ({
        ...ours(job, bench, { name: `spiderfile, ${name}`, scrape }),
        hasOtherFields,
      }));
      const entries = await race([...own, ...peers(job, bench)], server, bench);
      printRace(entries);
      return judge(entries, files);
    });
  },
};
