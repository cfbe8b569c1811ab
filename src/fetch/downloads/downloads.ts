// Downloads the files that a pipeline's `download` steps ask for.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { codeOf, PageError } from '../../core/errors.ts';
import type { Item } from '../../core/item.ts';
import type { CrawlRequest } from '../../core/request.ts';
import type { HttpResponse, ResponseHead } from '../../core/response.ts';
import { isSuccess } from '../../core/response.ts';
import type { SecretMask } from '../../core/secrets.ts';
import { formatSize } from '../../core/units.ts';
import { cannotWrite } from '../../core/write-errors.ts';
import type { FetchOptions } from '../../net/types.ts';
import type { DownloadPlan } from '../../pipeline/types.ts';
import { clearParts, PartFile } from '../part-file.ts';
import type { Fetcher } from '../types.ts';
import { checkNotAPage, fileNameOf, idInName, idOf } from './names.ts';
import { RedirectLog } from './redirect-log.ts';

const MOST_ARCHIVED_BYTES = 64 * 2 ** 20;

/** A saved file, as it appears in an item. */
export interface SavedFile extends Item {
  url: string;
  path: string;
  size: number;
  sha256: string;
}

export interface DownloadContext {
  fetcher: Fetcher;
  cwd: string;
  stateDir: string | undefined;
  mask: SecretMask;
  canonical(url: string): string;
}

interface DownloadOptions extends Pick<FetchOptions, 'referrer' | 'onSent' | 'onWithheld' | 'canRequeue'> {
  onBody(): void;
}

/** Saves the files of `download` steps, and knows those that earlier runs saved. */
export class Downloads {
  /** The names in each folder, by id. A folder is listed once. */
  readonly #listings = new Map<string, Promise<Map<string, string>>>();
  readonly #redirects: RedirectLog;
  readonly #underWay = new Set<Promise<unknown>>();
  readonly #realCwd: string;

  constructor(private readonly context: DownloadContext) {
    this.#redirects = new RedirectLog(context.stateDir, context.mask);
    this.#realCwd = fs.realpathSync.native(context.cwd);
  }

  /** The file, if it is already in the folder. */
  async saved(request: CrawlRequest, { folder }: DownloadPlan): Promise<SavedFile | undefined> {
    const names = await this.#listing(folder);
    const id = this.#idOf(request.url);
    const url = names.has(id) ? request.url : this.#redirects.targetOf(id);
    const name = url && names.get(this.#idOf(url));
    const content = name ? await measure(path.join(folder, name)).catch(() => undefined) : undefined;
    if (!url || !name || !content) return undefined;
    await this.#noteRedirects(request, url);
    return { url, path: this.#shown(folder, name), ...content };
  }

  /** `accept` sees a whole file before it gets its name. One that is refused, or is no success, gives no `file`. */
  fetch(request: CrawlRequest, step: DownloadPlan, options: DownloadOptions, accept?: Accept) {
    const result = this.#fetch(request, step, options, accept);
    this.#underWay.add(result);
    return result.finally(() => this.#underWay.delete(result));
  }

  /** As much of a saved file as an archive takes, since that passes through memory and the journal. */
  startOf(file: SavedFile): Promise<Buffer> {
    return buffer(fs.createReadStream(path.resolve(this.#realCwd, file.path), { end: MOST_ARCHIVED_BYTES - 1 }));
  }

  /** Waits until the downloads that closing the fetcher has failed have removed their files. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#underWay);
  }

  async #fetch(request: CrawlRequest, { folder, maxBytes }: DownloadPlan, options: DownloadOptions, accept?: Accept) {
    const { fetcher, cwd, mask } = this.context;
    const part = new PartFile(cwd, folder);
    const wantsBody = ({ status }: ResponseHead) => isSuccess(status);
    const sink = () => {
      options.onBody();
      return part;
    };
    try {
      const response = await fetcher.fetch(request, { ...options, maxBytes, wantsBody, sink });
      if (!wantsBody(response) || (await accept?.(response, part)) === false) return { response };
      const id = this.#idOf(request.url);
      const name = fileNameOf(response, id, mask);
      checkNotAPage([name, request.chain?.keys[0]?.split('?')[0] ?? ''], part.opening);
      await part.keepAs(name);
      (await this.#listing(folder)).set(id, name);
      await this.#noteRedirects(request, request.url);
      const { size, digest } = part;
      const file: SavedFile = { url: request.url, path: this.#shown(folder, name), size, sha256: digest.digest('hex') };
      return { response, file };
    } catch (error) {
      if (part.diskError || !(error instanceof PageError))
        throw cannotWrite(part.diskError ?? error, `a download to ${this.#shown(folder) || '.'}`);
      if (error.reason !== 'too_large') throw error;
      throw new PageError('too_large', `the file is larger than ${formatSize(maxBytes)} (max_size)`);
    } finally {
      await part.discard();
    }
  }

  #idOf(url: string): string {
    return idOf(this.context.mask.conceal(this.context.canonical(url)));
  }

  #shown(folder: string, name = ''): string {
    return path.relative(this.#realCwd, path.join(folder, name)).replaceAll(path.sep, '/');
  }

  async #noteRedirects({ chain }: CrawlRequest, url: string): Promise<void> {
    // A key is the reader, a space, and the canonical URL.
    const first = chain?.keys[0]?.replace(/^\S+ /, '');
    if (first === undefined) return;
    await this.#redirects.add(idOf(this.context.mask.conceal(first)), url).catch((error) => {
      throw cannotWrite(error, 'the log of downloads in the state folder');
    });
  }

  #listing(folder: string): Promise<Map<string, string>> {
    const listing =
      this.#listings.get(folder) ??
      list(folder).catch((error) => {
        if (codeOf(error) === 'ENOENT') return new Map<string, string>();
        throw cannotWrite(error, `a download to ${this.#shown(folder) || '.'}`);
      });
    this.#listings.set(folder, listing);
    return listing;
  }
}

type Accept = (response: HttpResponse, part: PartFile) => Promise<boolean>;

async function list(folder: string): Promise<Map<string, string>> {
  const entries = await fs.promises.readdir(folder, { withFileTypes: true });
  // A link is not a saved file, whatever it leads to.
  const names = entries.flatMap((entry) => (entry.isFile() ? entry.name : []));
  await clearParts(folder, names);
  return new Map(names.map((name) => [idInName(name) ?? '', name]));
}

async function measure(file: string): Promise<Pick<SavedFile, 'size' | 'sha256'>> {
  const digest = createHash('sha256');
  let size = 0;
  for await (const chunk of fs.createReadStream(file)) {
    digest.update(chunk);
    size += chunk.length;
  }
  return { size, sha256: digest.digest('hex') };
}
