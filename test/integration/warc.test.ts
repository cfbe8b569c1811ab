import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { respond, serve } from '../support/site.ts';

test('an archive has what the server sent, the rendered page apart from it, and the downloads', async () => {
  const html = `<a href="/a.pdf">a</a><script>document.body.append(['by', 'script'].join(' '))</script>`;
  const site = await serve({ '/': html, '/a.pdf': respond(200, { 'content-type': 'application/pdf' }, '%PDF-1.7') });
  const spider = project({
    start_urls: `${site.url}/`,
    rules: [{ render: true, scrape: { file: { css: 'a', attr: 'href', type: 'url' } } }],
    pipeline: [{ download: { field: 'file', to: 'files' } }],
    outputs: [{ warc: 'o.warc' }],
  });
  const { code, stderr } = await spider.run();
  expect(code, stderr).toBe(0);
  const records = spider.read('o.warc').split('WARC/1.1\r\n');
  const of = (path) => records.filter((record) => record.includes(`WARC-Target-URI: ${site.url}${path}\r`));
  expect(of('/')).toEqual([
    expect.stringContaining(`\r\n\r\n${html}\r\n`),
    expect.stringMatching(/^WARC-Type: conversion.*by script/s),
  ]);
  expect(of('/a.pdf')).toEqual([
    expect.stringMatching(/^WARC-Type: response.*application\/pdf.*\r\n\r\n%PDF-1.7\r\n/s),
  ]);
});
