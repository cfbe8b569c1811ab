// Fills in and checks the address of a service as a spider writes it.
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';
import { basicAuthorization, credentialsOf } from '../credentials.ts';
import type { HttpEndpoint } from './addresses.ts';

/** A text that may hold secrets, or undefined if it is not given or cannot be filled in yet. */
export function fill(source: string | undefined, as: 'text' | 'url', spiderPath: SpiderPath): string | undefined {
  if (source === undefined) return undefined;
  const template = compileTemplate(source, { secrets: true }, spiderPath);
  if (!template.fixed) return undefined;
  if (as === 'text') return template.text();
  // A placeholder for `host:port` must keep its colon; everywhere else values are percent-encoded.
  return template.url().replace(/^([a-z+]+:\/\/(?:[^/?#@]*@)?[\w.-]+)%3A(?=\d+(?:[/?]|$))/i, '$1:');
}

/** Notes the server that is used. Its address is all that labels show: a path or query may be a credential. */
export function addService(
  service: string,
  address: string | undefined,
  written: string,
  spiderPath: SpiderPath,
): string {
  // Until its secrets are filled in, the server is shown as it is written.
  const server = `${service} at ${address ?? written.replace(/^([\w+]+:\/\/)?(?:[^/?#]*@)?([^/?#]*).*/s, '$1$2')}`;
  spiderPath.addResource('service', server);
  return server;
}

export function compileEndpoint(
  service: string,
  source: string,
  spiderPath: SpiderPath,
): { endpoint?: HttpEndpoint; server: string } {
  const text = fill(source, 'url', spiderPath);
  const url = text === undefined ? null : URL.parse(text.trim());
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    if (text !== undefined) spiderPath.error('url', 'this must be a whole URL that starts with http:// or https://');
    return { server: addService(service, undefined, source, spiderPath) };
  }
  const credentials = credentialsOf(url);
  const headers: Record<string, string> = credentials ? { authorization: basicAuthorization(credentials) } : {};
  return {
    endpoint: { url: url.origin + url.pathname + url.search, headers },
    server: addService(service, url.origin, source, spiderPath),
  };
}
