// Bundles src/ into dist/. Dynamic imports become chunks of their own, so what is optional stays unloaded.
import fs from 'node:fs';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';

const entries = { crawl: 'src/cli/main.ts', index: 'src/index.ts', 'extract-worker': 'src/workers/worker.ts' };

fs.rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: Object.fromEntries(Object.entries(entries).filter(([, file]) => fs.existsSync(file))),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
});
const ajv = new Ajv({ code: { source: true }, allowUnionTypes: true, inlineRefs: false, messages: false });
const contents = standaloneCode(ajv, ajv.compile(JSON.parse(fs.readFileSync('schema/spider.schema.json', 'utf8'))));
await build({
  stdin: { contents, resolveDir: '.' },
  outfile: 'dist/is-spider.cjs',
  bundle: true,
  minify: true,
  platform: 'node',
});
