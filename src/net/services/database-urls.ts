// The options that PostgreSQL and MongoDB connection URLs may have.
import type { ConnectionUrl } from './addresses.ts';

/** The values that an option takes: one of a list, text of some form, or a file in the spider's folder. */
type Allowed = readonly string[] | { form: RegExp; hint: string } | { file: true; except?: string } | 'ignored';

export interface UrlDialect {
  schemes: readonly string[];
  example: string;
  port: number;
  /** None of these makes a driver read the environment, or connect anywhere else. */
  options: Readonly<Record<string, Allowed>>;
  /** What else is wrong with a URL, if anything. */
  problemIn(url: ConnectionUrl): string | undefined;
}

const BOOLEAN = ['true', 'false'];
const TEXT = { form: /./, hint: 'some text' };
const FILE = { file: true } as const;
const COUNT = { form: /^[1-9]\d{0,5}$/, hint: 'a whole number from 1 to 999999' };

/** For an option that means nothing to one connection which only writes. */
const IGNORED = 'ignored';
const ignoring = (...names: string[]) => Object.fromEntries(names.map((name): [string, Allowed] => [name, IGNORED]));

export const POSTGRES_URL: UrlDialect = {
  schemes: ['postgres', 'postgresql'],
  example: 'postgres://user:password@db.example/shop',
  port: 5432,
  options: {
    sslmode: ['disable', 'allow', 'prefer', 'require', 'no-verify', 'verify-ca', 'verify-full'],
    ssl: BOOLEAN,
    sslrootcert: { file: true, except: 'system' },
    sslcert: FILE,
    sslkey: FILE,
    sslpassword: TEXT,
    sslcrl: FILE,
    channel_binding: ['disable', 'prefer', 'require'],
    gssencmode: ['disable', 'prefer'],
    target_session_attrs: ['any', 'read-write', 'primary'],
    application_name: TEXT,
    connect_timeout: COUNT,
    options: TEXT,
    schema: TEXT,
    user: TEXT,
    password: TEXT,
    ...ignoring('client_encoding', 'fallback_application_name', 'sslnegotiation', 'tcp_user_timeout'),
    ...ignoring('keepalives', 'keepalives_count', 'keepalives_idle', 'keepalives_interval'),
    ...ignoring('connection_limit', 'pgbouncer', 'pool_timeout', 'supa', 'uselibpqcompat'),
  },
  problemIn({ hosts, user, options }) {
    const { sslmode = 'verify-full', sslrootcert, sslcert, sslkey, channel_binding } = options;
    if (hosts.length > 1) return 'may name only one host';
    if (sslrootcert === 'system' && sslmode !== 'verify-full')
      return 'needs sslmode=verify-full with sslrootcert=system';
    if (sslmode === 'disable' && channel_binding === 'require') return 'needs TLS for channel_binding=require';
    if ((sslcert === undefined) !== (sslkey === undefined)) return 'needs both `sslcert` and `sslkey`, or neither';
    return user || options.user ? undefined : `needs a user, as in ${this.example}`;
  },
};

export const MONGODB_URL: UrlDialect = {
  schemes: ['mongodb', 'mongodb+srv'],
  example: 'mongodb://user:password@db.example/shop',
  port: 27017,
  options: {
    appName: TEXT,
    authMechanism: ['DEFAULT', 'SCRAM-SHA-1', 'SCRAM-SHA-256', 'PLAIN', 'MONGODB-X509'],
    authSource: TEXT,
    connectTimeoutMS: COUNT,
    directConnection: BOOLEAN,
    journal: BOOLEAN,
    replicaSet: TEXT,
    retryWrites: BOOLEAN,
    ssl: BOOLEAN,
    tls: BOOLEAN,
    tlsAllowInvalidCertificates: BOOLEAN,
    tlsAllowInvalidHostnames: BOOLEAN,
    tlsCAFile: FILE,
    tlsCertificateKeyFile: FILE,
    tlsCertificateKeyFilePassword: TEXT,
    tlsCRLFile: FILE,
    tlsInsecure: BOOLEAN,
    w: { form: /^(?!0+$)[\w-]+$/, hint: '`majority`, or a number of servers from 1 up' },
    wtimeoutMS: COUNT,
    ...ignoring('readPreference', 'readPreferenceTags', 'readConcernLevel', 'maxStalenessSeconds', 'retryReads'),
    ...ignoring('maxPoolSize', 'minPoolSize', 'maxConnecting', 'maxIdleTimeMS', 'waitQueueTimeoutMS'),
    ...ignoring('serverSelectionTimeoutMS', 'socketTimeoutMS', 'timeoutMS', 'heartbeatFrequencyMS', 'localThresholdMS'),
    ...ignoring('compressors', 'zlibCompressionLevel', 'uuidRepresentation'),
  },
  problemIn({ scheme, hosts, database }) {
    if (scheme === 'mongodb+srv' && hosts.length > 1) return 'may name only one host after mongodb+srv://';
    if (!database) return `needs the database as its path, as in ${this.example}`;
    return /[/\\. "$]/.test(database) ? 'names a database with one of / \\ . " $ or a space in it' : undefined;
  },
};
