// Compiles the outputs that write to a database or a webhook.
import path from 'node:path';
import type { Column } from '../../core/item.ts';
import type { JsonObject } from '../../core/json.ts';
import { addService, compileEndpoint, fill } from '../../net/services/compile.ts';
import {
  formatHost,
  MONGODB_URL,
  POSTGRES_URL,
  readConnectionUrl,
  type UrlDialect,
} from '../../net/services/connection-url.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import { writablePath } from '../../spec/file-paths.ts';
import type {
  ElasticsearchOutput,
  MongodbOutput,
  PostgresOutput,
  SqliteOutput,
  WebhookOutput,
} from '../../spec/spider.generated.ts';
import type { SpiderContext, SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';
import type { OutputPlan } from '../types.ts';
import { digest } from './keys.ts';
import { compileKey, compileName } from './names.ts';
import type { ServiceTarget, SqliteTarget } from './targets.ts';

type ServiceOutput = SqliteOutput | PostgresOutput | ElasticsearchOutput | MongodbOutput | WebhookOutput;
type ServicePlan = Pick<OutputPlan, 'label' | 'kinds' | 'create'>;

const ITEMS = ['item'] as const;

/** For an output whose address is wrong or not known yet. Such a spider is validated, but never run. */
const unusable = (label: string): ServicePlan => ({
  label,
  kinds: ITEMS,
  create: () => Promise.reject(new Error(`${label} has no address`)),
});

function targetOf(
  label: string,
  { rule, when, changed }: Partial<ServiceOutput>,
  context: SpiderContext,
): ServiceTarget {
  return { label, spider: context.spider.name, run: context.run.id, route: digest({ rule, when, changed }) };
}

function compileDatabaseUrl(service: string, source: string, dialect: UrlDialect, place: SpiderPath) {
  const text = fill(source, 'url', place);
  const url = text === undefined ? undefined : readConnectionUrl(text, dialect, place);
  const hosts = url?.scheme === 'mongodb+srv' ? url.hosts[0].host : url?.hosts.map(formatHost).join(',');
  return { url, server: addService(service, url && [hosts, url.database].filter(Boolean).join('/'), source, place) };
}

function compileApiKey(source: string | undefined, place: SpiderPath): string | undefined {
  const apiKey = fill(source, 'text', place)?.trim();
  if (apiKey && /[^ -~]/.test(apiKey))
    place.error('value', 'an API key is sent as a header, so it must be plain ASCII');
  return apiKey;
}

function sqlitePlan(target: SqliteTarget): ServicePlan {
  const create: OutputPlan['create'] = async (context) => (await import('./sqlite.ts')).sqliteOutput(target, context);
  return { label: target.label, kinds: ITEMS, create };
}

/** The output for a database file on the command line, which may be anywhere. The table has the spider's name. */
export function sqliteFileOutput(file: string, columns: Column[], context: SpiderContext, overwrite: boolean) {
  const { name } = context.spider;
  const target = targetOf(`table ${name} in ${path.relative(context.cwd, file)}`, {}, context);
  return sqlitePlan({ ...target, name, columns, key: [], file, overwrite });
}

export function compileSqlite(output: SqliteOutput, columns: Column[], place: SpiderPath): ServicePlan {
  const template = compileTemplate(output.sqlite, {}, place.at('sqlite'));
  const given = template.fixed ? template.text() : output.sqlite;
  const file = writablePath(given, place.at('sqlite'));
  if (/(^|[/\\])$|^:memory:$/.test(given)) place.at('sqlite').error('file', 'this must name a file, such as items.db');
  const name = compileName('sqlite', output.table, place);
  const key = compileKey('sqlite', output.key, columns, place);
  const target = targetOf(`table ${name} in ${given}`, output, place.context);
  return file ? sqlitePlan({ ...target, name, columns, key, file, overwrite: false }) : unusable(target.label);
}

export function compilePostgres(output: PostgresOutput, columns: Column[], place: SpiderPath): ServicePlan {
  const { url, server } = compileDatabaseUrl('PostgreSQL', output.postgres, POSTGRES_URL, place.at('postgres'));
  // Only a dot that is written out names a schema: one in a spider's name or a param does not.
  const [, schemaSource, table = output.table] = /^((?:\{\{[^{}]*\}\}|[^.{])+)\.(.*)$/s.exec(output.table ?? '') ?? [];
  const schema = schemaSource && compileName('postgres', schemaSource, place);
  const name = compileName('postgres', table, place);
  const key = compileKey('postgres', output.key, columns, place);
  const label = `table ${schema ? `${schema}.` : ''}${name} in ${server}`;
  if (!url) return unusable(label);
  const target = { ...targetOf(label, output, place.context), name, columns, key, url, schema };
  return {
    label,
    kinds: ITEMS,
    create: async (context) => (await import('./postgres.ts')).postgresOutput(target, context),
  };
}

export function compileMongodb(output: MongodbOutput, columns: Column[], place: SpiderPath): ServicePlan {
  const { url, server } = compileDatabaseUrl('MongoDB', output.mongodb, MONGODB_URL, place.at('mongodb'));
  const name = compileName('mongodb', output.collection, place);
  const key = compileKey('mongodb', output.key, columns, place);
  const label = `collection ${name} in ${server}`;
  if (!url) return unusable(label);
  const target = { ...targetOf(label, output, place.context), name, columns, key, url };
  return {
    label,
    kinds: ITEMS,
    create: async (context) => (await import('./mongodb.ts')).mongodbOutput(target, context),
  };
}

export function compileElasticsearch(output: ElasticsearchOutput, columns: Column[], place: SpiderPath): ServicePlan {
  const { endpoint, server } = compileEndpoint('Elasticsearch', output.elasticsearch, place.at('elasticsearch'));
  const name = compileName('elasticsearch', output.index, place);
  const key = compileKey('elasticsearch', output.key, columns, place);
  const apiKey = compileApiKey(output.api_key, place.at('api_key'));
  const label = `index ${name} in ${server}`;
  if (!endpoint) return unusable(label);
  if (output.api_key !== undefined && endpoint.headers.authorization)
    place.atKey('api_key').error('conflict', 'give either `api_key` or a user and password in the URL, not both');
  if (apiKey) endpoint.headers.authorization = `ApiKey ${apiKey}`;
  const target = {
    ...targetOf(label, output, place.context),
    ...{ ...endpoint, name, columns, key },
    definition: { settings: output.settings, mappings: output.mappings } as JsonObject,
    batch: output.batch ?? DEFAULTS.elasticsearch_output.batch,
  };
  return {
    label,
    kinds: ITEMS,
    create: async (context) => (await import('./elasticsearch.ts')).elasticsearchOutput(target, context),
  };
}

export function compileWebhook(output: WebhookOutput, place: SpiderPath): ServicePlan {
  const { endpoint, server: label } = compileEndpoint('webhook', output.webhook, place.at('webhook'));
  const apiKey = compileApiKey(output.api_key, place.at('api_key'));
  const secret = fill(output.secret, 'text', place.at('secret'));
  const given = output.job_id ?? '{{ run.id }}';
  const jobId = typeof given === 'string' ? compileTemplate(given, {}, place.at('job_id')).value() : given;
  if (!endpoint) return unusable(label);
  if (apiKey) endpoint.headers['x-api-key'] = apiKey;
  const target = {
    ...targetOf(label, output, place.context),
    ...{ ...endpoint, secret },
    jobId: typeof jobId === 'number' ? jobId : String(jobId),
    batch: output.batch ?? DEFAULTS.webhook_output.batch,
  };
  return {
    label,
    kinds: ['item', 'request', 'log'],
    create: async (context) => new (await import('./webhook.ts')).Webhook(target, context),
  };
}
