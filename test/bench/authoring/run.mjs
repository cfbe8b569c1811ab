// Measures `crawl new` and `crawl repair`: node test/bench/authoring/run.mjs [new|repair] [tuned|held-out|TEXT]
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const outfile = fileURLToPath(new URL(`bundle-${process.pid}.mjs`, import.meta.url));
const entryPoints = [fileURLToPath(new URL('main.ts', import.meta.url))];
await build({ entryPoints, outfile, bundle: true, platform: 'node', format: 'esm', packages: 'external' });
await import(outfile).finally(() => fs.rmSync(outfile));
