// Answers the challenges of HTTP Digest authentication.
// https://www.rfc-editor.org/rfc/rfc7616
import { hash, randomBytes } from 'node:crypto';
import { toList } from '../core/lists.ts';
import { headerBytes, type ResponseHeaders } from '../core/response.ts';
import type { Credentials } from './credentials.ts';

/** Node's names for the algorithms, the strongest first. */
const ALGORITHMS = new Map([
  ['SHA-512-256', 'sha512-256'],
  ['SHA-256', 'sha256'],
  ['MD5', 'md5'],
]);
/** A word alone is the name of a scheme, and begins a challenge. */
const WORD_OR_PARAM = /([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** The parameters of a challenge by their lower-case names. As in headers, each character is one byte. */
type Challenge = Map<string, string>;

interface DigestRequest {
  method: string;
  /** With the query. */
  path: string;
  body?: string | undefined;
}

const quoted = (text: string) => `"${text.replace(/["\\]/g, '\\$&')}"`;
const algorithmOf = (challenge: Challenge) => (challenge.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, '');

function digestChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  let current: Challenge | undefined;
  for (const [, name = '', inQuotes, bare] of header.matchAll(WORD_OR_PARAM)) {
    const value = inQuotes?.replace(/\\(.)/g, '$1') ?? bare;
    if (value !== undefined) current?.set(name.toLowerCase(), value);
    else {
      current = name.toLowerCase() === 'digest' ? new Map() : undefined;
      if (current) challenges.push(current);
    }
  }
  return challenges.filter((challenge) => challenge.has('nonce'));
}

/** Signs requests with one nonce that a server gave. */
export class DigestSigner {
  #count = 0;

  /** For the strongest Digest challenge of a 401. Undefined if it has none that can be answered. */
  static from(headers: ResponseHeaders, credentials: Credentials): DigestSigner | undefined {
    const challenges = toList(headers['www-authenticate']).flatMap(digestChallenges);
    for (const [written, algorithm] of ALGORITHMS) {
      const challenge = challenges.find((offered) => algorithmOf(offered) === written);
      if (challenge) return new DigestSigner(challenge, algorithm, credentials);
    }
    return undefined;
  }

  private constructor(
    private readonly challenge: Challenge,
    private readonly algorithm: string,
    private readonly credentials: Credentials,
  ) {}

  /** The `Authorization` header of a request. */
  sign({ method, path, body = '' }: DigestRequest, cnonce = randomBytes(16).toString('hex')): string {
    const { realm = '', nonce = '', opaque, algorithm, qop: offered, userhash } = Object.fromEntries(this.challenge);
    const digest = (...parts: string[]) => hash(this.algorithm, Buffer.from(parts.join(':'), 'latin1'));
    const qop = ['auth', 'auth-int'].find((kind) =>
      offered
        ?.toLowerCase()
        .split(/[\s,]+/)
        .includes(kind),
    );
    const count = (++this.#count).toString(16).padStart(8, '0');
    const user = headerBytes(this.credentials.user.normalize());
    const hidesUser = userhash?.toLowerCase() === 'true';
    const isSession = /-sess$/i.test(algorithm ?? '');

    const ofUser = digest(user, realm, headerBytes(this.credentials.password.normalize()));
    const key = isSession ? digest(ofUser, nonce, cnonce) : ofUser;
    const ofRequest = qop === 'auth-int' ? digest(method, path, digest(headerBytes(body))) : digest(method, path);
    // A server that names no `qop` follows RFC 2069.
    const response = qop ? digest(key, nonce, count, cnonce, qop, ofRequest) : digest(key, nonce, ofRequest);
    const params = [
      // Servers read a UTF-8 name here, and few know `username*`.
      `username=${quoted(hidesUser ? digest(user, realm) : user.replace(/[^ -~\x80-\xff]/g, ''))}`,
      `realm=${quoted(realm)}`,
      `uri=${quoted(path)}`,
      algorithm && `algorithm=${algorithm}`,
      `nonce=${quoted(nonce)}`,
      qop && `nc=${count}, qop=${qop}`,
      (qop || isSession) && `cnonce=${quoted(cnonce)}`,
      `response=${quoted(response)}`,
      opaque !== undefined && `opaque=${quoted(opaque)}`,
      hidesUser && 'userhash=true',
    ];
    return `Digest ${params.filter(Boolean).join(', ')}`;
  }
}
