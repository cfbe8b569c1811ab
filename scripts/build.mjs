// Bundles src/ into dist/. Dynamic imports become chunks of their own, so what is optional stays unloaded.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';
import { buildCluster } from './build-cluster.mjs';

const ENTRIES = {
  crawl: 'src/cli/main.ts',
  index: 'src/index.ts',
  'extract-thread': 'src/threads/entry.ts',
  'serve-reader': 'src/server/reader-main.ts',
};

/** Every command needs these, and finding and loading their many small files would take most of its start. */
const BUNDLED = [
  'commander',
  'css-select',
  'css-what',
  'domhandler',
  'fastest-levenshtein',
  'ipaddr.js',
  're2js',
  'yaml',
];

/** The folders whose lazy parts an extraction thread may load. */
const USED_IN_THREADS = /^src[\\/](core|spec|documents|urls|extract)[\\/]/;

const readJson = (file, reviver) => JSON.parse(fs.readFileSync(file, 'utf8'), reviver);

/** Ajv's code for the schema, so that no command has to compile it. */
async function buildSchemaCheck() {
  const ajv = new Ajv({ code: { source: true }, allowUnionTypes: true, inlineRefs: false, messages: false });
  // The code holds copies of the schema, in which the prose is only weight.
  const isProse = (key, value) => key === 'examples' || (key === 'description' && typeof value === 'string');
  const schema = readJson('schema/spider.schema.json', (key, value) => (isProse(key, value) ? undefined : value));
  const contents = standaloneCode(ajv, ajv.compile(schema));
  const stdin = { contents, resolveDir: '.' };
  return build({ stdin, outfile: 'dist/is-spider.cjs', bundle: true, minify: true, platform: 'node', metafile: true });
}

/**
 * esbuild makes a chunk for each set of entry points that share a file, and every `import()` is an entry point. Left
 * alone, that cuts what every command needs into some eighty files, which take long to load. So each lazy part also
 * imports what is loaded before it anyway, which then stays together.
 */
const keepCommonCodeTogether = {
  name: 'keep-common-code-together',
  setup(builder) {
    builder.onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path: name, resolveDir }) => {
      if (kind === 'dynamic-import')
        return { path: path.relative('.', path.join(resolveDir, name)), namespace: 'lazy' };
    });
    builder.onLoad({ filter: /./, namespace: 'lazy' }, ({ path: file }) => {
      const loadedBefore = USED_IN_THREADS.test(file) ? 'src/extract/compile.ts' : 'src/spider/load.ts';
      const [common, own] = [loadedBefore, file].map((name) => JSON.stringify(path.resolve(name)));
      return { contents: `import ${common}; export * from ${own};`, resolveDir: '.' };
    });
  },
};

function buildProgram() {
  return build({
    entryPoints: ENTRIES,
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    sourcemap: true,
    sourcesContent: false,
    external: Object.keys(readJson('package.json').dependencies).filter((name) => !BUNDLED.includes(name)),
    // The same code as ES modules, of which the unused parts can be left out.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    // Bundled CommonJS needs `require` for Node's own modules.
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
    plugins: [keepCommonCodeTogether],
    metafile: true,
  });
}

/** The scripts and styles of the dashboard and the picker, which are set into their pages. */
function buildClients() {
  const clients = { dashboard: ['main.ts', 'styles/main.css'], picker: ['main.ts', 'picker.css'] };
  const entryPoints = Object.entries(clients).flatMap(([name, files]) =>
    files.map((file) => ({ in: `src/${name}/client/${file}`, out: name })),
  );
  return build({ entryPoints, outdir: 'dist', bundle: true, minify: true, target: 'es2022' });
}

function writeLicences(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((file) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = readJson(`${folder}/package.json`);
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(path.join(folder, file), 'utf8') : ''}`;
  });
  fs.writeFileSync('dist/BUNDLED-LICENSES.txt', notices.join('\n\n'));
}

function buildTypes() {
  const emit = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...emit], { stdio: 'inherit' });
  for (const name of fs.readdirSync('dist/types', { recursive: true })) {
    if (!name.endsWith('.d.ts')) continue;
    const file = path.join('dist/types', name);
    fs.writeFileSync(
      file,
      fs.readFileSync(file, 'utf8').replace(/((?:from |import\()['"]\.[^'"]*)\.ts(?=['"])/g, '$1.js'),
    );
  }
}

fs.rmSync('dist', { recursive: true, force: true });
writeLicences([await buildSchemaCheck(), ...(await buildCluster()), await buildProgram()]);
await buildClients();
fs.chmodSync('dist/crawl.js', 0o755);
buildTypes();
