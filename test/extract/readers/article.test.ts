import { expect, it } from 'vitest';
import { outerHtmlOf } from '../../../src/documents/html.ts';
import { articleOf } from '../../../src/extract/readers/article.ts';
import { dateReader } from '../../../src/extract/values/date.ts';
import { pageOf } from './page.ts';

const SENTENCE = 'The harbour reopened on Monday, after a winter of repairs, and the first boats came in by noon.';
const story = (head = '', top = '') =>
  pageOf(`<title>Harbour reopens | The Post</title>${head}<nav><a href=/>Home</a></nav>
    <aside><time datetime=2020-01-01>old</time></aside><article><h1>Harbour reopens</h1>${top}${`<p>${SENTENCE}`.repeat(8)}
    <p>See the <a href=map>map</a> for the new moorings.<pre class=language-js>moor()</pre></article><footer>Imprint</footer>`);

it('gives the article without its boilerplate, and leaves the page as it was', () => {
  const page = story();
  const before = outerHtmlOf(page.tree, false);
  const { text, markdown, html, title, author, published } = articleOf(page);
  expect(text).toBe(`${`${SENTENCE} `.repeat(8)}See the map for the new moorings. moor()`);
  expect(markdown).toContain('[map](https://site.example/dir/map) for the new moorings.\n\n```js\nmoor()\n```');
  expect(html).toContain('href="https://site.example/dir/map"');
  expect([title, author, published]).toEqual(['Harbour reopens', null, null]);
  expect(outerHtmlOf(page.tree, false)).toBe(before);
});

it.each([
  [
    `<script type=application/ld+json>[{"@type":"NewsArticle","author":{"@id":"p"},"datePublished":"2026-03-04"},{"@id":"p","name":"News Desk"}]</script>`,
    '',
  ],
  [
    '<meta property=article:author content=https://site.example/desk><meta name=dc.creator content="News Desk"><meta name=date content="4 March 2026">',
    '',
  ],
  ['', '<p class=byline>By News Desk | March 4, 2026</p>'],
  [
    '',
    '<a rel=author href=/desk>News Desk</a><time class=updated datetime=2026-05-05></time><time datetime=2026-03-04></time>',
  ],
])('finds the author and the date (%#)', (head, top) => {
  expect(articleOf(story(head, top))).toMatchObject({ author: 'News Desk', published: '2026-03-04' });
});

it.each([
  ['', 'text/html'],
  ['{"a":1}', 'application/json'],
  ['<frameset></frameset>', 'text/html'],
])('gives nulls for %j', (text, type) => {
  expect(Object.values(articleOf(pageOf(text, type)))).toEqual(Array(6).fill(null));
});

it('reads the date in a given locale and zone', () => {
  const readDate = dateReader({ locale: 'de', timezone: 'Europe/Berlin' });
  expect(articleOf(story('', '<time>04.03.2026, 10:30</time>'), readDate).published).toBe('2026-03-04T09:30:00.000Z');
});

it('leaves navigation and hints for screen readers out of a short article', () => {
  const page = pageOf(`<a class="skip-link" href="#a">Skip to content</a><main><p>${SENTENCE}</p>
    <nav><h2 class=screen-reader-text>Post navigation</h2><p>Next post</p></nav></main>`);
  expect(articleOf(page).text).toBe(SENTENCE);
});
