// Where each service output writes, as its compiled keys.
import type { Column } from '../../core/item.ts';
import type { JsonObject } from '../../core/json.ts';
import type { ConnectionUrl, HttpEndpoint } from '../../net/services/addresses.ts';

/** What every service output is told, besides where its server is. */
export interface ServiceTarget {
  /** Names the output in messages. */
  label: string;
  /** The spider's name and the run's id. */
  spider: string;
  run: string;
  /** Tells apart outputs that send different items to one place. */
  route: string;
  /** It has `changed`. */
  takesChanges: boolean;
}

/** A table, index or collection. */
export interface SinkTarget extends ServiceTarget {
  name: string;
  columns: Column[];
  key: string[];
}

export interface SqliteTarget extends SinkTarget {
  file: string;
  /** The table is replaced when the run finishes. */
  overwrite: boolean;
}

export interface PostgresTarget extends SinkTarget {
  url: ConnectionUrl;
  schema: string | undefined;
}

export interface MongodbTarget extends SinkTarget {
  url: ConnectionUrl;
}

export interface ElasticsearchTarget extends SinkTarget, HttpEndpoint {
  /** The settings and mappings of a new index. */
  definition: JsonObject;
  batch: number;
}

export interface WebhookTarget extends ServiceTarget, HttpEndpoint {
  secret: string | undefined;
  jobId: string | number;
  batch: number;
}
