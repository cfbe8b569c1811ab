// Compiles an `s3` output: its object, its server and its keys.
import type { Column } from '../../core/item.ts';
import { addService, compileEndpoint, fill } from '../../net/services/compile.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import type { S3Output } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileTemplate } from '../../spec/template.ts';
import { compileFormat, FILE_FORMATS, type FormatName, gzipConflict, isGzipName } from '../file-formats.ts';
import type { FilePlan } from '../file-plan.ts';
import type { OutputPlan } from '../types.ts';

const LONGEST_KEY_BYTES = 1024;
/** Such a bucket can be the first label of a host name. With a dot, it would not match Amazon's certificate. */
const HOST_LABEL = /^[a-z\d][a-z\d-]*$/;

export interface S3Keys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
}

/** Where an object goes, and what signs the requests for it. */
export interface S3Target {
  /** The object's own URL. */
  url: string;
  bucket: string;
  region: string;
  /** Without them, requests are not signed. */
  keys: S3Keys | undefined;
}

/** What the object holds. */
export type ObjectPlan = Omit<FilePlan, 'format'> & { format: FormatName };

/** As signatures spell a path. */
const encodeKey = (key: string) =>
  encodeURIComponent(key.toWellFormed())
    .replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)
    .replaceAll('%2F', '/');

function readObjectName(name: string, spiderPath: SpiderPath): { bucket: string; key: string } | undefined {
  const [, bucket, key = ''] = /^s3:\/\/(\w[\w.-]*)(?:\/(.*))?$/is.exec(name) ?? [];
  const parts = key.split('/');
  if (bucket === undefined)
    spiderPath.error('url', 'this must look like s3://bucket/path/items.csv; a server goes in `endpoint`');
  else if (parts.at(-1) === '') spiderPath.error('url', `\`${name}\` names no file; add one, such as items.csv`);
  else if (parts.some((part) => /^\.{0,2}$/.test(part)))
    spiderPath.error('url', `the path of \`${name}\` has a part that is empty, \`.\` or \`..\``);
  else if (Buffer.byteLength(key) > LONGEST_KEY_BYTES)
    spiderPath.error('url', 'the path is longer than the 1,024 bytes that S3 allows');
  else return { bucket, key };
  return undefined;
}

function compileRegion(source: string | undefined, spiderPath: SpiderPath): string | undefined {
  const region = fill(source ?? DEFAULTS.s3_output.region, 'text', spiderPath)?.trim();
  if (region === undefined || /^[\w-]+$/.test(region)) return region;
  spiderPath.error('value', 'this must be the name of a region, such as eu-central-1');
  return undefined;
}

/** Only what the spider names is used. Keys in the environment or in ~/.aws are never a stranger's to use. */
function compileKeys(output: S3Output, spiderPath: SpiderPath): S3Keys | undefined {
  const names = ['access_key', 'secret_key', 'session_token'] as const;
  const given = names.find((name) => output[name] !== undefined);
  const missing = names.slice(0, 2).find((name) => output[name] === undefined);
  if (given && missing) spiderPath.atKey(given).error('conflict', `\`${given}\` needs \`${missing}\``);
  const [accessKeyId, secretAccessKey, sessionToken] = names.map((name) => {
    const value = fill(output[name], 'text', spiderPath.at(name))?.trim();
    if (value !== undefined && !/^[ -~]+$/.test(value))
      spiderPath.at(name).error('value', 'a key must be plain ASCII, and not empty');
    return value;
  });
  return accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}

function bucketAtAmazon(bucket: string, region: string): string {
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  return HOST_LABEL.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
}

function bucketAtEndpoint(source: string, bucket: string | undefined, isInHost: boolean, spiderPath: SpiderPath) {
  const { endpoint, server } = compileEndpoint('S3', source, spiderPath);
  if (!endpoint || bucket === undefined) return { server };
  if (endpoint.headers.authorization || endpoint.url.includes('?'))
    spiderPath.error('url', 'this takes no user, password or query; the keys go in `access_key` and `secret_key`');
  const base = endpoint.url.replace(/\/+$/, '');
  const { hostname, pathname } = new URL(base);
  if (isInHost && !hostname.startsWith(`${bucket.toLowerCase()}.`))
    spiderPath.error(
      'url',
      `with \`bucket_in_host\`, the host name must begin with the bucket, as in ${bucket}.${hostname}`,
    );
  // Some consoles show the endpoint with the bucket at its end.
  const hasBucket = isInHost || pathname.endsWith(`/${bucket}`);
  return { server, url: hasBucket ? base : `${base}/${bucket}` };
}

export function compileS3(output: S3Output, columns: Column[], spiderPath: SpiderPath): OutputPlan {
  const namePath = spiderPath.at('s3');
  const template = compileTemplate(output.s3, {}, namePath);
  const name = template.fixed ? template.text() : output.s3;
  const object = template.fixed ? readObjectName(name, namePath) : undefined;
  const isWrong = template.fixed && !object;
  const format = isWrong ? 'jsonl' : compileFormat(output, { name, isKnown: template.fixed }, spiderPath, namePath);
  const conflict = gzipConflict(name, format, 'overwrite');
  if (conflict) namePath.error('conflict', conflict);
  const region = compileRegion(output.region, spiderPath.at('region'));
  const keys = compileKeys(output, spiderPath);

  const isInHost = output.bucket_in_host ?? DEFAULTS.s3_output.bucket_in_host;
  if (isInHost && output.endpoint === undefined)
    spiderPath.atKey('bucket_in_host').error('conflict', '`bucket_in_host` is only used with `endpoint`');

  let [label, bucketUrl] = [name, object && region && bucketAtAmazon(object.bucket, region)];
  if (output.endpoint === undefined) addService('S3', bucketUrl || undefined, output.s3, namePath);
  else {
    const { server, url } = bucketAtEndpoint(output.endpoint, object?.bucket, isInHost, spiderPath.at('endpoint'));
    [label, bucketUrl] = [`${name} in ${server}`, url];
  }
  const plan: ObjectPlan = {
    file: undefined,
    label,
    format,
    options: output,
    mode: 'overwrite',
    isCompressed: isGzipName(name),
    isDevice: false,
    columns,
    context: spiderPath.context,
  };
  return {
    label,
    kinds: [FILE_FORMATS[format].holds],
    overwrites: true,
    async create(context) {
      // Such a spider is validated, but never run.
      if (!object || !region || !bucketUrl) throw new Error(`${label} has no address`);
      const target = { url: `${bucketUrl}/${encodeKey(object.key)}`, bucket: object.bucket, region, keys };
      return new (await import('./output.ts')).S3Object(plan, target, context);
    },
  };
}
