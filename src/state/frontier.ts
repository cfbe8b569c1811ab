// The queue of requests, by host and priority.
import {
  type CrawlRequest,
  fromStoredRequest,
  type Paging,
  type StoredRequest,
  toStoredRequest,
} from '../core/request.ts';
import type { Codec } from './codec.ts';
import type { Database } from './database.ts';
import type { BatchedWrite } from './write-batch.ts';

/** Bounds on what is in memory. The rest of the frontier is only on disk. */
const MOST_HOSTS = 10_000;
const MOST_BUFFERED = 10_000;
const MOST_PER_LOAD = 256;

const ADD: BatchedWrite = {
  table: 'frontier',
  sql: (each) => `INSERT INTO frontier (host, priority, id, queued) VALUES ${each('(?, ?, ?, ?)')}`,
};
const REMOVE: BatchedWrite = {
  table: 'frontier',
  last: true,
  // With `(host, priority, id) IN`, SQLite would go through all the requests of each host.
  sql: (each) => `DELETE FROM frontier WHERE ${each('host = ? AND priority = ? AND id = ?', ' OR ')}`,
};

/** Of a host's requests with these priorities, one at a time is given out. They lie above those of any rule. */
export const SERIAL_PRIORITIES = { lowest: 1001, highest: 1999 };
const isSerial = (priority: number) => priority >= SERIAL_PRIORITIES.lowest && priority <= SERIAL_PRIORITIES.highest;

export interface KeyedRequest {
  /** What makes two requests the same. */
  key: string;
  request: CrawlRequest;
}

export interface QueuedRequest extends KeyedRequest {
  id: number;
  host: string;
  priority: number;
}

/** What tells where a request may lead. */
export type RequestOutline = Pick<CrawlRequest, 'kind' | 'rule' | 'start' | 'chain'> & {
  paging?: Pick<Paging, 'ahead' | 'isMost'> | undefined;
};

/** Is told what the frontier holds. A request's new requests are added just before it is done. */
export interface QueueWatcher {
  /** So many such requests were there already. */
  present(request: RequestOutline, amount: number): void;
  added(request: RequestOutline): void;
  done(request: RequestOutline): void;
}

type OutlineValues = [
  rule: number,
  sitemap: number | null,
  file: number | null,
  ahead: number | null,
  isMost: true | null,
];

/** The requests of one host at one priority, oldest first. */
interface Bucket {
  priority: number;
  buffer: QueuedRequest[];
  /** The id of the last request that went into the buffer. */
  loadedId: number;
  moreOnDisk: boolean;
}

const hasRequests = (bucket: Bucket) => bucket.moreOnDisk || bucket.buffer.length > 0;

interface HostQueue {
  /** Highest priority first. */
  buckets: Bucket[];
  /** Requests that were taken and are not done. They stay on disk until they are. */
  taken: number;
  /** One of them has a serial priority. */
  hasSerialTaken?: boolean;
}

/** The requests that are not done yet: all on disk, with a bounded window in memory. */
export class Frontier {
  size: number;
  #onWork: (host: string) => void = () => {};
  #watcher: QueueWatcher | undefined;
  readonly #hosts = new Map<string, HostQueue>();
  #buffered = 0;
  #lastId: number;
  /** Hosts that are on disk only are found by a scan, which has got as far as this name. */
  #scannedTo: string | undefined = '';
  #scanAgain = false;
  /** A request may have been dropped since it was taken. */
  #hasDropped = false;

  constructor(
    private readonly database: Database,
    private readonly codec: Codec,
    private readonly mostHosts = MOST_HOSTS,
  ) {
    [this.size, this.#lastId] = database.row<[number, number]>(
      'SELECT count(*), coalesce(max(id), 0) FROM frontier',
    ) ?? [0, 0];
  }

  get hostCount(): number {
    return this.#hosts.size;
  }

