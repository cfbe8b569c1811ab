// Bundles src/ into dist/. Dynamic imports become chunks of their own, so what is optional stays unloaded.
import fs from 'node:fs';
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
