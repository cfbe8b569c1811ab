// Connects to the primary of a MongoDB deployment, through the address guard.
import dns from 'node:dns/promises';
import { MongoClient, type MongoClientOptions } from 'mongodb';
import { CrawlError } from '../../core/errors.ts';
import { printable } from '../../core/terminal.ts';
import { readCertificates } from '../../net/authorities.ts';
import type { ConnectionUrl, HostPort } from '../../net/services/addresses.ts';
import { serviceGuard } from '../../net/services/client.ts';
import { formatHost, parseHost } from '../../net/services/connection-url.ts';
import { MONGODB_URL } from '../../net/services/database-urls.ts';
import { ANSWER_TIMEOUT_MS, CONNECT_TIMEOUT_MS, TransientError } from '../../net/services/retry.ts';
import { openSocket } from '../../net/services/socket.ts';
import type { OutputContext } from '../types.ts';

type Resolver = Pick<typeof dns, 'resolveSrv' | 'resolveTxt'>;

function announced(name: string): HostPort {
  const server = parseHost(name, MONGODB_URL.port);
  if (!server) throw new CrawlError(`\`${printable(name)}\` was named as a server, but is no host and port`);
  return server;
}

/** The servers and options that a `mongodb+srv` URL stands for, by MongoDB's "Initial DNS Seedlist Discovery". */
export async function resolveSeedList(url: ConnectionUrl, resolver: Resolver = dns) {
  const [{ host }] = url.hosts;
  const labels = host.split('.');
  const domain = labels.slice(labels.length < 3 ? 0 : 1).join('.');
  const records = await resolver.resolveSrv(`_mongodb._tcp.${host}`);
  const servers = records.map(({ name, port }) => announced(`${name.replace(/\.$/, '')}:${port}`));
  const stray = servers.find((server) => !server.host.endsWith(`.${domain}`));
  if (stray) throw new CrawlError(`the SRV record of ${host} names ${stray.host}, which is outside ${domain}`);
  const [text = []] = await resolver.resolveTxt(host).catch(() => []);
  const published = [...new URLSearchParams(text.join(''))].filter(([name]) => /^(authSource|replicaSet)$/.test(name));
  const options = { tls: url.options.ssl ?? 'true', ...Object.fromEntries(published), ...url.options };
  return { servers, options: options as ConnectionUrl['options'] };
}

/**
 * Finds the server that takes writes. Left to itself the driver connects to whatever a server lists as a member,
 * bare addresses and socket files included, without the address guard. So it only ever gets one checked server.
 */
export class MongodbConnection {
  #client: MongoClient | undefined;
  #isConnected = false;

  constructor(
    private readonly url: ConnectionUrl,
    private readonly context: OutputContext,
  ) {}

  async database() {
    const client = (this.#isConnected && this.#client) || (await this.#findPrimary());
    return client.db(this.url.database);
  }

  /** Does not wait: the driver would first end its sessions on a server that may hang. */
  drop(): void {
    this.#client?.close().catch(() => {});
    this.#client = undefined;
    this.#isConnected = false;
  }

  async #findPrimary(): Promise<MongoClient> {
    const { url } = this;
    const isSrv = url.scheme === 'mongodb+srv';
    const { servers, options } = isSrv ? await resolveSeedList(url) : { servers: url.hosts, options: url.options };
    let failure: unknown = new TransientError('no server is the primary');
    for (const seed of servers) {
      // Loopback is open only if the URL itself names it.
      const named = isSrv ? url.hosts[0].host : seed.host;
      try {
        let { client, hello } = await this.#greet(seed, named, options);
        if (!hello.ismaster && typeof hello.primary === 'string' && options.directConnection !== 'true')
          ({ client, hello } = await this.#greet(announced(hello.primary), named, options));
        this.#isConnected = Boolean(hello.ismaster);
        if (this.#isConnected) return client;
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }

  async #greet(server: HostPort, named: string, { replicaSet, tlsCAFile, ...options }: ConnectionUrl['options']) {
    this.drop();
    const { user: username, password, database } = this.url;
    const timeout = Number(options.connectTimeoutMS) || CONNECT_TIMEOUT_MS;
    const guard = serviceGuard(named, this.context);
    // `lookup` is not asked about a bare address, and the driver would be slow to report a refused connection.
    (await openSocket(guard, server, timeout, this.context.signal)).destroy();
    // The driver would ignore the files, and connect without TLS.
    const impliesTls = (tlsCAFile ?? options.tlsCertificateKeyFile) !== undefined && options.ssl === undefined;
    const query = new URLSearchParams({ ...(impliesTls && { tls: 'true' }), ...options, directConnection: 'true' });
    const settings: MongoClientOptions = {
      lookup: guard.lookup,
      connectTimeoutMS: timeout,
      serverSelectionTimeoutMS: timeout,
      socketTimeoutMS: ANSWER_TIMEOUT_MS,
      maxPoolSize: 1,
      serverMonitoringMode: 'poll',
      ...(tlsCAFile && { ca: await readCertificates(tlsCAFile, 'tlsCAFile') }),
      ...(username ? { auth: { username, password } } : {}),
    };
    const client = new MongoClient(
      `mongodb://${formatHost(server)}/${encodeURIComponent(database)}?${query}`,
      settings,
    );
    this.#client = client;
    const hello = await client.db('admin').command({ isMaster: 1 });
    if (replicaSet !== undefined && hello.setName !== replicaSet)
      throw new CrawlError(`${formatHost(server)} is no member of the replica set ${replicaSet}`);
    return { client, hello };
  }
}
