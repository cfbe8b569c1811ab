// Maps each path to the picker's page, its actions, a page's copy or one of its assets.
import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError } from '../core/errors.ts';
import { renderClient } from '../dashboard/page.ts';
import { HttpError, isSameSecret, noRoute } from '../server/access.ts';
import { type Handler, json, type Reply } from '../server/http.ts';
import { readAction } from './actions.ts';
import { type Assets, SVG_TYPE } from './copy/assets.ts';
import { COPY_POLICY, copyOf } from './copy/html.ts';
import type { Session } from './session.ts';

/** A browser has only a few connections to the picker, and a click must not wait behind slow images. */
const ASSET_PATIENCE_MS = 1500;

const newSecret = () => randomBytes(16).toString('hex');

const html = (body: string, policy: string): Reply => ({
  headers: {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy,
    'x-dns-prefetch-control': 'off',
  },
  body,
});

export interface Routes {
  handle: Handler;
  /** The page's path. It is a secret, since every user of the machine can reach a port on loopback. */
  home: string;
  /** A path that leads there once. It is for a browser's command line, which other users can read. */
  entrance: string;
}

export function routes(session: Session, assets: Assets): Routes {
  const [secret, ticket] = [newSecret(), newSecret()];
  const toHome: Reply = { status: 303, headers: { location: `/${secret}/` }, body: '' };
  let isTicketUsed = false;
  const client = renderClient('picker', ["connect-src 'self'", "frame-src 'self'"]);

  function copy(id: number, isPlain: boolean): Reply {
    const page = session.pages.find(id);
    if (!page) throw noRoute();
    return html(
      copyOf(session.pages.numbered(page), assets.relocator(page.body.baseUrl, page.url), isPlain),
      COPY_POLICY,
    );
  }

  async function asset(id: string, { searchParams }: URL, { headers }: IncomingMessage): Promise<Reply> {
    const found = await Promise.race([assets.load(id), sleep(ASSET_PATIENCE_MS, 'slow' as const, { ref: false })]);
    if (found === 'slow') {
      const location = `/assets/${id}?waited=${(Number(searchParams.get('waited')) || 0) + 1}`;
      return { status: 307, headers: { location }, body: '' };
    }
    // As an image an SVG runs nothing, but as a page it could.
    if (!found || (found.type === SVG_TYPE && headers['sec-fetch-dest'] !== 'image')) throw noRoute();
    return {
      headers: {
        'content-type': found.type,
        'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; sandbox",
        'content-disposition': 'attachment',
        'cache-control': 'private, max-age=3600',
        vary: 'sec-fetch-dest',
      },
      body: found.body,
    };
  }

  async function act(request: IncomingMessage): Promise<Reply> {
    try {
      return json(await session.perform(await readAction(request)));
    } catch (error) {
      throw error instanceof CrawlError ? new HttpError(422, error.message) : error;
    }
  }

  const handle: Handler = async (method, url, request) => {
    const [, first = '', ...rest] = url.pathname.split('/');
    const route = `${method} /${rest.join('/')}`;
    // An asset's id is a secret of its own.
    if (method === 'GET' && first === 'assets') return asset(rest.join('/'), url, request);
    if (!isTicketUsed && isSameSecret(first, ticket)) {
      isTicketUsed = true;
      return toHome;
    }
    if (!isSameSecret(first, secret)) throw new HttpError(403, 'Open the whole address that `crawl new` printed.');
    if (rest.length === 0) return toHome;
    if (route === 'GET /') return html(client.html, `${client.policy}; frame-ancestors 'none'`);
    if (route === 'GET /api/view') return json(await session.view());
    if (route === 'POST /api/actions') return act(request);
    if (/^GET \/pages\/\d+$/.test(route)) return copy(Number(rest[1]), url.searchParams.has('plain'));
    throw noRoute();
  };
  return { handle, home: `${secret}/`, entrance: ticket };
}
