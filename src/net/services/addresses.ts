// The parsed addresses of services, which are the servers of outputs and monitors.

export interface HostPort {
  /** An IPv6 address has no brackets. */
  host: string;
  port: number;
}

/** A database URL, taken apart. Drivers never see the URL itself, so they can read nothing else into it. */
export interface ConnectionUrl {
  scheme: string;
  hosts: [HostPort, ...HostPort[]];
  user: string;
  password: string;
  database: string;
  /** An option that names a file holds its absolute path. */
  options: Record<string, string>;
}

export interface HttpEndpoint {
  /** Without a user or password: they are in `headers`. */
  url: string;
  headers: Record<string, string>;
}
