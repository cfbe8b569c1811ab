import { serve } from '../support/site.ts';

/** A site on a host of its own. The crawler takes every name under `localhost` for loopback, with no lookup. */
export async function serveAs(name, routes) {
  const site = await serve(routes);
  return { ...site, url: site.url.replace('127.0.0.1', `${name}.localhost`) };
}
