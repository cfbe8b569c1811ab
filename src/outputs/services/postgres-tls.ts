// Gives the TLS options of a PostgreSQL URL the meanings that they have in libpq.
import fs from 'node:fs/promises';
import tls from 'node:tls';
import type pg from 'pg';
import { CrawlError, messageOf } from '../../core/errors.ts';
import { decodeUserFile } from '../../core/user-file.ts';
import { readCertificates } from '../../net/authorities.ts';
import type { ConnectionUrl } from '../../net/services/addresses.ts';

const BOUND_LOGIN = 'SCRAM-SHA-256-PLUS';

export interface PostgresTls {
  /** False for none. */
  options: tls.ConnectionOptions | false;
  /** A server without TLS will do. */
  isOptional: boolean;
}

const readText = async (file: string | undefined) => file && decodeUserFile(await fs.readFile(file));

async function contextOf({ sslrootcert, sslcert, sslkey, sslpassword, sslcrl }: ConnectionUrl['options']) {
  const ca = sslrootcert && sslrootcert !== 'system' ? await readCertificates(sslrootcert, 'sslrootcert') : undefined;
  const cert = sslcert && (await readCertificates(sslcert, 'sslcert')).join('');
  try {
    const [key, crl] = [await readText(sslkey), await readText(sslcrl)];
    return tls.createSecureContext({ ca, cert, key, crl, passphrase: sslpassword });
  } catch (error) {
    throw new CrawlError(`sslkey, sslpassword or sslcrl cannot be used: ${messageOf(error)}`);
  }
}

/** Without `sslrootcert`, certificates are checked against Node's authorities. */
export async function postgresTls({ hosts, options }: ConnectionUrl): Promise<PostgresTls> {
  const { sslrootcert, ssl, channel_binding } = options;
  const implied = sslrootcert === 'system' || ssl === 'true' ? 'verify-full' : ssl === 'false' ? 'disable' : 'prefer';
  const { sslmode = implied } = options;
  if (sslmode === 'disable') return { options: false, isOptional: false };
  // An authority that is named is always used.
  const checksAuthority = sslmode.startsWith('verify') || (sslrootcert !== undefined && sslmode !== 'no-verify');
  return {
    options: {
      host: hosts[0].host,
      secureContext: await contextOf(options),
      rejectUnauthorized: checksAuthority,
      ...(checksAuthority && sslmode !== 'verify-full' && { checkServerIdentity: () => undefined }),
    },
    isOptional: (sslmode === 'prefer' || sslmode === 'allow') && channel_binding !== 'require',
  };
}

/**
 * Connects, and hangs up before any password is sent unless the login is bound to the TLS channel, which the driver
 * only prefers. A trusted certificate also keeps out a server in the middle, and so does instead.
 */
export async function connectBound(client: pg.Client): Promise<void> {
  const { connection } = client;
  const isTrusted = () => connection.stream instanceof tls.TLSSocket && connection.stream.authorized;
  let isRefused = false;
  let isBound = false;
  const refuse = () => {
    if (isTrusted()) return;
    isRefused = true;
    connection.stream.destroy();
  };
  connection.on('authenticationCleartextPassword', refuse).on('authenticationMD5Password', refuse);
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    if (!mechanisms.includes(BOUND_LOGIN)) refuse();
  });
  connection.on('authenticationSASLFinal', () => {
    isBound = true;
  });
  await client.connect().catch((error: unknown) => {
    if (!isRefused) throw error;
  });
  if (isRefused || !(isBound || isTrusted()))
    throw new CrawlError('the URL has channel_binding=require, but the server does not log in with channel binding');
}
