// Tasks on Debian's HTML manuals. The truth is read from the files with cheerio, by model-labelled references.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { load } from 'cheerio';

const DOCS = '/usr/share/doc';
const ROOTS = {
  PostgreSQL: `${DOCS}/postgresql-doc-15/html`,
  Python: `${DOCS}/python3.11-doc/html`,
  Apache: `${DOCS}/apache2-doc/manual`,
  Git: `${DOCS}/git-doc`,
  SQLite: `${DOCS}/sqlite3`,
};
const HELD_OUT = ['Apache', 'Git', 'SQLite'];

const text = (selection) => selection.first().text().replace(/\s+/g, ' ').trim() || null;
const part = (value, regex) => regex.exec(value ?? '')?.[1] ?? null;
const rows = ($, selector, read) =>
  $(selector)
    .toArray()
    .map((row) => read($(row)));
const labelled = ($, within, label) =>
  text(
    within
      .find('th')
      .filter((_, th) => text($(th))?.replace(/\s/g, '') === label)
      .next(),
  );

/** `pages` are files with one item each, and `page` is a file with a list. */
const TASKS = [
  {
    site: 'PostgreSQL',
    name: 'SQL commands',
    pages: /^sql-.*\.html$/,
    read: ($) =>
      $('.refentry').length > 0 && {
        name: text($('.refentrytitle')),
        purpose: part(text($('.refnamediv p')), / — (.*)/),
        synopsis: text($('pre.synopsis')),
      },
  },
  {
    site: 'PostgreSQL',
    name: 'catalogs',
    pages: /^catalog-pg-.*\.html$/,
    read: ($) => ({
      name: text($('h2 .structname')),
      intro: text($('.sect1 > p')),
      next_title: $('a[accesskey=n]').attr('title'),
    }),
  },
  {
    site: 'PostgreSQL',
    name: 'list of commands',
    page: 'sql-commands.html',
    read: ($, url) =>
      rows($, 'dl.toc > dt', (row) => ({
        name: text(row.find('a')),
        purpose: part(text(row.find('.refpurpose')), /— (.*)/),
        url: new URL(row.find('a').attr('href'), url).href,
      })),
  },
  {
    site: 'PostgreSQL',
    name: 'error codes',
    page: 'errcodes-appendix.html',
    read: ($) =>
      rows($, 'tr:has(code.symbol)', (row) => ({
        condition: text(row.find('.symbol')),
        code: text(row.find('.literal')),
      })),
  },
  {
    site: 'Python',
    name: 'modules',
    pages: /^library\/.*\.html$/,
    read: ($) =>
      /^\S+ — /.test(text($('h1'))) && {
        module: part(text($('h1')), /^(\S+) — /),
        summary: part(text($('h1')), / — (.*)¶/),
        source: text(
          $('section > p')
            .filter((_, p) => /^Source code/.test($(p).text()))
            .find('a'),
        ),
      },
  },
  {
    site: 'Python',
    name: 'module index',
    page: 'py-modindex.html',
    read: ($, url) =>
      rows($, '.modindextable tr:has(a)', (row) => ({
        module: text(row.find('code')),
        summary: text(row.children().last().find('em')),
        url: new URL(row.find('a').attr('href'), url).href,
      })),
  },
  {
    site: 'Python',
    name: 'glossary',
    page: 'glossary.html',
    read: ($) =>
      rows($, 'dl.glossary > dt', (row) => ({
        term: part(text(row), /(.*)¶/),
        definition: text(row.next('dd')),
      })),
  },
  {
    site: 'Apache',
    name: 'modules',
    pages: /^en\/mod\/mod_.*\.html$/,
    read: ($) => ({
      name: part(text($('h1')), /Module (.*)/),
      description: labelled($, $('table.module'), 'Description:'),
      status: labelled($, $('table.module'), 'Status:'),
      source_file: labelled($, $('table.module'), 'SourceFile:'),
    }),
  },
  {
    site: 'Apache',
    name: 'core directives',
    page: 'en/mod/core.html',
    read: ($) =>
      rows($, '.directive-section', (row) => ({
        name: part(text(row.find('h2')), /^(\S+) Directive/),
        syntax: labelled($, row, 'Syntax:'),
        default: labelled($, row, 'Default:'),
        context: labelled($, row, 'Context:'),
      })),
  },
  {
    site: 'Apache',
    name: 'module index',
    page: 'en/mod/index.html',
    read: ($, url) =>
      rows($, '.section dt', (row) => ({
        name: text(row),
        description: text(row.next('dd')),
        url: new URL(row.find('a').attr('href'), url).href,
      })),
  },
  {
    site: 'Git',
    name: 'commands',
    pages: /^git-.*\.html$/,
    read: ($) =>
      $('body.manpage').length > 0 && {
        name: part(text($('h1')), /^(\S+)\(\d\)/),
        purpose: part(text($('#header p')), / - (.*)/),
        description: text($('#_description').next().find('p')),
      },
  },
  {
    site: 'Git',
    name: 'glossary',
    page: 'gitglossary.html',
    read: ($) =>
      rows($, '.sectionbody > .dlist > dl > dt', (row) => ({
        term: text(row),
        definition: text(row.next('dd')),
      })),
  },
  {
    site: 'SQLite',
    name: 'C interface',
    pages: /^c3ref\/.*\.html$/,
    read: ($) =>
      $('blockquote > pre').length > 0 && {
        title: text($('.nosearch > h2')),
        declaration: text($('blockquote > pre')),
      },
  },
  {
    site: 'SQLite',
    name: 'releases',
    pages: /^releaselog\/\d.*\.html$/,
    read: ($) => ({ version: part(text($('h2')), /Release (\S+)/), date: part(text($('h2')), / On (\S+)/) }),
  },
  {
    site: 'SQLite',
    name: 'chronology',
    page: 'chronology.html',
    read: ($) =>
      rows($, '#chrontab tbody tr', (row) => ({ version: text(row.children().last()), date: text(row.children()) })),
  },
];

/** `site.redesign` may be set to a function that changes each page. */
async function serveFolder(root) {
  const site = { url: '', redesign: undefined, stop: () => server.close().closeAllConnections() };
  const server = http.createServer((request, response) => {
    const file = path.join(root, new URL(request.url, site.url).pathname.replace(/\/$/, '/index.html'));
    if (!file.endsWith('.html') || !fs.existsSync(file)) return void response.writeHead(404).end();
    const html = fs.readFileSync(file, 'utf8');
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(site.redesign?.(html) ?? html);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  site.url = `http://127.0.0.1:${(server.address() as { port: number }).port}`;
  return site;
}

export const manualTasks = TASKS.map(({ site, name, page, pages, read }) => ({
  label: `${site}: ${name}`,
  heldOut: HELD_OUT.includes(site),
  async open() {
    const root = ROOTS[site];
    const served = await serveFolder(root);
    const files = page
      ? [page]
      : (fs.readdirSync(root, { recursive: true }) as string[]).filter((file) => pages.test(file)).sort();
    const truth = files.flatMap((file) => {
      const url = `${served.url}/${file}`;
      return [read(load(fs.readFileSync(path.join(root, file), 'utf8')), url) || []]
        .flat()
        .map((item) => ({ url, item }));
    });
    return { served, truth, isList: page !== undefined };
  },
}));
