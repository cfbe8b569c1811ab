// Connects to PostgreSQL through the address guard, and retries transactions.
import type net from 'node:net';
import pg from 'pg';
import { CrawlError, codeOf, messageOf } from '../../core/errors.ts';
import type { ConnectionUrl } from '../../net/services/addresses.ts';
import { serviceGuard } from '../../net/services/client.ts';
import { ANSWER_TIMEOUT_MS, BusyError, CONNECT_TIMEOUT_MS, Retrier, TransientError } from '../../net/services/retry.ts';
import { openSocket } from '../../net/services/socket.ts';
import type { OutputContext } from '../types.ts';
import { connectBound, postgresTls } from './postgres-tls.ts';

export type Query = <Values extends unknown[]>(text: string, values?: unknown[]) => Promise<Values[]>;

/** Lost connections, deadlocks, too many connections, lock timeouts, and a server that is starting or stopping. */
const TRANSIENT_STATE = /^(08(?!P01)|40|53300|55P03|57P0[123])/;
const UNKNOWN_AUTHORITY = /SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY)/;
const READ_ONLY = '25006';
const LOST_CONNECTION = /^(Connection terminated|timeout expired|Query read timeout)|is not queryable/;

/** The SQLSTATE of an error that the server sent. */
export const sqlStateOf = (error: unknown): string => (error instanceof pg.DatabaseError && codeOf(error)) || '';

/** Runs a statement whose failure, if its SQLSTATE is `tolerated`, leaves the transaction whole. Gives that failure. */
export async function attempt(
  query: Query,
  tolerated: RegExp,
  text: string,
  values: string[] = [],
): Promise<string | undefined> {
  await query('SAVEPOINT attempt');
  try {
    await query(text, values);
    await query('RELEASE attempt');
    return undefined;
  } catch (error) {
    if (!tolerated.test(sqlStateOf(error))) throw error;
    await query('ROLLBACK TO attempt; RELEASE attempt');
    return messageOf(error);
  }
}

/** One connection, made anew whenever a transaction has failed. */
export class PostgresConnection {
  #socket: net.Socket | undefined;
  #client: pg.Client | undefined;
  readonly #retrier: Retrier;

  constructor(
    private readonly url: ConnectionUrl,
    private readonly context: OutputContext,
  ) {
    this.#retrier = new Retrier(context);
  }

  /** Runs `work` in a transaction, again if need be. It may have been committed already: the answer can get lost. */
  async transaction<T>(work: (query: Query) => Promise<T>): Promise<T> {
    const attempt = async () => {
      try {
        const client = this.#client ?? (await this.#connect());
        const query: Query = async (text, values = []) =>
          (await client.query({ text, values, rowMode: 'array' })).rows as [];
        // Set for each transaction, as a pooler may share the session. A day is stored as its midnight in UTC.
        await query("BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL TIME ZONE 'UTC'");
        const result = await work(query);
        await query('COMMIT');
        return result;
      } catch (error) {
        this.#drop();
        // After a failover, the address leads to a standby for a while.
        if (sqlStateOf(error) === READ_ONLY && this.#retrier.hasAnswered) throw new BusyError(messageOf(error));
        if (LOST_CONNECTION.test(messageOf(error)))
          throw new TransientError('the server hung up, or did not answer in time');
        throw TRANSIENT_STATE.test(sqlStateOf(error)) ? new BusyError(messageOf(error)) : error;
      }
    };
    return this.#retrier.run(attempt).catch((error: unknown) => {
      this.#drop();
      throw error;
    });
  }

  /** Ends the session without waiting for the server. */
  close(): void {
    this.#client?.end().catch(() => {});
    this.#socket?.destroySoon();
    this.#socket = this.#client = undefined;
  }

  #drop(): void {
    this.#socket?.destroy();
    this.#socket = this.#client = undefined;
  }

  async #connect(): Promise<pg.Client> {
    const { options, isOptional } = await postgresTls(this.url);
    try {
      return await this.#open(options);
    } catch (error) {
      if (UNKNOWN_AUTHORITY.test(codeOf(error) ?? ''))
        throw new CrawlError(
          `its certificate is not trusted (${messageOf(error)}); name its authority's file in \`sslrootcert\``,
        );
      if (!isOptional || !messageOf(error).includes('does not support SSL')) throw error;
      this.#drop();
      return this.#open(false);
    }
  }

  async #open(ssl: pg.ClientConfig['ssl']): Promise<pg.Client> {
    const { hosts, options, database } = this.url;
    const [{ host, port }] = hosts;
    const user = options.user ?? this.url.user;
    const password = options.password ?? this.url.password;
    const timeoutMs = Number(options.connect_timeout) * 1000 || CONNECT_TIMEOUT_MS;
    const socket = await openSocket(serviceGuard(host, this.context), hosts[0], timeoutMs, this.context.signal);
    this.#socket = socket;
    // The driver wants to connect the socket itself, and then waits for this event.
    const stream = Object.assign(socket, { connect: () => process.nextTick(() => socket.emit('connect')) });
    // For whatever is left out or empty here, the driver would turn to PG* variables or ~/.pgpass.
    const config = {
      ...{ host, port, user, ssl, stream: () => stream },
      database: database || user,
      password: () =>
        password || Promise.reject(new CrawlError('the server asks for a password, and the URL has none')),
      application_name: options.application_name ?? 'spiderfile',
      client_encoding: 'utf8',
      sslnegotiation: 'postgres' as const,
      enableChannelBinding: options.channel_binding !== 'disable',
      connectionTimeoutMillis: timeoutMs,
      query_timeout: ANSWER_TIMEOUT_MS * 4,
      keepAlive: true,
    };
    const client = new pg.Client(config);
    // These have no value that means "none", and poolers refuse them.
    Object.assign(Reflect.get(client, 'connectionParameters'), { options: options.options, replication: undefined });
    Object.assign(client, { binary: false });
    // A connection that breaks while idle fails its next query.
    client.on('error', () => {});
    await (options.channel_binding === 'require' ? connectBound(client) : client.connect());
    this.#client = client;
    return client;
  }
}
