// Compiles `{{ name }}` templates, which only look values up.
import { isObject, type Json, toText, valueAt } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import { didYouMean } from '../core/suggest.ts';
import { checkField } from './field-names.ts';
import type { SpiderPath } from './spider-path.ts';

/** What a template may name besides `params.x`, `run.id`, `run.date` and `spider.name`. */
export interface TemplateNames {
  /** Only for values that are sent, never for ones that are written out. */
  secrets?: boolean;
  /** The fields of `item`. */
  item?: readonly string[];
  /** Fields that `item` does not have yet. */
  later?: readonly string[] | undefined;
  /** Further whole names, such as `page.url` or a `for` variable. */
  extra?: readonly string[];
}

/** The values that are only known while crawling: `{ item, page: { url } }`, or `for` variables. */
export type TemplateValues = Readonly<Record<string, unknown>>;

export interface Template {
  /** A template that is one placeholder keeps the type of its value. An absent value is null. */
  value(values?: TemplateValues): Json;
  text(values?: TemplateValues): string;
  /** Values are percent-encoded, unless the placeholder begins the URL. */
  url(values?: TemplateValues): string;
  /** The names in its placeholders, such as `item.id`. */
  readonly names: readonly string[];
  /** Whether it can be filled in now: it needs no values, and no param or secret that is absent. */
  readonly fixed: boolean;
}

interface Placeholder {
  name: string;
  fixed: Json | undefined;
}

const PLACEHOLDER = /\{\{([^{}]*)\}\}/;
const NAME = /^[\p{L}\p{N}_@$][\p{L}\p{N}_@$:. -]*$/u;

function checkName(name: string, allowed: TemplateNames, spiderPath: SpiderPath): void {
  const { spider } = spiderPath.context;
  if (allowed.item && name.startsWith('item.')) {
    const field = name.slice('item.'.length);
    if (allowed.later?.includes(field) && !allowed.item.includes(field)) {
      const instead = 'a field sees only those above it in its own rule, and `set` in the pipeline sees them all';
      spiderPath.error('field', `\`${field}\` has no value yet; ${instead}`);
    } else checkField(field, allowed.item, spiderPath);
    return;
  }
  const known = [
    ...Object.keys(spider.params ?? {}).map((param) => `params.${param}`),
    ...(allowed.secrets ? toList(spider.secrets).map((secret) => `secrets.${secret}`) : []),
    ...['run.id', 'run.date', 'spider.name', ...(allowed.extra ?? [])],
  ];
  if (known.includes(name)) return;
  const [group, member] = name.split('.');
  let hint = didYouMean(name, known);
  if (!NAME.test(name)) hint = '; a template only looks a value up, and has no filters or expressions';
  else if (group === 'secrets' && !allowed.secrets) hint = '; a secret can be sent in a request, but not used here';
  else if (group === 'env') hint = '; declare a secret, or a param, to pass a value in';
  else if (group === 'params' || group === 'secrets') hint ||= `; declare \`${member}\` under \`${group}\``;
  const usable = [...known, ...(allowed.item ?? []).map((field) => `item.${field}`)];
  spiderPath.error(
    'template',
    `unknown template name \`${name}\`${hint || `; the names here are ${usable.join(', ')}`}`,
  );
}

export function compileTemplate(source: string, allowed: TemplateNames, spiderPath: SpiderPath): Template {
  const { params, secrets, run, spider } = spiderPath.context;
  const constants = { params, secrets, run, spider: { name: spider.name } };
  const pieces = source.split(PLACEHOLDER);
  const parts = pieces.flatMap((piece, index): (string | Placeholder)[] => {
    if (index % 2 === 0) {
      if (/\{\{\s*(params|secrets|item|page|run|spider)\./.test(piece))
        spiderPath.error('template', 'a `{{` has no closing `}}`');
      return piece ? [piece] : [];
    }
    const name = piece.trim();
    checkName(name, allowed, spiderPath);
    return [{ name, fixed: name.includes('.') ? valueAt(constants, name) : undefined }];
  });
  const placeholders = parts.filter((part) => typeof part !== 'string');
  const queryAt = [...parts, '?'].findIndex((part) => typeof part === 'string' && part.includes('?'));
  const lookUp = (part: Placeholder, values: TemplateValues | undefined) =>
    part.fixed ?? valueAt(values, part.name) ?? null;
  const fill = (values: TemplateValues | undefined, encode: boolean) =>
    parts
      .map((part, index) => {
        if (typeof part === 'string') return part;
        const text = toText(lookUp(part, values));
        if (!encode) return text;
        // URL parsers climb a path at `..` and at `%2E%2E` alike, so such a value is encoded twice.
        if (index > 0 && index < queryAt && /^\.\.?$/.test(text)) return text.replaceAll('.', '%252E');
        if (index > 0) return encodeURIComponent(text.toWellFormed());
        // `{{ params.site }}/path` must work whether or not the site was given with its last slash.
        return typeof parts[1] === 'string' && parts[1].startsWith('/') ? text.replace(/\/$/, '') : text;
      })
      .join('');
  const only = parts.length === 1 ? placeholders[0] : undefined;
  return {
    value: (values) => (only ? lookUp(only, values) : fill(values, false)),
    text: (values) => fill(values, false),
    url: (values) => fill(values, true),
    names: placeholders.map(({ name }) => name),
    fixed: placeholders.every(({ fixed }) => fixed !== undefined),
  };
}

const KNOWN_PLACEHOLDER = /\{\{\s*(?:params|secrets|env|item|page|run|spider)\.[^{}]*\}\}/g;

/** The first placeholder in a text in which other braces are its own, such as a selector. */
export const placeholderIn = (source: string): string | undefined => source.match(KNOWN_PLACEHOLDER)?.[0];

/** Fills in such a text now. `quote` makes a value stand for itself. An absent param stays as it is written. */
export function fillConstants(source: string, spiderPath: SpiderPath, quote = (text: string) => text): string {
  return source.replace(KNOWN_PLACEHOLDER, (placeholder) => {
    const template = compileTemplate(placeholder, {}, spiderPath);
    return quote(template.fixed ? template.text() : placeholder);
  });
}

export type ValueTemplate = Pick<Template, 'value' | 'names'>;

/** Any YAML value, with each string in it a template. */
export function compileValueTemplate(source: unknown, allowed: TemplateNames, spiderPath: SpiderPath): ValueTemplate {
  if (typeof source === 'string') return compileTemplate(source, allowed, spiderPath);
  if (Array.isArray(source)) {
    const entries = source.map((entry, index) => compileValueTemplate(entry, allowed, spiderPath.at(index)));
    return {
      value: (values) => entries.map((entry) => entry.value(values)),
      names: entries.flatMap(({ names }) => names),
    };
  }
  if (isObject(source)) {
    const entries = Object.entries(source).map(([key, entry]) => ({
      key,
      template: compileValueTemplate(entry, allowed, spiderPath.at(key)),
    }));
    return {
      value: (values) => Object.fromEntries(entries.map(({ key, template }) => [key, template.value(values)])),
      names: entries.flatMap(({ template }) => template.names),
    };
  }
  return { value: () => (source ?? null) as Json, names: [] };
}
