// Recognises loopback hosts by their spelling alone.

/** A host as sockets take it: an IPv6 address has no brackets. */
export const withoutBrackets = (host: string): string => (host.startsWith('[') ? host.slice(1, -1) : host);

export const isLocalhostName = (host: string): boolean => /(^|\.)localhost\.?$/i.test(host);

/** Whether a host, as written, names this machine's loopback interface. No name is looked up. */
export function isLoopbackHost(hostname: string): boolean {
  const bare = withoutBrackets(hostname);
  // The URL parser gives `127.1`, `0x7f000001` and the like their one spelling.
  const host = URL.parse(`http://${bare.includes(':') ? `[${bare}]` : bare}`)?.hostname ?? '';
  return isLocalhostName(host) || /^(127(\.\d+){3}|\[::1\]|\[::ffff:7f[\da-f]{2}:[\da-f]+\])$/.test(host);
}
