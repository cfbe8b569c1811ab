// Compiles `{{ name }}` templates, which only look values up.
import { isObject, type Json, toText, valueAt } from '../core/json.ts';
import { toList } from '../core/lists.ts';
import { lookupSecret } from '../core/secrets.ts';
import { didYouMean } from '../core/suggest.ts';
import { checkField } from './field-names.ts';
import type { SpiderPath } from './spider-path.ts';

/** What a template may name besides `params.x`, `run.id`, `run.date` and `spider.name`. */
export interface TemplateNames {
  /** Only for values that are sent, never for ones that are written out. */
  secrets?: boolean;
  /** Look-ups with one value. Only for what is sent to the site, once they have been read. */
  lookups?: boolean;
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
  /** Values are percent-encoded, unless the placeholder begins the URL. `{{ +name }}` keeps reserved characters. */
  url(values?: TemplateValues): string;
  /** The names in its placeholders, such as `item.id`. */
  readonly names: readonly string[];
  /** Whether it can be filled in now: it needs no values, and no param, secret or look-up that is absent. */
  readonly fixed: boolean;
}

interface Placeholder {
  name: string;
  fixed: Json | undefined;
  keepsReserved: boolean;
}

const PLACEHOLDER = /\{\{([^{}]*)\}\}/;
const NAME = /^[\p{L}\p{N}_@$][\p{L}\p{N}_@$:. -]*$/u;

const nameOf = (inBraces: string) => inBraces.trim().replace(/^\+\s*/, '');

/** RFC 6570, 3.2.3: what has a meaning in a URL stays, and so do escapes. */
const encodeReserved = (text: string) =>
  encodeURI(text.toWellFormed()).replace(/%(?:25(?=[\da-f]{2})|5B|5D)/gi, decodeURIComponent);

function lookupHint(name: string, allowed: TemplateNames, spiderPath: SpiderPath): string | undefined {
  const lookup = spiderPath.context.spider.lookups?.[name];
  if (lookup?.key !== undefined)
    return `; \`${name}\` is a table, which a field reads with \`transform: { lookup: ${name} }\``;
  return allowed.lookups ? undefined : '; a look-up can be sent in a request to the site, but not used here';
}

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
    ...Object.entries((allowed.lookups && spider.lookups) || {}).flatMap(([lookup, { key }]) =>
      key === undefined ? `lookups.${lookup}` : [],
    ),
    ...['run.id', 'run.date', 'spider.name', ...(allowed.extra ?? [])],
  ];
  const [group, member = ''] = name.split('.');
  if (known.includes(name)) return;
  let hint = didYouMean(name, known);
  if (!NAME.test(name)) hint = '; a template only looks a value up, and has no filters or expressions';
  else if (group === 'secrets' && !allowed.secrets) hint = '; a secret can be sent in a request, but not used here';
  else if (group === 'env') hint = '; declare a secret, or a param, to pass a value in';
  else if (group === 'params' || group === 'secrets') hint ||= `; declare \`${member}\` under \`${group}\``;
  else if (group === 'lookups')
    hint = lookupHint(member, allowed, spiderPath) ?? (hint || `; declare \`${member}\` under \`lookups\``);
  const usable = [...known, ...(allowed.item ?? []).map((field) => `item.${field}`)];
  spiderPath.error(
    'template',
    `unknown template name \`${name}\`${hint || `; the names here are ${usable.join(', ')}`}`,
  );
}

export function compileTemplate(source: string, allowed: TemplateNames, spiderPath: SpiderPath): Template {
  const { params, secrets, run, spider } = spiderPath.context;
  const constants = { params, secrets, run, spider: { name: spider.name } };
  const constantOf = (name: string) => {
    if (name.startsWith('lookups.')) return secrets[lookupSecret(name.slice('lookups.'.length))];
    return name.includes('.') ? valueAt(constants, name) : undefined;
  };
  const pieces = source.split(PLACEHOLDER);
  const parts = pieces.flatMap((piece, index): (string | Placeholder)[] => {
    if (index % 2 === 0) {
      if (/\{\{\s*\+?(params|secrets|lookups|item|page|run|spider)\./.test(piece))
        spiderPath.error('template', 'a `{{` has no closing `}}`');
      return piece ? [piece] : [];
    }
    const name = nameOf(piece);
    checkName(name, allowed, spiderPath);
    return [{ name, fixed: constantOf(name), keepsReserved: piece.trim().startsWith('+') }];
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
        // Two slashes at the start would make the value's first segment a host.
        if (index === 1 && parts[0] === '/' && part.keepsReserved) return encodeReserved(text.replace(/^\/+/, ''));
        if (index > 0 && part.keepsReserved) return encodeReserved(text);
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

/** The names in the placeholders of all the strings in a value, each once. */
export function namesIn(value: unknown): string[] {
  if (typeof value === 'object') return [...new Set(Object.values(value ?? {}).flatMap(namesIn))];
  return String(value)
    .split(PLACEHOLDER)
    .flatMap((piece, index) => (index % 2 === 1 ? nameOf(piece) : []));
}

/** Whether a template's name stands for a secret, or for what is kept like one. */
export const isSecretName = (name: string): boolean => name.startsWith('secrets.') || name.startsWith('lookups.');

const KNOWN_PLACEHOLDER = /\{\{\s*\+?(?:params|secrets|lookups|env|item|page|run|spider)\.[^{}]*\}\}/g;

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
