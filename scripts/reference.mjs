// Renders the schema as the reference page.
import { Document, visit } from 'yaml';
import { GROUPS, OPENING } from './reference-outline.mjs';

const NOUNS = {
  string: 'text',
  integer: 'whole number',
  number: 'number',
  boolean: '`true` / `false`',
  null: '`null`',
};

/** Names whose spelling the schema's lower-case keys have lost. */
const PROPER_NAMES = [
  'URL',
  'WARC',
  'RSS',
  'S3',
  'SQLite',
  'Postgres',
  'Elasticsearch',
  'MongoDB',
  'TLS',
  'InfluxDB',
  'Slack',
];

const spell = (word) => PROPER_NAMES.find((name) => name.toLowerCase() === word) ?? word;
const words = (name) => name.split('_').map(spell).join(' ');
const heading = (name) => words(name).replace(/^./, (first) => first.toUpperCase());
const link = (name) => `[${words(name)}](#${words(name).toLowerCase().replaceAll(' ', '-')})`;
const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

/** A value as one line of YAML. */
function code(value) {
  const document = new Document(value);
  visit(document, {
    Collection(_key, node) {
      node.flow = true;
    },
  });
  return `\`${document.toString({ lineWidth: 0, singleQuote: value !== '\t', blockQuote: false }).trim()}\``;
}

function range({ minimum, maximum }) {
  if (minimum === undefined) return '';
  if (minimum === maximum) return ` ${minimum}`;
  return maximum === undefined ? ` from ${minimum}` : ` from ${minimum} to ${maximum}`;
}

function valueText(node) {
  const reference = node.$ref ?? node.allOf?.[0].$ref;
  if (reference) return link(reference.split('/').at(-1));
  if (node.anyOf) {
    const [one, many] = node.anyOf;
    const isOneOrMany = node.anyOf.length === 2 && many.items && valueText(many.items) === valueText(one);
    return isOneOrMany ? `${valueText(one)}, or a list` : node.anyOf.map(valueText).join(' / ');
  }
  if ('const' in node || node.enum) return (node.enum ?? [node.const]).map(code).join(' / ');
  if (node.type === undefined) return 'any value';
  if (node.type === 'array') return `list of (${valueText(node.items ?? {})})`;
  if (node.type !== 'object')
    return [node.type]
      .flat()
      .map((type) => NOUNS[type] + range(node))
      .join(' / ');
  return node.additionalProperties ? `map of names to (${valueText(node.additionalProperties)})` : 'map';
}

function keyRows({ properties = {}, required = [] }, prefix = '') {
  return Object.entries(properties).flatMap(([key, node]) => {
    const preset = required.includes(key) ? 'required' : 'default' in node ? code(node.default) : '';
    const example = node.examples ? ` Example: ${code(node.examples[0])}` : '';
    const cells = [`\`${prefix}${key}\``, valueText(node), preset, `${node.description ?? ''}${example}`];
    return [row(cells), ...keyRows(node, `${prefix}${key}.`)];
  });
}

function section(title, node, topic) {
  const rows = [node, ...(node.anyOf ?? [])].flatMap((form) => keyRows(form));
  const isNamed = node.properties || node.pattern;
  return [
    title,
    node.description,
    topic && `This is explained with examples in [${topic.replace(/^.*\/|#.*/g, '')}](${topic}).`,
    !isNamed && `Value: ${valueText(node)}.`,
    node.examples && `Examples: ${node.examples.map(code).join(', ')}.`,
    node.maxProperties === 1 && 'It has exactly one of these keys.',
    rows.length > 0 && ['| Key | Value | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n'),
    node.properties && node.additionalProperties && `Any other key takes: ${valueText(node.additionalProperties)}.`,
  ].filter(Boolean);
}

export function referencePage(schema) {
  const groups = Object.entries(GROUPS);
  const placed = groups.flatMap(([, topics]) => Object.keys(topics));
  const missing = Object.keys(schema.definitions).filter((name) => !placed.includes(name));
  if (missing.length > 0) throw new Error(`Add ${missing.join(', ')} to GROUPS in scripts/reference-outline.mjs`);

  const blocks = [
    '<!-- Generated from schema/spider.schema.json by `npm run generate`. Do not edit. -->',
    OPENING,
    ['Top level', ...Object.keys(GROUPS)].map((title) => `- ${link(title)}`).join('\n'),
    ...section('## Top level', schema),
    ...groups.flatMap(([title, topics]) => [
      `## ${title}`,
      ...Object.entries(topics).flatMap(([name, topic]) =>
        section(`### ${heading(name)}`, schema.definitions[name], topic),
      ),
    ]),
  ];
  return `${blocks.join('\n\n')}\n`;
}
