// Writes a draft as a spider file.

import { printable } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { shortest } from '../infer/sources.ts';
import { yamlText, yamlValue } from '../infer/yaml-text.ts';
import type { SpiderDraft } from './draft.ts';
import type { ChosenField } from './fields.ts';

const DETAIL_RULE = 'detail';

interface Heading {
  name: string;
  /** Where editors find the schema, as seen from the spider's folder. */
  schema: string;
  render: boolean;
  /** A folder that stands in for the site, as seen from the spider's folder. */
  localSite?: string;
}

/** Braces would begin a template, and a password has no place in a file that gets shared. */
export function startUrl(url: string): string {
  const bare = Object.assign(new URL(url), { username: '', password: '' }).href;
  return bare.replaceAll('{', '%7B').replaceAll('}', '%7D');
}

const comment = (text: string) => `# ${printable(text).replace(/[\ufeff\ufffe\uffff]/g, '')}`;
const fieldLine = (name: string, field: Field) => `      ${yamlText(name, false)}: ${yamlValue(field)}`;

/** A field has one source, so a fall-back is a field of its own that no output shows. */
function choiceLines({ example, field, fallback }: ChosenField, names: string[]): string[] {
  const note = comment(excerpt(example.values[0]));
  const other = `${example.name}_fallback`;
  if (!fallback || !/^\w+$/.test(other) || names.includes(other))
    return [`${fieldLine(example.name, shortest(field))} ${note}`];
  return [
    fieldLine(other, { ...fallback, internal: true }),
    `${fieldLine(example.name, { ...field, default: `{{ item.${other} }}` })} ${note}`,
  ];
}

function scrapeLines({ choices, similar }: Pick<SpiderDraft, 'choices' | 'similar'>): string[] {
  const names = choices.map(({ example }) => example.name);
  return [
    '    scrape:',
    ...(similar && !names.includes('url') ? [fieldLine('url', { page: 'url' })] : []),
    ...choices.flatMap((choice) => choiceLines(choice, names)),
  ];
}

function ruleLines(draft: SpiderDraft, render: string[]): string[] {
  const { list, detail, similar, pages } = draft;
  if (list) {
    return [
      '  # One item for each row. Its fields are looked for inside the row.',
      `  - each: ${yamlValue(shortest(list.each))}`,
      ...scrapeLines(draft),
      ...(detail ? [`    follow: ${yamlValue({ ...detail.link, rule: DETAIL_RULE, carry: true })}`] : []),
      ...(list.paginate ? [`    paginate: ${yamlValue(list.paginate)}`] : []),
      ...render,
      ...(detail
        ? [
            "  # The page that a row links to. Its fields are added to the row's.",
            `  - name: ${DETAIL_RULE}`,
            ...scrapeLines(detail),
            ...render,
          ]
        : []),
    ];
  }
  const match = similar?.match ?? [];
  const checked = pages.length > 1 ? `checked on ${count(pages.length, 'page')}` : 'a guess: no other was found';
  return [
    `  # One item for each page like the first (${checked}).`,
    `  - match: ${yamlValue(match.length === 1 ? match[0] : match)}`,
    ...scrapeLines(draft),
    '    follow: true',
    ...render,
    ...(similar?.browse
      ? [
          '  # Pages that are read only for their links. Narrow this to fetch less.',
          `  - match: ${yamlValue(similar.browse)}`,
          '    follow: true',
          ...render,
        ]
      : []),
  ];
}

const localSiteLines = (url: string, folder: string) => [
  'local_sites:',
  `  ${yamlText(new URL(url).origin, false)}: ${yamlValue(folder)}`,
  'rate_limit: none # No server is asked.',
];

export function spiderText(draft: SpiderDraft, { name, schema, render, localSite }: Heading): string {
  const starts = [draft.pages[0].url, ...(draft.similar?.indexPage ? [draft.similar.indexPage] : [])].map(startUrl);
  const required = draft.required ?? [draft.choices[0]?.example.name];
  return `${[
    `# yaml-language-server: $schema=${schema}`,
    `name: ${yamlValue(name)}`,
    'start_urls:',
    ...starts.map((url) => `  - ${yamlValue(url)}`),
    ...(localSite === undefined ? [] : localSiteLines(draft.pages[0].url, localSite)),
    'rules:',
    ...ruleLines(draft, render ? ['    render: true'] : []),
    'pipeline:',
    `  - require: ${yamlValue(required)} # Items without ${required.length > 1 ? 'these' : 'it'} are dropped, and counted.`,
  ].join('\n')}\n`;
}
