import { expect, test } from 'vitest';
import { anchors, moved, respond, serve } from '../support/site.ts';
import { runShipped, sortedBy } from './shipped.ts';

test('each broken link is reported for each page that has it, and other sites are not crawled', async () => {
  const other = await serve({
    '/fine': anchors('/deeper'),
    '/landing': anchors('/deeper'),
    '/gone': respond(410),
    '/silent': (request) => request.socket.destroy(),
  });
  const site = await serve({
    '/': `${anchors('/a', '/b', '/moved', '/out', '/guide.pdf', '#top', 'mailto:desk@shop.example')}
      <a href="/missing#part">Old prices</a> <img src="/logo.png" alt="Logo">`,
    '/a': anchors('/', '/missing', '/missing', `${other.url}/fine`, `${other.url}/gone`),
    '/b': anchors(`${other.url}/silent`),
    '/moved': moved('/lost'),
    '/out': moved(`${other.url}/landing`),
    '/guide.pdf': respond(200, { 'content-type': 'application/pdf' }, '%PDF-1.4'),
    '*': respond(404, { 'content-type': 'text/html' }, anchors('help/')),
  });
  const { items } = await runShipped('broken-links', { site: site.url }, '--set', 'retries=0');
  const broken = (page, text, link, status) => ({ page: site.url + page, text, link, status });
  const expected = [
    broken('/', 'Logo', `${site.url}/logo.png`, 404),
    broken('/', 'Old prices', `${site.url}/missing`, 404),
    broken('/', 'more', `${site.url}/moved`, 404),
    broken('/a', 'more', `${site.url}/missing`, 404),
    broken('/a', 'more', `${other.url}/gone`, 410),
    broken('/b', 'more', `${other.url}/silent`, null),
  ];
  expect(sortedBy(items, 'page', 'link')).toEqual(sortedBy(expected, 'page', 'link'));
  expect(other.paths()).not.toContain('/deeper');
  expect(site.paths()).not.toContain('/help/');
});
