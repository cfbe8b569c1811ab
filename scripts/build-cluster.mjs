// Builds what a distributed run loads at its start, since the time that its coordinator takes bounds what workers add.
import fs from 'node:fs';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build, transform } from 'esbuild';

function bundle(contents, outfile, options = {}) {
  const stdin = { contents, resolveDir: '.' };
  return build({ stdin, outfile, bundle: true, minify: true, platform: 'node', metafile: true, ...options });
}

/** Ajv's code for the schemas of the messages. */
async function buildMessageChecks() {
  const { code } = await transform(fs.readFileSync('src/cluster/wire/schemas.ts', 'utf8'), { loader: 'ts' });
  const { SCHEMAS } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const ajv = new Ajv({ code: { source: true }, schemas: SCHEMAS, discriminator: true, messages: false });
  const exported = Object.fromEntries(Object.keys(SCHEMAS).map((name) => [name, name]));
  return bundle(standaloneCode(ajv, exported), 'dist/is-message.cjs');
}

/** BullMQ needs cron-parser and its date library only for jobs that repeat, and ours never do. */
const withoutCron = {
  name: 'without-cron',
  setup(plugin) {
    plugin.onResolve({ filter: /^cron-parser$/ }, ({ path }) => ({ path, namespace: 'absent' }));
    plugin.onLoad({ filter: /./, namespace: 'absent' }, () => ({ contents: 'export let CronExpressionParser;' }));
  },
};

/** A run only adds plain jobs, and BullMQ's other Lua scripts would be half of the file. */
const withOneScript = {
  name: 'with-one-script',
  setup(plugin) {
    plugin.onLoad({ filter: /bullmq.dist.esm.scripts.index\.js$/ }, () => ({
      contents: "export * from './addStandardJob-9';",
    }));
  },
};

/** ioredis and BullMQ's Queue in one file. As some 300 files, they take longer to load than all the rest of a run. */
function buildRedisClients() {
  const contents = "export { Redis } from 'ioredis'; export { Queue } from 'bullmq/dist/esm/classes/queue.js';";
  // The same msgpackr without its native reader: a queue only writes.
  const alias = { msgpackr: './node_modules/msgpackr/pack.js' };
  const plugins = [withoutCron, withOneScript];
  return bundle(contents, 'dist/redis-clients.cjs', { alias, plugins, external: ['supports-color'] });
}

export const buildCluster = () => Promise.all([buildMessageChecks(), buildRedisClients()]);
