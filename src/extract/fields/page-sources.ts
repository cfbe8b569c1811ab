// The sources that read the page as a whole, in whichever row they stand.
import type { Json } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { headerText } from '../../core/response.ts';
import type { PageBody } from '../../documents/body.ts';
import { textOf } from '../../documents/text.ts';
import type { FieldOptions } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileValueTemplate } from '../../spec/template.ts';
import { compileFieldType } from './clean-up.ts';
import { type FieldContext, type Find, NOTHING } from './find.ts';
import { oncePerPage, type PageContext } from './page-context.ts';

type PageKey = NonNullable<FieldOptions['page']>;
type Content = 'html' | 'text' | 'markdown';

const isMarkup = ({ kind }: PageBody) => kind === 'html' || kind === 'xml';

const FACTS: Record<Exclude<PageKey, Content>, (reading: PageContext) => Json> = {
  url: ({ page }) => page.response.url,
  status: ({ page }) => page.response.status,
  depth: ({ page }) => page.request.depth,
  referrer: ({ page }) => page.request.referrer ?? null,
  fetched_at: ({ page }) => new Date(page.fetchedAt).toISOString(),
  content_type: ({ body }) => body.contentType,
  encoding: ({ body }) => (body.kind === 'binary' ? null : body.encoding),
};

const isContent = (key: PageKey): key is Content => !(key in FACTS);

/** Whether a field's value comes from the request, the headers or the spider, and not from the body. */
export const ignoresBody = ({ page, header, value }: FieldOptions): boolean =>
  header !== undefined || value !== undefined || (page !== undefined && !isContent(page));

async function pageSource(key: PageKey): Promise<Find> {
  if (!isContent(key)) return (_scope, reading) => [FACTS[key](reading)];
  if (key === 'html') return (_scope, { body }) => [body.text];
  const markdown = key === 'markdown' ? await import('../readers/markdown.ts') : undefined;
  const read = oncePerPage((body) => {
    if (!isMarkup(body)) return body.text;
    return markdown ? markdown.markdownOf(body.tree, body.baseUrl) : textOf(body.tree);
  });
  return (_scope, reading) => [read(reading)];
}

function listSource(read: (body: PageBody) => Json[], absent: string, path: string): Find {
  const values = oncePerPage((body) => (isMarkup(body) ? read(body) : []));
  return (_scope, reading) => {
    const found = values(reading);
    if (found.length === 0) reading.tracer?.note(path, `the page has no ${absent}`);
    return found;
  };
}

function headerSource(written: string, path: string): Find {
  const name = written.toLowerCase();
  return (_scope, { page: { response }, tracer }, all) => {
    const values = Object.hasOwn(response.headers, name) ? toList(response.headers[name]).map(headerText) : [];
    if (values.length > 0) return all ? values : [values.join(', ')];
    tracer?.note(path, `the response has no \`${written}\` header`);
    return NOTHING;
  };
}

/** A constant or a template. `item` holds the fields that were read before this one. */
export function compileValue(
  source: unknown,
  context: FieldContext,
  place: SpiderPath,
): (reading: PageContext) => Json {
  const template = compileValueTemplate(
    source,
    { item: context.item, later: context.later, extra: ['page.url'] },
    place,
  );
  return (reading) => template.value(template.names.length > 0 ? reading.templateValues() : undefined);
}

/** The alternatives that these sources give, or none if the field has another source. */
export async function compilePageSources(
  options: FieldOptions,
  context: FieldContext,
  place: SpiderPath,
): Promise<Find[]> {
  const { meta, header, page, structured, article, value } = options;
  const { path, use } = context;
  use.markup ||= (meta ?? structured ?? article) !== undefined || (page !== undefined && isContent(page));
  if (page !== undefined) return [await pageSource(page)];
  if (header !== undefined) return [headerSource(header, path)];
  if (value !== undefined) {
    const read = compileValue(value, context, place.at('value'));
    return [(_scope, reading) => [read(reading)]];
  }
  if (meta !== undefined) {
    const { metaValues } = await import('../readers/meta.ts');
    return toList(meta).map((name) => listSource((body) => metaValues(body, name), `meta tag \`${name}\``, path));
  }
  if (structured !== undefined) {
    const { structuredData } = await import('../readers/structured.ts');
    const types = toList(structured);
    return [listSource((body) => structuredData(body, types), `structured data of type ${types.join(' or ')}`, path)];
  }
  if (article === undefined) return [];
  const { articleOf } = await import('../readers/article.ts');
  const date =
    article === 'published' ? await compileFieldType('date', { ...options, format: undefined }, place) : undefined;
  const readDate = date && ((text: Json) => date(text, { guessed() {} }) as string | undefined);
  return [listSource((body) => toList(articleOf(body, readDate)[article] || undefined), `article ${article}`, path)];
}
