// Manuals have one design only, so new ones are made from them. The text stays as it is.
import { createHash } from 'node:crypto';
import { load } from 'cheerio';

const hashed = (name) => `css-${createHash('sha1').update(name).digest('hex').slice(0, 6)}`;

function redesign(html, rename, retag) {
  const $ = load(html);
  for (const element of $('body *').toArray()) {
    const { attribs } = element;
    if (attribs.class) attribs.class = attribs.class.split(/\s+/).map(rename).join(' ');
    if (attribs.id) attribs.id = rename(attribs.id);
    retag(element);
  }
  $('body').wrapInner('<div class="layout"><main></main></div>');
  return $.html();
}

export const REDESIGNS = {
  /** Every class and id has a new name, and headings are one level lower. */
  renamed: (html) =>
    redesign(
      html,
      (name) => `doc-${name}`,
      (element) => {
        element.name = element.name.replace(/^h([1-5])$/, (_, level) => `h${Number(level) + 1}`);
      },
    ),
  /** Classes and ids are generated, and headings, tables and lists are `div`s. */
  rebuilt: (html) =>
    redesign(html, hashed, (element) => {
      if (!/^(?:h\d|table|thead|tbody|tr|td|th|dl|dt|dd)$/.test(element.name)) return;
      element.attribs.class = `${hashed(element.name)} ${element.attribs.class ?? ''}`.trim();
      element.name = 'div';
    }),
};
