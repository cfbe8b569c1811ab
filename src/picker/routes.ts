// Maps each path to the picker's page, its actions, a page's copy or one of its assets.
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { CrawlError } from '../core/errors.ts';
import { renderClient } from '../dashboard/page.ts';
import { HttpError } from '../server/access.ts';
import { type Handler, json, type Reply } from '../server/http.ts';
import { readAction } from './actions.ts';
import { type Assets, SVG_TYPE } from './copy/assets.ts';
import { COPY_POLICY, copyOf } from './copy/html.ts';
import type { Session } from './session.ts';

/** A browser has only a few connections to the picker, and a click must not wait behind slow images. */
const ASSET_PATIENCE_MS = 1500;

const noRoute = () => new HttpError(404, 'There is no such route.');

const html = (body: string, policy: string): Reply => ({
  headers: {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy,
    'x-dns-prefetch-control': 'off',
  },
  body,
});

export function routes(session: Session, assets: Assets): Handler {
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

  return async (method, url, request) => {
    const [, folder, id = ''] = /^\/(pages|assets)\/([\w-]+)$/.exec(url.pathname) ?? [];
    if (method === 'POST' && url.pathname === '/api/actions') return act(request);
    if (method !== 'GET') throw noRoute();
    if (url.pathname === '/') return html(client.html, `${client.policy}; frame-ancestors 'none'`);
    if (url.pathname === '/api/view') return json(await session.view());
    if (folder === 'pages') return copy(Number(id), url.searchParams.has('plain'));
    if (folder === 'assets') return asset(id, url, request);
    throw noRoute();
  };
}
