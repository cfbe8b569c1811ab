// Parses proxy URLs, and reads the proxy variables of the environment.
import { UsageError } from '../core/errors.ts';
import { withoutBrackets } from './address.ts';
import { type Credentials, credentialsOf } from './credentials.ts';

export interface ProxyServer {
  kind: 'http' | 'https' | 'socks5';
  hostname: string;
  port: number;
  credentials?: Credentials;
  /** Its URL without the credentials. */
  label: string;
}

const SCHEMES: Record<string, [ProxyServer['kind'], number]> = {
  'http:': ['http', 80],
  'https:': ['https', 443],
  'socks5:': ['socks5', 1080],
  'socks:': ['socks5', 1080],
  'socks5h:': ['socks5', 1080],
};

export const PROXY_FORM =
  'a proxy is written as `http://host:port`, `https://host:port` or `socks5://host:port`, with `user:password@` before the host if it needs them (percent-encode `#`, `/` and `?` in those)';

/** Without a scheme it is an HTTP proxy, as for curl. */
export function parseProxy(text: string): ProxyServer | undefined {
  const url = URL.parse(text.includes('://') ? text : `http://${text}`);
  const scheme = url && SCHEMES[url.protocol];
  // The host of a socks5 URL is left as it was written.
  const hostname = url && URL.parse(`http://${url.hostname}`)?.hostname;
  if (!scheme || !hostname || url.pathname.length > 1 || url.search || url.hash) return undefined;
  const [kind, port] = [scheme[0], Number(url.port || scheme[1])];
  return { kind, hostname, port, credentials: credentialsOf(url), label: `${kind}://${hostname}:${port}` };
}

type Exemption = (hostname: string, port: number) => boolean;

async function parseExemption(entry: string): Promise<Exemption> {
  if (entry === '*') return () => true;
  const { default: ipaddr } = await import('ipaddr.js');
  if (ipaddr.isValidCIDR(entry)) {
    const range = ipaddr.parseCIDR(entry);
    return (hostname) => {
      const bare = withoutBrackets(hostname);
      const address = ipaddr.isValid(bare) ? ipaddr.parse(bare) : undefined;
      return address?.kind() === range[0].kind() && address.match(range);
    };
  }
  const written = ipaddr.IPv6.isValid(entry) ? `[${entry}]` : entry.replace(/^\*?\./, '');
  const domain = URL.parse(`http://${written}`)?.hostname;
  const onlyPort = Number(/:(\d+)$/.exec(written)?.[1]);
  return (hostname, port) => (hostname === domain || hostname.endsWith(`.${domain}`)) && (onlyPort || port) === port;
}

export type ProxyChoice = (secure: boolean, hostname: string, port: number) => ProxyServer[];

/** The proxy that `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY` give an origin, if any. */
export async function environmentProxies(env: NodeJS.ProcessEnv): Promise<ProxyChoice> {
  const read = (name: string) => (env[name.toLowerCase()] || env[name])?.trim();
  const proxiesIn = (own: string) => {
    const name = read(own) ? own : 'ALL_PROXY';
    const text = read(name);
    if (!text) return [];
    const proxy = parseProxy(text);
    if (!proxy) throw new UsageError(`the environment variable ${name} holds no proxy URL: ${PROXY_FORM}`);
    return [proxy];
  };
  const [http, https] = [proxiesIn('HTTP_PROXY'), proxiesIn('HTTPS_PROXY')];
  if (http.length + https.length === 0) return () => [];
  const exemptions = await Promise.all((read('NO_PROXY')?.match(/[^\s,]+/g) ?? []).map(parseExemption));
  return (secure, hostname, port) =>
    exemptions.some((exempts) => exempts(hostname, port)) ? [] : secure ? https : http;
}
