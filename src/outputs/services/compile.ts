// Compiles the outputs that write to a database or a webhook.
import path from 'node:path';
import type { Column } from '../../core/item.ts';
import type { JsonObject } from '../../core/json.ts';
import { addService, compileEndpoint, fill } from '../../net/services/compile.ts';
import { formatHost, readConnectionUrl } from '../../net/services/connection-url.ts';
import { MONGODB_URL, POSTGRES_URL, type UrlDialect } from '../../net/services/database-urls.ts';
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
type ServicePlan = Pick<OutputPlan, 'label' | 'kinds' | 'keepsRepeats' | 'create'>;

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
  const route = digest({ rule, when, changed });
  return { label, spider: context.spider.name, run: context.run.id, route, takesChanges: changed !== undefined };
}

function compileDatabaseUrl(service: string, source: string, dialect: UrlDialect, spiderPath: SpiderPath) {
  const text = fill(source, 'url', spiderPath);
  const url = text === undefined ? undefined : readConnectionUrl(text, dialect, spiderPath);
  const hosts = url?.scheme === 'mongodb+srv' ? url.hosts[0].host : url?.hosts.map(formatHost).join(',');
  return {
    url,
    server: addService(service, url && [hosts, url.database].filter(Boolean).join('/'), source, spiderPath),
  };
}

function compileApiKey(source: string | undefined, spiderPath: SpiderPath): string | undefined {
  const apiKey = fill(source, 'text', spiderPath)?.trim();
  if (apiKey && /[^ -~]/.test(apiKey))
    spiderPath.error('value', 'an API key is sent as a header, so it must be plain ASCII');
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

export function compileSqlite(output: SqliteOutput, columns: Column[], spiderPath: SpiderPath): ServicePlan {
  const template = compileTemplate(output.sqlite, {}, spiderPath.at('sqlite'));
  const given = template.fixed ? template.text() : output.sqlite;
  const file = writablePath(given, spiderPath.at('sqlite'));
  if (/(^|[/\\])$|^:memory:$/.test(given))
    spiderPath.at('sqlite').error('file', 'this must name a file, such as items.db');
  const name = compileName('sqlite', output.table, spiderPath);
  const key = compileKey('sqlite', output.key, columns, spiderPath);
  const target = targetOf(`table ${name} in ${given}`, output, spiderPath.context);
  return file ? sqlitePlan({ ...target, name, columns, key, file, overwrite: false }) : unusable(target.label);
}

export function compilePostgres(output: PostgresOutput, columns: Column[], spiderPath: SpiderPath): ServicePlan {
  const { url, server } = compileDatabaseUrl('PostgreSQL', output.postgres, POSTGRES_URL, spiderPath.at('postgres'));
  // Only a dot that is written out names a schema: one in a spider's name or a param does not.
  const [, schemaSource, table = output.table] = /^((?:\{\{[^{}]*\}\}|[^.{])+)\.(.*)$/s.exec(output.table ?? '') ?? [];
  const schema = schemaSource ? compileName('postgres', schemaSource, spiderPath) : url?.options.schema;
  const name = compileName('postgres', table, spiderPath);
  const key = compileKey('postgres', output.key, columns, spiderPath);
  const label = `table ${schema ? `${schema}.` : ''}${name} in ${server}`;
  if (!url) return unusable(label);
  const target = { ...targetOf(label, output, spiderPath.context), name, columns, key, url, schema };
  return {
    label,
    kinds: ITEMS,
    create: async (context) => (await import('./postgres.ts')).postgresOutput(target, context),
  };
}

export function compileMongodb(output: MongodbOutput, columns: Column[], spiderPath: SpiderPath): ServicePlan {
  const { url, server } = compileDatabaseUrl('MongoDB', output.mongodb, MONGODB_URL, spiderPath.at('mongodb'));
  const name = compileName('mongodb', output.collection, spiderPath);
  const key = compileKey('mongodb', output.key, columns, spiderPath);
  const label = `collection ${name} in ${server}`;
  if (!url) return unusable(label);
  const target = { ...targetOf(label, output, spiderPath.context), name, columns, key, url };
  return {
    label,
    kinds: ITEMS,
    create: async (context) => (await import('./mongodb.ts')).mongodbOutput(target, context),
  };
}

export function compileElasticsearch(
  output: ElasticsearchOutput,
  columns: Column[],
  spiderPath: SpiderPath,
): ServicePlan {
  const { endpoint, server } = compileEndpoint('Elasticsearch', output.elasticsearch, spiderPath.at('elasticsearch'));
  const name = compileName('elasticsearch', output.index, spiderPath);
  const key = compileKey('elasticsearch', output.key, columns, spiderPath);
  const apiKey = compileApiKey(output.api_key, spiderPath.at('api_key'));
  const label = `index ${name} in ${server}`;
  if (!endpoint) return unusable(label);
  if (output.api_key !== undefined && endpoint.headers.authorization)
    spiderPath.atKey('api_key').error('conflict', 'give either `api_key` or a user and password in the URL, not both');
  if (apiKey) endpoint.headers.authorization = `ApiKey ${apiKey}`;
  const target = {
    ...targetOf(label, output, spiderPath.context),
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

export function compileWebhook(output: WebhookOutput, spiderPath: SpiderPath): ServicePlan {
  const { endpoint, server: label } = compileEndpoint('webhook', output.webhook, spiderPath.at('webhook'));
  const apiKey = compileApiKey(output.api_key, spiderPath.at('api_key'));
  const secret = fill(output.secret, 'text', spiderPath.at('secret'));
  const given = output.job_id ?? '{{ run.id }}';
  const jobId = typeof given === 'string' ? compileTemplate(given, {}, spiderPath.at('job_id')).value() : given;
  if (!endpoint) return unusable(label);
  if (apiKey) endpoint.headers['x-api-key'] = apiKey;
  const target = {
    ...targetOf(label, output, spiderPath.context),
    ...{ ...endpoint, secret },
    jobId: typeof jobId === 'number' ? jobId : String(jobId),
    batch: output.batch ?? DEFAULTS.webhook_output.batch,
  };
  return {
    label,
    kinds: ['item', 'request', 'log'],
    keepsRepeats: true,
    create: async (context) => new (await import('./webhook.ts')).Webhook(target, context),
  };
}