  /** Calls back for each host that has something to take, now and from now on. */
  watch(onWork: (host: string) => void): void {
    this.#onWork = onWork;
    for (const host of this.#hosts.keys()) onWork(host);
    this.#loadHosts();
  }

  /** It is not told of requests that are dropped. */
  reportTo(watcher: QueueWatcher): void {
    this.#watcher = watcher;
    const groups = this.database.rows<[string, number]>(
      `SELECT json_extract(queued, '$[1].rule', '$[1].sitemap', '$[1].download', '$[1].paging.ahead', '$[1].paging.isMost'),
       count(*) FROM frontier GROUP BY 1`,
    );
    for (const [values, amount] of groups) {
      const [rule, sitemap, file, ahead, isMost]: OutlineValues = JSON.parse(values);
      const kind = file !== null ? 'file' : sitemap !== null ? 'sitemap' : 'page';
      watcher.present({ kind, rule, paging: { ahead: ahead ?? undefined, isMost: isMost ?? undefined } }, amount);
    }
  }

  /** Brings hosts that are only on disk into memory, as far as there is room. */
  #loadHosts(): void {
    while (this.#scannedTo !== undefined && this.#hosts.size < this.mostHosts) {
      this.#scannedTo = this.database.value<string>('SELECT min(host) FROM frontier WHERE host > ?', [this.#scannedTo]);
      if (this.#scannedTo !== undefined) {
        const host = this.codec.mask.reveal(this.#scannedTo);
        if (!this.#hosts.has(host)) this.#loadHost(host);
      } else if (this.#scanAgain) [this.#scannedTo, this.#scanAgain] = ['', false];
    }
  }

  add(host: string, priority: number, { key, request }: KeyedRequest): void {
    const id = ++this.#lastId;
    const values = [this.codec.mask.conceal(host), priority, id, this.codec.pack([key, toStoredRequest(request)])];
    this.database.runBatched(ADD, values);
    this.size++;
    this.#watcher?.added(request);
    let queue = this.#hosts.get(host);
    if (!queue) {
      if (this.#scannedTo !== undefined || this.#hosts.size >= this.mostHosts) {
        if (this.#scannedTo === undefined) this.#scannedTo = '';
        else this.#scanAgain = true;
        this.#loadHosts();
        return;
      }
      queue = { buckets: [], taken: 0 };
      this.#hosts.set(host, queue);
    }
    let bucket = queue.buckets.find((other) => other.priority === priority);
    if (!bucket) {
      bucket = { priority, buffer: [], loadedId: id - 1, moreOnDisk: false };
      queue.buckets.push(bucket);
      queue.buckets.sort((a, b) => b.priority - a.priority);
    }
    if (bucket.moreOnDisk || bucket.buffer.length >= MOST_PER_LOAD || this.#buffered >= MOST_BUFFERED)
      bucket.moreOnDisk = true;
    else {
      bucket.buffer.push({ id, host, priority, key, request });
      bucket.loadedId = id;
      this.#buffered++;
    }
    this.#onWork(host);
  }

  /** Whether the host has requests that were not taken yet. */
  hasMore(host: string): boolean {
    return this.#hosts.get(host)?.buckets.some(hasRequests) ?? false;
  }

  take(host: string): QueuedRequest | undefined {
    const queue = this.#hosts.get(host);
    if (!queue) return undefined;
    for (const bucket of queue.buckets) {
      if (queue.hasSerialTaken && isSerial(bucket.priority)) continue;
      if (bucket.buffer.length === 0 && bucket.moreOnDisk) this.#load(host, bucket);
      const queued = bucket.buffer.shift();
      if (!queued) continue;
      this.#buffered--;
      queue.taken++;
      queue.hasSerialTaken ||= isSerial(bucket.priority);
      return queued;
    }
    this.#forgetIfEmpty(host, queue);
    return undefined;
  }

  done({ host, priority, id, request }: QueuedRequest): void {
    const values = [this.codec.mask.conceal(host), priority, id];
    const sql = 'SELECT 1 FROM frontier WHERE host = ? AND priority = ? AND id = ?';
    if (!this.#hasDropped || this.database.row(sql, values)) {
      this.database.runBatched(REMOVE, values);
      this.size--;
      this.#watcher?.done(request);
    }
    const queue = this.#hosts.get(host);
    if (!queue) return;
    queue.taken--;
    if (isSerial(priority)) {
      queue.hasSerialTaken = false;
      this.#onWork(host);
    }
    this.#forgetIfEmpty(host, queue);
  }

  /** Gives up all requests below this priority, and says how many there were. */
  dropBelow(priority: number): number {
    const dropped = this.database.run('DELETE FROM frontier WHERE priority < ?', [priority]);
    this.size -= dropped;
    this.#hasDropped = true;
    for (const [host, queue] of [...this.#hosts]) {
      for (const bucket of queue.buckets) if (bucket.priority < priority) this.#buffered -= bucket.buffer.length;
      queue.buckets = queue.buckets.filter((bucket) => bucket.priority >= priority);
      this.#forgetIfEmpty(host, queue);
    }
    return dropped;
  }

  #forgetIfEmpty(host: string, queue: HostQueue): void {
    if (queue.taken > 0 || queue.buckets.some(hasRequests)) return;
    this.#hosts.delete(host);
    this.#loadHosts();
  }

  #loadHost(host: string): void {
    const buckets: Bucket[] = [];
    const below = (limit: number) =>
      this.database.value<number>('SELECT max(priority) FROM frontier WHERE host = ? AND priority < ?', [
        this.codec.mask.conceal(host),
        limit,
      ]);
    for (let priority = below(Number.MAX_SAFE_INTEGER); priority !== undefined; priority = below(priority)) {
      buckets.push({ priority, buffer: [], loadedId: 0, moreOnDisk: true });
    }
    this.#hosts.set(host, { buckets, taken: 0 });
    this.#onWork(host);
  }

  #load(host: string, bucket: Bucket): void {
    const { priority } = bucket;
    const most = Math.max(2, Math.min(MOST_PER_LOAD, Math.floor(MOST_BUFFERED / this.#hosts.size)));
    const text = this.database.value<string>(
      `SELECT group_concat('[' || id || ',' || queued || ']', ',' ORDER BY id) FROM
       (SELECT id, queued FROM frontier WHERE host = ? AND priority = ? AND id > ? ORDER BY id LIMIT ?)`,
      [this.codec.mask.conceal(host), priority, bucket.loadedId, most],
    );
    const rows = this.codec.unpack<[number, [string, StoredRequest]][]>(`[${text ?? ''}]`);
    bucket.buffer = rows.map(([id, [key, stored]]) => ({
      id,
      host,
      priority,
      key,
      request: fromStoredRequest(stored),
    }));
    bucket.loadedId = rows.at(-1)?.[0] ?? bucket.loadedId;
    bucket.moreOnDisk = rows.length === most;
    this.#buffered += rows.length;
  }
}
