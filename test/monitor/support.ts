import { expect } from 'vitest';
import { project } from '../support/command.ts';
import { anchors, page, serve } from '../support/site.ts';

export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

/** A site whose every page links to the next, until `end()` is called. */
export async function endlessSite() {
  let hasEnded = false;
  const next = (request, response) => {
    const link = hasEnded ? '' : anchors(`/${Number(request.url.slice(1)) + 1}`);
    setTimeout(() => page(`<h1>${request.url}</h1>${link}`)(request, response), 20);
  };
  return { ...(await serve({ '*': next })), end: () => (hasEnded = true) };
}

/** A spider that has had one good run, and whose next run the guard objects to. */
export async function guardedProject(keys, guard = {}, env = {}) {
  const site = await serve({ '/': '<h1>kettle</h1><b>10</b>' });
  const spider = project({
    start_urls: site.url,
    rules: [{ scrape: { title: 'h1', price: 'b' } }],
    guard: { key: 'title', fields: { price: '5%' }, ...guard },
  });
  await spider.run([], env);
  site.routes['/'] = '<h1>kettle</h1><b>99 €</b>';
  spider.define(keys);
  return spider;
}
