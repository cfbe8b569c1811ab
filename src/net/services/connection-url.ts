// Parses and checks PostgreSQL and MongoDB connection URLs.
import { unescape as percentDecode } from 'node:querystring';
import { didYouMean } from '../../core/suggest.ts';
import { readablePath } from '../../spec/file-paths.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import type { ConnectionUrl, HostPort } from './addresses.ts';
import type { UrlDialect } from './database-urls.ts';

// `URL` cannot read a list of hosts.
const PARTS = /^([a-z+]+):\/\/(?:([^/?#]*)@)?([^/?#@]*)(?:\/([^?#@]*))?(?:\?([^#]*))?$/i;
const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

/** A host name or address with an optional port. Drivers take a path, or a name ending in `.sock`, for a socket file. */
export function parseHost(text: string, defaultPort: number): HostPort | undefined {
  const [, address, name, digits] = HOST.exec(text) ?? [];
  const host = (address ?? name)?.toLowerCase();
  const port = digits === undefined ? defaultPort : Number(digits);
  return host === undefined || host.endsWith('.sock') || port < 1 || port > 65_535 ? undefined : { host, port };
}

export const formatHost = ({ host, port }: HostPort): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

function readOptions(query: string, dialect: UrlDialect, spiderPath: SpiderPath): Record<string, string> {
  const names = Object.keys(dialect.options).filter((name) => dialect.options[name] !== 'ignored');
  const options: Record<string, string> = {};
  // In these URLs a plus sign is no space.
  for (const [given, value] of new URLSearchParams(query.replaceAll('+', '%2B'))) {
    const [name, allowed] =
      Object.entries(dialect.options).find(([n]) => n.toLowerCase() === given.toLowerCase()) ?? [];
    if (name === undefined || allowed === undefined) {
      const hint = didYouMean(given, names) || `; the options are ${names.join(', ')}`;
      spiderPath.error('url', `the connection option \`${given}\` is not accepted${hint}`);
    } else if (allowed === 'ignored') continue;
    else if ('file' in allowed)
      options[name] = value === allowed.except ? value : (readablePath(value, spiderPath) ?? '');
    else if ('form' in allowed ? allowed.form.test(value) : allowed.includes(value)) options[name] = value;
    else {
      const hint = 'form' in allowed ? allowed.hint : `one of ${allowed.join(', ')}`;
      spiderPath.error('url', `the connection option \`${name}\` must be ${hint}`);
    }
  }
  return options;
}

/** Reports what is wrong with a URL without repeating it, since it may hold a password. */
export function readConnectionUrl(
  text: string,
  dialect: UrlDialect,
  spiderPath: SpiderPath,
): ConnectionUrl | undefined {
  const refuse = (problem: string) => void spiderPath.error('url', `the connection URL ${problem}`);
  const [, scheme = '', credentials = '', hostList = '', path = '', query = ''] = PARTS.exec(text.trim()) ?? [];
  if (!dialect.schemes.includes(scheme.toLowerCase()) || /\0|%00/.test(text))
    return refuse(`must look like ${dialect.example}; in a password, write / ? # as %2F %3F %23`);
  const listed = hostList.split(',').map((host) => parseHost(host, dialect.port));
  const [first, ...others] = listed.filter((host) => host !== undefined);
  if (!first || listed.includes(undefined))
    return refuse('needs a host name or address, and any port from 1 to 65535; socket files cannot be used');
  const [user = '', ...password] = credentials.split(':');
  const url: ConnectionUrl = {
    scheme: scheme.toLowerCase(),
    hosts: [first, ...others],
    user: percentDecode(user),
    password: percentDecode(password.join(':')),
    database: percentDecode(path),
    options: readOptions(query, dialect, spiderPath),
  };
  const problem = dialect.problemIn(url);
  return problem ? refuse(problem) : url;
}
