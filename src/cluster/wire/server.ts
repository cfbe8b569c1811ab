// Reads a Redis URL, connects to it, and explains why a connection failed.
import { isIP } from 'node:net';
import type { Redis, RedisOptions } from 'ioredis';
import { CrawlError, codeOf, messageOf, UsageError } from '../../core/errors.ts';
import { withoutBrackets } from '../../net/address.ts';
import { credentialsOf } from '../../net/credentials.ts';
import { clients } from './clients.ts';
import { PREFIX } from './keys.ts';

const CONNECT_MS = 5000;
/** A connection that owes an answer and is silent for this long has been cut. Blocking commands wait for less. */
const SILENT_MS = 10_000;
const OLDEST_VERSION = '6.2';
const URL_FORM = 'redis://[user:password@]host[:port][/database], or rediss:// for TLS';

function hintAt(error: unknown): string {
  const message = messageOf(error);
  if (/^(NOAUTH|WRONGPASS)/.test(message)) return ' The password goes in the URL, as in redis://:password@host.';
  if (/CERT|SIGNATURE/.test(codeOf(error) ?? '') && !/altnames|expired/.test(message))
    return " To trust your own authority, name its certificate's file in NODE_EXTRA_CA_CERTS.";
  return /ECONNRESET|ETIMEDOUT|is closed|SSL routines/.test(message)
    ? ' Check the address, and whether the server speaks TLS (rediss://) or not (redis://).'
    : '';
}

/** Gives what the server does when it is full. */
async function checkServer(redis: Redis): Promise<string | undefined> {
  const info = await redis.info();
  const version = /^redis_version:(\S+)/m.exec(info)?.[1] ?? OLDEST_VERSION;
  if (version.localeCompare(OLDEST_VERSION, 'en', { numeric: true }) < 0)
    throw new Error(`it is version ${version}, and ${OLDEST_VERSION} or later is needed`);
  if (/^cluster_enabled:1/m.test(info)) throw new Error('it is a Redis Cluster, and a single server is needed');
  // A replica, a full server or a user without the rights says so now, and not in the middle of a run.
  await redis.eval("redis.call('SET', KEYS[1], '') redis.call('DEL', KEYS[1])", 1, `${PREFIX}:probe`);
  return /^maxmemory_policy:([\w-]+)/m.exec(info)?.[1];
}

/** Connects to the Redis that a URL names. None of its messages holds the password. */
export class RedisServer {
  /** The URL without its credentials. */
  readonly label: string;
  /** Its `maxmemory-policy`, as of the last connection. */
  evictionPolicy: string | undefined;
  readonly #options: RedisOptions;

  constructor(text: string) {
    const url = URL.parse(text.includes('://') ? text.trim() : `redis://${text.trim()}`);
    if (!url?.hostname || !/^rediss?:$/.test(url.protocol) || !/^\/?\d*$/.test(url.pathname) || url.search || url.hash)
      throw new UsageError(`--redis takes a URL of the form ${URL_FORM}. In a password, percent-encode / ? # and %.`);
    const host = withoutBrackets(url.hostname);
    const { user, password } = credentialsOf(url) ?? {};
    this.label = `${url.protocol}//${url.host}${url.pathname}`;
    this.#options = {
      host,
      port: Number(url.port || 6379),
      db: Number(url.pathname.slice(1)),
      username: user || undefined,
      password: password || undefined,
      tls: url.protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
      protocol: 2,
      lazyConnect: true,
      connectTimeout: CONNECT_MS,
      socketTimeout: SILENT_MS,
      disconnectTimeout: 100,
      // Across a reconnection, messages could be lost or repeated unnoticed. Whoever loses a connection starts afresh.
      retryStrategy: null,
      maxRetriesPerRequest: null,
    };
  }

  /** A connection that is ready, or a CrawlError. Once it is lost it stays closed. */
  async connect(signal?: AbortSignal): Promise<Redis> {
    const redis = new clients.Redis(this.#options);
    const disconnect = () => redis.disconnect();
    let cause: unknown;
    redis.on('error', (error) => {
      cause ??= error;
    });
    signal?.addEventListener('abort', disconnect);
    try {
      signal?.throwIfAborted();
      await redis.connect();
      // A database that does not exist is only reported, and the connection goes on with the first one.
      if (cause) throw cause;
      this.evictionPolicy = await checkServer(redis);
      return redis;
    } catch (error) {
      disconnect();
      cause ??= error;
      throw new CrawlError(`Redis at ${this.label} can't be used: ${this.explain(cause)}.${hintAt(cause)}`);
    } finally {
      signal?.removeEventListener('abort', disconnect);
    }
  }

  /** An error's message as part of a sentence. Redis may quote the command that it refuses. */
  explain(error: unknown): string {
    const [message = ''] = messageOf(error).split('\n', 1);
    const { password } = this.#options;
    return (password ? message.replaceAll(password, '***') : message).replace(/\.?( script: .*)?$/, '');
  }
}
