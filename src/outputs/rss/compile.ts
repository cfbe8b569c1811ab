// Compiles an `rss` output, mapping fields to the elements of a feed.
import type { Column, Item } from '../../core/item.ts';
import type { Json, JsonObject } from '../../core/json.ts';
import { toList } from '../../core/lists.ts';
import { SecretMask } from '../../core/secrets.ts';
import { DEFAULTS } from '../../spec/defaults.generated.ts';
import type { RssOutput } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import { compileValueTemplate } from '../../spec/template.ts';
import { isXmlName } from '../formats/markup.ts';
import { checkElements } from './check.ts';
import { CHANNEL_ELEMENTS, ITEM_ELEMENTS, KNOWN_NAMESPACES } from './elements.ts';

export interface FeedPlan {
  channel: JsonObject;
  /** The elements of an item's entry. */
  item(item: Item, pageUrl: string): JsonObject;
  /** For the page's URL, which may hold a secret: feeds get published. */
  conceal(text: string): string;
  namespaces: Record<string, string>;
  keep: number;
}

/** Fields that stand for an element besides the one of its own name, best first. */
const ALIASES: Record<string, string[]> = {
  title: ['headline', 'name'],
  link: ['url'],
  description: ['summary'],
  category: ['categories', 'tags'],
  pubDate: ['published', 'publishedat', 'date'],
};

const loosely = (name: string) => name.toLowerCase().replaceAll('_', '');

/** The field for each element that the spider does not map itself. */
function defaultFields(columns: readonly Column[], mapped: JsonObject): [string, string][] {
  return Object.keys(ITEM_ELEMENTS).flatMap((element): [string, string][] => {
    const names = [loosely(element), ...(ALIASES[element] ?? [])];
    const [column] = names.flatMap((name) => columns.filter((candidate) => loosely(candidate.name) === name));
    return column && !Object.hasOwn(mapped, element) ? [[element, column.name]] : [];
  });
}

function checkNamespaces(namespaces: Record<string, string>, spiderPath: SpiderPath): void {
  for (const [prefix, uri] of Object.entries(namespaces)) {
    if (!isXmlName(prefix) || /^xml/i.test(prefix))
      spiderPath.atKey(prefix).error('value', `\`${prefix}\` cannot be a prefix in XML`);
    if (!URL.canParse(uri)) spiderPath.at(prefix).error('url', 'a namespace must be a whole URI');
  }
}

/** The site that the spider starts at, if that is known before it runs. */
function siteOf(spiderPath: SpiderPath): string | undefined {
  const [start] = toList<unknown>(spiderPath.context.spider.start_urls);
  const origin = typeof start === 'string' && !start.includes('{{') ? URL.parse(start)?.origin : undefined;
  return origin && `${origin}/`;
}

export function compileFeed(
  output: Omit<RssOutput, 'rss'>,
  columns: readonly Column[],
  spiderPath: SpiderPath,
): FeedPlan {
  const { name, description = `Items of ${name}` } = spiderPath.context.spider;
  const channel = (output.channel ?? {}) as JsonObject;
  const mapped = (output.item ?? {}) as JsonObject;
  const namespaces = { ...KNOWN_NAMESPACES, ...output.namespaces };
  checkNamespaces(output.namespaces ?? {}, spiderPath.at('namespaces'));
  checkElements(channel, CHANNEL_ELEMENTS, Object.keys(namespaces), spiderPath.at('channel'));
  checkElements(mapped, ITEM_ELEMENTS, Object.keys(namespaces), spiderPath.at('item'));
  const names = { item: columns.map((column) => column.name), extra: ['page.url'] };
  const template = compileValueTemplate(mapped, names, spiderPath.at('item'));
  const defaults = defaultFields(columns, mapped);
  const given = compileValueTemplate(channel, {}, spiderPath.at('channel')).value() as JsonObject;
  return {
    channel: { title: name, link: siteOf(spiderPath) ?? null, description, ...given },
    item: (item, url) => ({
      ...Object.fromEntries(defaults.map(([element, field]): [string, Json] => [element, item[field] ?? null])),
      ...(template.value({ item, page: { url } }) as JsonObject),
    }),
    conceal: new SecretMask(spiderPath.context.secrets).conceal,
    namespaces,
    keep: output.keep ?? DEFAULTS.rss_output.keep,
  };
}
