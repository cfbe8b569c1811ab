// Writes a draft as a spider file.

import { printable } from '../../core/terminal.ts';
import { count } from '../../core/units.ts';
import { excerpt } from '../../extract/fields/page-context.ts';
import type { Field } from '../../spec/spider.generated.ts';
import { shortest } from '../infer/sources.ts';
import { yamlText, yamlValue } from '../infer/yaml-text.ts';
import type { SpiderDraft } from './draft.ts';

interface Heading {
  name: string;
  /** Where editors find the schema, as seen from the spider's folder. */
  schema: string;
  render: boolean;
}

/** Braces would begin a template, and a password has no place in a file that gets shared. */
export function startUrl(url: string): string {
  const bare = Object.assign(new URL(url), { username: '', password: '' }).href;
  return bare.replaceAll('{', '%7B').replaceAll('}', '%7D');
}

const comment = (text: string) => `# ${printable(text).replace(/[\ufeff\ufffe\uffff]/g, '')}`;
const fieldLine = (name: string, field: Field) => `      ${yamlText(name, false)}: ${yamlValue(field)}`;

function scrapeLines({ choices, similar }: SpiderDraft): string[] {
  const hasUrl = choices.some(({ example }) => example.name === 'url');
  return [
    '    scrape:',
    ...(similar && !hasUrl ? [fieldLine('url', { page: 'url' })] : []),
    ...choices.map(
      ({ example, field }) => `${fieldLine(example.name, shortest(field))} ${comment(excerpt(example.values[0]))}`,
    ),
  ];
}

function ruleLines(draft: SpiderDraft, render: string[]): string[] {
  const { list, similar, pages } = draft;
  if (list) {
    return [
      '  # One item for each row. Its fields are looked for inside the row.',
      `  - each: ${yamlValue(shortest(list.each))}`,
      ...scrapeLines(draft),
      ...(list.paginate ? [`    paginate: ${yamlValue(list.paginate)}`] : []),
      ...render,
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

export function spiderText(draft: SpiderDraft, { name, schema, render }: Heading): string {
  const starts = [draft.pages[0].url, ...(draft.similar?.indexPage ? [draft.similar.indexPage] : [])].map(startUrl);
  const key = draft.choices[0]?.example.name;
  return `${[
    `# yaml-language-server: $schema=${schema}`,
    `name: ${yamlValue(name)}`,
    'start_urls:',
    ...starts.map((url) => `  - ${yamlValue(url)}`),
    'rules:',
    ...ruleLines(draft, render ? ['    render: true'] : []),
    'pipeline:',
    `  - require: ${yamlValue([key])} # Items without it are dropped, and counted.`,
  ].join('\n')}\n`;
}
