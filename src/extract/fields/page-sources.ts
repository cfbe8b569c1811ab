// The sources that read the page as a whole, in whichever row they stand.
import type { ColumnType } from '../../core/item.ts';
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

interface PageValue {
  type: ColumnType;
  /** False if it comes from the request or the headers. */
  readsBody: boolean;
  compile(): Find | Promise<Find>;
}

const isMarkup = ({ kind }: PageBody) => kind === 'html' || kind === 'xml';

const metadata = (type: ColumnType, read: (page: PageContext) => Json): PageValue => ({
  type,
  readsBody: false,
  compile: () => (_scope, page) => [read(page)],
});

const content = (compile: PageValue['compile']): PageValue => ({ type: 'string', readsBody: true, compile });

/** Converts HTML or XML once for all rows. Any other body is given as it is. */
function converted(convert: (body: PageBody) => string): Find {
  const read = oncePerPage((body) => (isMarkup(body) ? convert(body) : body.text));
  return (_scope, page) => [read(page)];
}

/** What `page:` can name. */
export const PAGE_VALUES: Record<PageKey, PageValue> = {
  url: metadata('url', ({ input }) => input.response.url),
  status: metadata('integer', ({ input }) => input.response.status),
  depth: metadata('integer', ({ input }) => input.request.depth),
  referrer: metadata('url', ({ input }) => input.request.referrer ?? null),
  fetched_at: metadata('date', ({ input }) => new Date(input.fetchedAt).toISOString()),
  content_type: metadata('string', ({ body }) => body.contentType),
  encoding: metadata('string', ({ body }) => (body.kind === 'binary' ? null : body.encoding)),
  html: content(() => (_scope, { body }) => [body.text]),
  text: content(() => converted((body) => textOf(body.tree))),
  markdown: content(async () => {
    const { markdownOf } = await import('../readers/markdown.ts');
    return converted((body) => markdownOf(body.tree, body.baseUrl));
  }),
};

/** A source whose values are read once for all rows. `absent` names them in the trace of a page that has none. */
function listSource(read: (body: PageBody) => Json[], absent: string, path: string): Find {
  const values = oncePerPage((body) => (isMarkup(body) ? read(body) : []));
  return (_scope, page) => {
    const found = values(page);
    if (found.length === 0) page.tracer?.note(path, `the page has no ${absent}`);
    return found;
  };
}

export function headerSource(written: string, path: string): Find {
  const name = written.toLowerCase();
  return (_scope, { input: { response }, tracer }, all) => {
    const values = Object.hasOwn(response.headers, name) ? toList(response.headers[name]).map(headerText) : [];
    if (values.length > 0) return all ? values : [values.join(', ')];
    tracer?.note(path, `the response has no \`${written}\` header`);
    return NOTHING;
  };
}

/** A constant or a template. `item` holds the fields that were read before this one. */
export function compileValue(
  written: unknown,
  context: FieldContext,
  spiderPath: SpiderPath,
): (page: PageContext) => Json {
  const template = compileValueTemplate(
    written,
    { item: context.item, later: context.later, extra: ['page.url'] },
    spiderPath,
  );
  return (page) => template.value(template.names.length > 0 ? page.templateValues() : undefined);
}

export function valueSource(written: unknown, context: FieldContext, spiderPath: SpiderPath): Find {
  const read = compileValue(written, context, spiderPath);
  return (_scope, page) => [read(page)];
}

export async function metaSources(names: string[], path: string): Promise<Find[]> {
  const { metaValues } = await import('../readers/meta.ts');
  return names.map((name) => listSource((body) => metaValues(body, name), `meta tag \`${name}\``, path));
}

export async function structuredSource(types: string[], path: string): Promise<Find> {
  const { structuredData } = await import('../readers/structured.ts');
  return listSource((body) => structuredData(body, types), `structured data of type ${types.join(' or ')}`, path);
}

export async function articleSource(
  part: NonNullable<FieldOptions['article']>,
  options: FieldOptions,
  path: string,
  spiderPath: SpiderPath,
): Promise<Find> {
  const { articleOf } = await import('../readers/article/article.ts');
  const date =
    part === 'published' ? await compileFieldType('date', { ...options, format: undefined }, spiderPath) : undefined;
  const readDate = date && ((text: Json) => date(text, { guessed() {} }) as string | undefined);
  return listSource((body) => toList(articleOf(body, readDate)[part] || undefined), `article ${part}`, path);
}
