// Fetches the styles, fonts and images that the copies name, and nothing else.
import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import { PageError } from '../../core/errors.ts';
import type { HttpRequest } from '../../core/request.ts';
import { type HttpResponse, isSuccess } from '../../core/response.ts';
import { parseContentType } from '../../documents/content-type.ts';
import { decode, encodingOf } from '../../documents/encoding.ts';
import { redirectOf } from '../../fetch/redirect.ts';
import type { Fetcher } from '../../fetch/types.ts';
import { type Relocate, rewriteCss } from './css.ts';

const MOST_NAMED = 50_000;
const MOST_FETCHED = 3000;
const MOST_AT_ONCE = 6;
const MOST_REDIRECTS = 5;
const LARGEST_BYTES = 5 * 2 ** 20;
const MOST_BYTES = 200 * 2 ** 20;
const TIMEOUT_MS = 15_000;

export const SVG_TYPE = 'image/svg+xml';

/** A file's type comes from its first bytes, and never from the site. */
const SIGNATURES: [RegExp, string][] = [
  [/^\x89PNG/, 'image/png'],
  [/^\xff\xd8\xff/, 'image/jpeg'],
  [/^GIF8/, 'image/gif'],
  [/^RIFF.{4}WEBP/s, 'image/webp'],
  [/^.{4}ftypavi[fs]/s, 'image/avif'],
  [/^wOFF/, 'font/woff'],
  [/^wOF2/, 'font/woff2'],
  [/^OTTO/, 'font/otf'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the bytes of the format
  [/^(?:\0\x01\0\0|true)/, 'font/ttf'],
  [/^(?![\s\S]*<html)[\s\S]*<svg[\s>]/i, SVG_TYPE],
];
const SIGNATURE_BYTES = 1024;

export interface Asset {
  type: string;
  body: Uint8Array | string;
}

interface NamedAsset {
  url: string;
  kind: 'style' | 'media';
  /** The page that it is for. */
  referrer: string;
  loading?: Promise<Asset | undefined>;
}

/** Gives each address in a page or a sheet a random id. Only an id can be asked for, so this is no open proxy. */
export class Assets {
  readonly #ids = new Map<string, string>();
  readonly #named = new Map<string, NamedAsset>();
  readonly #limit = pLimit(MOST_AT_ONCE);
  #fetched = 0;
  #bytes = 0;

  constructor(private readonly fetcher: Fetcher) {}

  /** For the addresses in a document whose base is `base`. */
  relocator(base: string, referrer: string): Relocate {
    return (written, kind) => {
      const url = written.trim() === '' ? null : URL.parse(written, base);
      if (!url || !/^https?:$/.test(url.protocol)) return undefined;
      url.hash = '';
      const key = `${kind} ${url.href}`;
      let id = this.#ids.get(key);
      if (id === undefined) {
        if (this.#ids.size >= MOST_NAMED) return undefined;
        id = randomUUID();
        this.#ids.set(key, id);
        this.#named.set(id, { url: url.href, kind, referrer });
      }
      return `/assets/${id}`;
    };
  }

  /** Undefined for an unknown id, and for a file that cannot be fetched or is not what it should be. */
  async load(id: string): Promise<Asset | undefined> {
    const named = this.#named.get(id);
    if (!named) return undefined;
    named.loading ??= this.#limit(() => this.#read(named));
    return named.loading;
  }

  async #read(named: NamedAsset): Promise<Asset | undefined> {
    if (++this.#fetched > MOST_FETCHED || this.#bytes > MOST_BYTES) return undefined;
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await this.#follow(named, signal).catch((error: unknown) => {
      if (!(error instanceof PageError) && !signal.aborted) throw error;
    });
    if (!response) return undefined;
    this.#bytes += response.body.length;
    const bytes = Buffer.from(response.body);
    if (named.kind === 'media') {
      const start = bytes.toString('latin1', 0, SIGNATURE_BYTES);
      const type = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
      return type ? { type, body: bytes } : undefined;
    }
    const { essence = 'text/css', charset } = parseContentType(response);
    if (essence !== 'text/css' && essence !== 'text/plain') return undefined;
    const css = decode(bytes, encodingOf(bytes, 'text', [charset]).name);
    return { type: 'text/css; charset=utf-8', body: rewriteCss(css, this.relocator(response.url, named.referrer)) };
  }

  /** Each hop goes through the fetcher, and so past the address guard. */
  async #follow({ url, kind, referrer }: NamedAsset, signal: AbortSignal): Promise<HttpResponse | undefined> {
    let request: HttpRequest | undefined = { url, headers: { accept: kind === 'style' ? 'text/css,*/*' : '*/*' } };
    for (let hops = 0; request && hops <= MOST_REDIRECTS; hops++) {
      const byPage = URL.parse(request.url)?.origin === new URL(referrer).origin ? 'same-site' : 'cross-site';
      const response = await this.fetcher.fetch(request, { referrer, signal, byPage, maxBytes: LARGEST_BYTES });
      if (isSuccess(response.status)) return response;
      request = redirectOf(request, response);
    }
    return undefined;
  }
}
