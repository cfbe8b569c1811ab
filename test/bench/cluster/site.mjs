// A site of many hosts that answers after a set delay, and tells when a given number of pages has been asked for.
import { once } from 'node:events';
import http from 'node:http';

export const HOSTS = 64;
const TEXT = '<p>A paragraph of <em>ordinary</em> text, so that there is something to parse.</p>\n'.repeat(100);

/** With 20 links, page n links to pages 20n + 1 to 20n + 20 of its host. Those past the last wrap round, and are repeats. */
function pageOf(number, pagesOfHost, linkCount) {
  const targets = Array.from({ length: linkCount }, (_, index) => (number * linkCount + index + 1) % pagesOfHost);
  const links = targets.map((target) => `<a href="/products/a-thing-with-a-name/${target}">more</a>`);
  return `<!doctype html><title>Page</title><h1>Page ${number}</h1>${TEXT}${links.join('\n')}`;
}

export async function startSite({ pages, delayMs = 0, links = 20, onPage = () => {} }) {
  let served = 0;
  const answer = (request, response) => {
    if (request.url === '/never') return;
    if (request.url === '/robots.txt') return void response.writeHead(404).end();
    onPage(++served);
    const body = pageOf(Number(request.url.split('/').at(-1)), pages / HOSTS, links);
    const send = () => response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(body);
    if (delayMs > 0) setTimeout(send, delayMs);
    else send();
  };
  const servers = Array.from({ length: HOSTS }, (_, index) =>
    http.createServer(answer).listen(0, `127.0.0.${index + 1}`),
  );
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const origins = servers.map((server) => `http://${server.address().address}:${server.address().port}`);
  return {
    origins,
    startUrls: origins.map((origin) => `${origin}/products/a-thing-with-a-name/0`),
    close() {
      for (const server of servers) server.close().closeAllConnections();
    },
  };
}
