// Reads the certificate authorities that `tls.ca` or a database URL names.
import { X509Certificate } from 'node:crypto';
import fs from 'node:fs/promises';
import tls from 'node:tls';
import { messageOf, UsageError } from '../core/errors.ts';
import { decodeUserFile } from '../core/user-file.ts';

const CERTIFICATE = /-----BEGIN (?:TRUSTED )?CERTIFICATE-----([^-]*)-----END/g;

/** The certificates in a file, as PEM. `option` names it in errors. */
export async function readCertificates(file: string, option = 'tls.ca'): Promise<string[]> {
  const bytes = await fs.readFile(file).catch((error) => {
    throw new UsageError(`${option}: ${messageOf(error)}`);
  });
  const blocks = [...(await decodeUserFile(bytes)).matchAll(CERTIFICATE)];
  // Windows exports a certificate in binary.
  const encoded = blocks.length > 0 ? blocks.map(([, base64 = '']) => Buffer.from(base64, 'base64')) : [bytes];
  try {
    return encoded.map((der) => new X509Certificate(der).toString());
  } catch {
    const fault = blocks.length > 0 ? 'a damaged certificate' : 'no certificate (`-----BEGIN CERTIFICATE-----`)';
    throw new UsageError(`${option}: ${file} holds ${fault}`);
  }
}

/** The authorities in a file, and those that Node trusts anyway. */
export async function readAuthorities(file: string, env: NodeJS.ProcessEnv): Promise<string[]> {
  const extra = env.NODE_EXTRA_CA_CERTS ? await readCertificates(env.NODE_EXTRA_CA_CERTS).catch(() => []) : [];
  return [...tls.rootCertificates, ...extra, ...(await readCertificates(file))];
}
