// The XML format, with one element for each item.
import { isObject, type Json } from '../../core/json.ts';
import { CannotAppendError, inEncodingOf } from '../files/old-file.ts';
import { isXmlName, XML_DECLARATION, xmlAttribute, xmlText } from './markup.ts';
import { type Encoder, type Format, itemsOf } from './types.ts';

/** An element with all below it. Scraped JSON may nest deeply, so this does not recurse. */
function element(rootName: string, root: Json): string {
  let text = '';
  const pending: (string | [string, Json])[] = [[rootName, root]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === 'string') {
      text += next;
      continue;
    }
    const [name, value] = next;
    const tag = isXmlName(name) ? name : 'field';
    text += tag === name ? `<${tag}` : `<${tag}${xmlAttribute('name', name)}`;
    if (value === null) text += '/>';
    else if (typeof value !== 'object') text += `>${xmlText(String(value))}</${tag}>`;
    else {
      text += '>';
      pending.push(`</${tag}>`);
      const children = isObject(value) ? Object.entries(value) : value.map((entry): [string, Json] => ['value', entry]);
      for (const child of children.reverse()) pending.push(child);
    }
  }
  return text;
}

const items = (head: string): Encoder => ({
  head,
  add: (entries) => itemsOf(entries).reduce((text, { item }) => `${text}\n${element('item', item)}`, ''),
  foot: () => '\n</items>\n',
});

export const xml: Format = {
  begin: () => items(`${XML_DECLARATION}<items>`),
  extend(old) {
    const replacing = (foot: string, head: string) => ({
      ...inEncodingOf(old, items(head)),
      footLength: old.encode(foot).length,
    });
    if (old.isBlank) return replacing(old.tail, '<items>');
    const declared = /^<\?xml[^>]*encoding=["']([^"']*)/.exec(old.head)?.[1];
    if (declared && !/^utf-?(8|16)/i.test(declared)) throw new CannotAppendError(`it is in ${declared}, not UTF-8`);
    const end = old.tail.trimEnd();
    const lastTag = end.slice(end.lastIndexOf('<'));
    const body = end.slice(0, -lastTag.length);
    if (/^<\/items\s*>$/.test(lastTag)) return replacing(old.tail.slice(body.trimEnd().length), '');
    if (/^<items\s*\/>$/.test(lastTag)) return replacing(old.tail.slice(body.length), '<items>');
    throw new CannotAppendError('it is not an XML document that ends with `</items>`');
  },
};
