// Tells from an element's tag and names which part of a page it is.
import { attributeOf, classOf } from '../../../documents/html/fast-nodes.ts';
import { nameSet } from '../../../documents/nodes.ts';
import { isHidden } from '../../../documents/text.ts';
import { wordPattern, wordsIn } from '../element-names.ts';
import type { Box } from '../outline.ts';

/** `details` are about the article, such as its byline and tags. A `widget` is boilerplate or a mere wrapper. */
export type Role =
  | 'hidden'
  | 'consent'
  | 'comments'
  | 'other articles'
  | 'boilerplate'
  | 'details'
  | 'caption'
  | 'widget'
  | 'content'
  | undefined;

const NAMED_ROLES: [Role, RegExp][] = [
  [
    'comments',
    wordPattern(
      'comment comments commentlist* comment_form disqus* kommentar* commentaire* comentario* commenti respond replies reviews',
    ),
  ],
  // What only subscribers may read is no offer of a subscription.
  ['widget', wordPattern('subscription_(?:only|required|content)')],
  ['consent', wordPattern('cookie* consent gdpr')],
  ['hidden', wordPattern('sr_only screen_reader* visually_hidden offscreen headerlink editsection')],
  [
    'other articles',
    wordPattern(`*related* recommend* similar yarpp* crp outbrain taboola popular trending most_read more_stories more_articles more_news
 read_next read_also also_read see_also lesetipp* prev_next next_prev (?:next|prev|previous)_(?:post|article|story) recent latest ticker`),
  ],
  [
    'boilerplate',
    wordPattern(`nav navbar navi navigation menu submenu breadcrumb* pagination pager paging skip* toc toolbar
      *sidebar* aside rail *footer* colophon copyright masthead
      share* sharing *share social* addthis* addtoany shariff* sociable follow likes rating ratings vote voting feedback reactions
      ad ads advert* adsense adslot adunit adsbygoogle dfp anzeige werbung sponsor* promo promos promotion banner cta
      *newsletter* subscribe subscription signup sign_up login register donat* mailchimp optin
      modal popup dialog overlay tooltip dropdown search disclaimer disclosure
      noprint nocontent catlinks navbox`),
  ],
  ['caption', wordPattern('*caption* credit credits bildunterschrift legende gallery slideshow slider carousel')],
  [
    'details',
    wordPattern(`byline* author* autor* auteur bio meta metadata postmeta* postinfo post_info entry_info article_info date
      timestamp published posted tags tag taglist tagcloud keywords categories cat_links topics labels kicker utility`),
  ],
  ['widget', wordPattern('widget widgets teaser teasers button btn read_more')],
  [
    'content',
    wordPattern(`(?:article|entry|post|story|news|blog|content|main|page)_(?:body|content|text|entry) body_text body_copy
      rich_text fulltext hentry markdown prose`),
  ],
];

const BOILERPLATE_TAGS = nameSet('nav aside footer dialog menu button input');
const BOILERPLATE_ROLES = nameSet(
  'navigation complementary contentinfo banner dialog alertdialog menu menubar search toolbar',
);
/** Their classes are those of a template, or of a syntax highlighter, whose `comment` is part of the code. */
const UNNAMED = nameSet('html body main');
const NAMED_SECTION = /^ +(?:comments|sidebar|footer|related) $/;
/** One such class outweighs all others beside it. */
const BODY_CLASS = /(?:^|\s)(?:article|entry|post|story)[-_]{0,2}(?:body|content)(?:\s|$)/i;
const GENERATED_SECTION = /^(?:level\d|$)/;
const HEADING = /^h[1-6]$/;

export const isHeading = ({ element }: Box): boolean => HEADING.test(element.name);

/** The id of a heading, or of a section that a manual's generator wrote, is made from its text. */
function tellingWords(box: Box): string {
  const { element, words } = box;
  const classes = classOf(element) ?? '';
  const hasIdFromText = isHeading(box) || (element.name === 'section' && GENERATED_SECTION.test(classes));
  return hasIdFromText && !NAMED_SECTION.test(words) ? wordsIn(classes) : words;
}

/** A function for one page, since it remembers the names that it has met. */
export function roleFinder(): (box: Box) => Role {
  const known = new Map<string, Role>();
  return (box) => {
    const { element } = box;
    const { name } = element;
    if (UNNAMED.has(name)) return undefined;
    if (attributeOf(element, 'itemprop') === 'articleBody') return 'content';
    if (isHidden(element) || name === 'rt') return 'hidden';
    if (BOILERPLATE_TAGS.has(name) || BOILERPLATE_ROLES.has(attributeOf(element, 'role') ?? '')) return 'boilerplate';
    if (name === 'figcaption') return 'caption';
    const words = tellingWords(box);
    if (!known.has(words)) known.set(words, NAMED_ROLES.find(([, pattern]) => pattern.test(words))?.[0]);
    const role = known.get(words);
    return role && BODY_CLASS.test(classOf(element) ?? '') ? 'content' : role;
  };
}
