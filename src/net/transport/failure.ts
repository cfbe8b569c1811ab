// Classifies the errors of sockets, TLS and undici, and turns them into PageErrors.
import { codeOf, messageOf, PageError } from '../../core/errors.ts';
import { formatSize } from '../../core/units.ts';
import { MOST_HEADER_BYTES } from './wire.ts';

const CLOSED = 'the connection closed before the response was complete';

const CONNECTION: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was reset',
  EPIPE: CLOSED,
  ETIMEDOUT: 'the connection timed out',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'the network is unreachable',
  EMFILE: 'too many files are open; lower `concurrency`, or raise `ulimit -n`',
  UND_ERR_SOCKET: CLOSED,
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: CLOSED,
};

const untrusted = (where: string) => `its issuer is not trusted; a private authority goes ${where}`;

/** Why a certificate is refused. `where` says where the user can name an authority to trust. */
const CERTIFICATE: Record<string, (where: string) => string> = {
  CERT_HAS_EXPIRED: () => 'it has expired',
  CERT_NOT_YET_VALID: () => 'it is not valid yet',
  ERR_TLS_CERT_ALTNAME_INVALID: () => 'it is for another host name',
  DEPTH_ZERO_SELF_SIGNED_CERT: (where) => `it is self-signed; to trust it, name it ${where}`,
  SELF_SIGNED_CERT_IN_CHAIN: untrusted,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: untrusted,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: (where) =>
    `its issuer is unknown, or was not sent with it; name the issuer ${where}`,
};

export const cutShort = () => new PageError('connection', CLOSED, true);
export const headersTooLarge = () =>
  new PageError('bad_response', `the response's headers are larger than ${formatSize(MOST_HEADER_BYTES)}`);

/** Whether a strict parser refused what a lenient one may read. */
export function isMalformed(error: unknown, hasHead: boolean): boolean {
  if (!(error instanceof Error)) return false;
  if (error.name === 'HTTPParserError') return !/Invalid EOF state/.test(error.message);
  const code = codeOf(error) ?? '';
  // undici reports any fault that follows a Content-Length as a short body.
  if (code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH') return !hasHead;
  // undici's answers to `100 Continue`, and to a response that offers an upgrade.
  if (code === 'UND_ERR_SOCKET') return error.message.startsWith('bad ');
  return code.startsWith('ERR_HTTP2') && /protocol.error|HTTP_1_1|CALM|COMPRESSION|code (1|9|13)$/i.test(error.message);
}

export const isRefusedStream = (error: unknown): boolean => messageOf(error).endsWith('NGHTTP2_REFUSED_STREAM');

/** Whether the connection itself ended, as one does that the server found idle. */
export const isHangUp = (error: unknown): boolean =>
  toPageError(error).reason === 'connection' && codeOf(error) !== 'ERR_HTTP2_STREAM_ERROR';

export function toPageError(error: unknown): PageError {
  if (error instanceof PageError) return error;
  const code = codeOf(error) ?? '';
  const message = messageOf(error);
  if (code === 'UND_ERR_HEADERS_OVERFLOW') return headersTooLarge();
  if (code === 'UND_ERR_INVALID_ARG' || code === 'UND_ERR_NOT_SUPPORTED')
    return new PageError('bad_request', `the request cannot be sent: ${message}`);
  if (/Invalid EOF state/.test(message)) return cutShort();
  return new PageError('connection', CONNECTION[code] ?? `the connection failed: ${message}`, true);
}

export function toTlsError(error: unknown, hostname: string, whereToTrust: string): PageError {
  const code = codeOf(error) ?? '';
  if (error instanceof PageError || code in CONNECTION) return toPageError(error);
  const fault = CERTIFICATE[code]?.(whereToTrust);
  if (fault) return new PageError('tls', `the certificate of ${hostname} is refused: ${fault}`);
  const isPlain = /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code);
  const cause = code.startsWith('ERR_SSL_') ? code.slice(8).replaceAll('_', ' ').toLowerCase() : messageOf(error);
  return new PageError(
    'tls',
    `no secure connection to ${hostname}: ${isPlain ? 'it does not speak HTTPS here' : cause}`,
  );
}
