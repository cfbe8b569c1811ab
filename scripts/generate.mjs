// Writes what is derived from the schema. With `--check`, only names the files that are stale.
import fs from 'node:fs';
import { compile } from 'json-schema-to-typescript';
import { referencePage } from './reference.mjs';

// Only a file with `extends` may lack the required keys. The types describe a spider that is merged with its parents.
const { if: _extends, else: whole, ...published } = JSON.parse(fs.readFileSync('schema/spider.schema.json', 'utf8'));
const schema = { ...published, ...whole };
// A described reference is `allOf: [ref]`, which would otherwise become a copy of the type under a numbered name.
const unwrap = (node) => {
  if (Array.isArray(node)) return node.map(unwrap);
  if (node === null || typeof node !== 'object') return node;
  if (node.allOf) return node.allOf[0];
  if (typeof node.description === 'string' && !node.type && !node.anyOf) return { ...node, tsType: 'unknown' };
  return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, unwrap(value)]));
};
const { patternProperties: _ignored, ...typed } = unwrap(schema);
typed.definitions.condition = {
  title: 'Condition',
  type: 'object',
  description: typed.definitions.condition.description,
};
const types = await compile(typed, 'Spider', {
  bannerComment: '// Generated from schema/spider.schema.json by `npm run generate`. Do not edit.',
  ignoreMinAndMaxItems: true,
  style: { singleQuote: true, printWidth: 120 },
});

const defaultsOf = ({ properties = {} }) =>
  Object.fromEntries(
    Object.entries(properties).flatMap(([key, node]) => ('default' in node ? [[key, node.default]] : [])),
  );
const defaults = Object.entries({ spider: schema, ...schema.definitions })
  .map(([name, node]) => [name, defaultsOf(node)])
  .filter(([, values]) => Object.keys(values).length > 0);

const files = {
  'src/spec/spider.generated.ts': types,
  'src/spec/defaults.generated.ts': `// Generated from schema/spider.schema.json by \`npm run generate\`. Do not edit.
export const DEFAULTS = ${JSON.stringify(Object.fromEntries(defaults), null, 2)} as const;\n`,
  'docs/reference/keys.md': referencePage(schema),
};
for (const [file, text] of Object.entries(files)) {
  if (!process.argv.includes('--check')) fs.writeFileSync(file, text);
  else if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n') !== text) {
    console.error(`${file} is stale; run \`npm run generate\``);
    process.exitCode = 1;
  }
}
