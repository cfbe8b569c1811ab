import type { Column } from '../../language/item.ts';
import type { JsonObject } from '../../language/json.ts';

/** What every service output is told, besides where its server is. */
export interface Target {
  /** Names the output in messages. */
  label: string;
  /** The spider's name and the run's id. */
  spider: string;
  run: string;
  /** Tells apart outputs that send different items to one place. */
  route: string;
}

/** A table, index or collection. */
export interface StoreTarget extends Target {
  name: string;
  columns: Column[];
  key: string[];
}

export interface SqliteTarget extends StoreTarget {
  file: string;
  /** The table is replaced when the run finishes. */
  overwrite: boolean;
}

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
  options: Record<string, string>;
}

export interface PostgresTarget extends StoreTarget {
  url: ConnectionUrl;
  schema: string | undefined;
}

export interface MongodbTarget extends StoreTarget {
  url: ConnectionUrl;
}

export interface HttpEndpoint {
  /** Without a user or password: they are in `headers`. */
  url: string;
  headers: Record<string, string>;
}

export interface ElasticsearchTarget extends StoreTarget, HttpEndpoint {
  /** The settings and mappings of a new index. */
  definition: JsonObject;
  batch: number;
}

export interface WebhookTarget extends Target, HttpEndpoint {
  secret: string | undefined;
  jobId: string | number;
  batch: number;
}
