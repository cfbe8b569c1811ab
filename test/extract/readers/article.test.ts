import { expect, it } from 'vitest';
import { outerHtmlOf } from '../../../src/documents/html.ts';
import { articleOf } from '../../../src/extract/readers/article/article.ts';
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

const PROSE = `<p>${SENTENCE}</p>`.repeat(4);
const TEXT = Array(4).fill(SENTENCE).join(' ');
const textIn = (html) => articleOf(pageOf(`<title>Harbour reopens</title>${html}`)).text;

it.each([
  '<div class=share-buttons>Tell your friends about this story, wherever they are.</div>',
  '<p>Read more: <a href=/other>The ferry is back</a></p>',
  '<p>Lesen Sie auch: Die Fähre fährt wieder</p>',
  '<h2>Elsewhere</h2><ul><li><a href=/a>The ferry is back</a><li><a href=/b>A new pier</a></ul>',
  '<figure><img src=a.jpg><figcaption>Boats at their moorings on Monday.</figcaption></figure>',
  '<p>Photo: The Post</p>',
  '<p>Never miss a story: get our daily newsletter.</p>',
  '<h2>Further stories</h2>',
  '<form><p>Give us your address and hear from us each week.</p></form>',
  '<p style="display: none">This is for machines, and no reader sees it.</p>',
  `<div id=comments>${'<p>I have always said that the old wall would not last another winter.</p>'.repeat(30)}</div>`,
])('leaves clutter out of the text: %.50s', (clutter) => {
  expect(textIn(`<article><h1>Harbour reopens</h1>${PROSE}${clutter}</article>`)).toBe(TEXT);
});

it.each([
  [`<div class=social-embed><blockquote>${SENTENCE}</blockquote></div>`, SENTENCE],
  [`<div class=subscription-required><p>${SENTENCE}</p></div>`, SENTENCE],
  ['<p>"Follow me," the pilot said.</p>', '"Follow me," the pilot said.'],
  [
    `<section class=level2 id=social-life><h2 class=anchor id=search>Search</h2>${SENTENCE}</section>`,
    `Search ${SENTENCE}`,
  ],
  ['<p>Advertisement revenue fell.</p>', 'Advertisement revenue fell.'],
])('keeps what only looks like clutter: %.50s', (html, text) => {
  expect(textIn(`<article><h1>Harbour reopens</h1>${PROSE}${html}</article>`)).toBe(`${TEXT} ${text}`);
});

it('prefers a very short article to longer text outside the main part', () => {
  const about = '<p>The Post is an independent paper that has served the coast since 1890.</p>'.repeat(4);
  expect(textIn(`<main><h1>Harbour reopens</h1><p>${SENTENCE}</p></main><div>${about}</div>`)).toBe(SENTENCE);
});

it('joins a short last part that an advert cuts off', () => {
  const part = (html) => `<div><div class=article-body>${html}</div></div>`;
  const parts = `${part(PROSE)}<div class=ad>Buy boots</div>${part(SENTENCE)}`;
  expect(textIn(`<article><h1>Harbour reopens</h1>${parts}</article>`)).toBe(`${TEXT} ${SENTENCE}`);
});

it("takes the headline's article, and not a longer one that follows it", () => {
  const next = '<p>The ferry is back on its old route, and will sail twice a day until the autumn.</p>'.repeat(12);
  const article = (heading, html) => `<article>${heading}<div class=entry-content>${html}</div></article>`;
  expect(textIn(article('<h1>Harbour reopens</h1>', PROSE) + article('<h2>Ferry</h2>', next))).toBe(TEXT);
});

it.each([
  `<noscript>${PROSE}${PROSE}</noscript>`,
  `<script type=application/ld+json>{"@type":"NewsArticle","articleBody":"${TEXT}\\n${TEXT}"}</script>`,
])('reads a text that only a script would show: %.30s', (html) => {
  expect(textIn(`<p>Loading</p>${html}`)).toBe(`${TEXT} ${TEXT}`);
  expect(textIn(`${PROSE}${html}`)).toBe(TEXT);
});

it('reads a page that is deep and has many empty elements', () => {
  const page = pageOf(`${PROSE}${'<div class="date author title">'.repeat(200)}x${'<i></i>'.repeat(5000)}`);
  expect(articleOf(page)).toMatchObject({ text: expect.stringContaining(TEXT), author: null, published: null });
});

it('keeps a caption with its picture in Markdown', () => {
  const page = pageOf(
    `<article>${PROSE}<figure><img src=a.jpg alt=Boats><figcaption>On Monday.</figcaption></figure></article>`,
  );
  expect(articleOf(page).markdown).toMatch(/!\[Boats\]\(https:\/\/site.example\/dir\/a.jpg\)\s+On Monday\.$/);
});

it('joins the sections of an article, and opens it with its lead', () => {
  const lead = 'After five months without a single landing, the town has its harbour and its fish market back at last.';
  const sections = `<section><div>${PROSE}</div></section><div class=ad>Buy boots</div>`.repeat(2);
  expect(textIn(`<header><h1>Harbour reopens</h1><p>${lead}</p></header><div>${sections}</div>`)).toBe(
    `${lead} ${TEXT} ${TEXT}`,
  );
});

it.each([
  `<div class="content-sidebar-wrap"><h1>Harbour reopens</h1><div class="post tag-social">${PROSE}</div></div>`,
  `<div>${`<div class=subscription-only><p>${SENTENCE}</p></div>`.repeat(4)}</div>`,
  `<div>${`<figure><img src=a.jpg><figcaption class=slide>${SENTENCE}</figcaption></figure>`.repeat(4)}</div>`,
  `<form><table><tr><td><a href=/>Home</a><td>${`${SENTENCE}<br><br>`.repeat(4)}</table></form>`,
])('is not misled by what holds the text: %.50s', (html) => {
  expect(textIn(html)).toBe(TEXT);
});

it('keeps the comments of code, and sections whose ids are made from their headings', () => {
  const manual = `<main>${PROSE}<section id=search-path><h2>Search path</h2><pre><span class=comment># first</span></pre></section></main>`;
  expect(textIn(manual)).toBe(`${TEXT} Search path # first`);
});

it.each([
  [
    '<p class=meta><span class=meta-author>Posted on</span> 4 May 2024 by <a class=author href=/i>Ines Varga</a></p>',
    'Ines Varga',
  ],
  ['<p class=byline>By Ines Varga and Tom de Wit, 4 May 2024</p>', 'Ines Varga, Tom de Wit'],
  ['<p>04.05.2024 | Von Anna von Berg</p>', 'Anna von Berg'],
  ['<p class=byline><b>By</b><b>Ines Varga</b></p>', 'Ines Varga'],
  [
    '<script type=application/ld+json>{"@type":"Article","author":{"@type":"Organization","name":"Coast Media"}}</script><p>By Ines Varga</p>',
    'Ines Varga',
  ],
  ['<p class=author>Ines Varga Staff Writer</p>', 'Ines Varga'],
  ['<meta property=og:site_name content="The Post"><meta name=author content="The Post">', null],
  ['<meta name=author content="Site Owner"><a rel=author href=/i>Ines Varga</a>', 'Ines Varga'],
  ['<p class=wp-block-post-author__name>Transport desk</p>', 'Transport desk'],
  ['<p class=byline>Posted on 4 May 2024</p>', null],
  ['<p>By train it takes an hour.</p>', null],
  ['<div class=related><span class=author>Tom de Wit</span></div>', null],
])('reads the byline %s', (top, author) => {
  expect(articleOf(story('', top)).author).toBe(author);
});

it.each([
  ['<p>Press release of 4 May 2024</p>', '2024-05-04'],
  ['<p><span>Updated <time>6 May 2024</time></span></p><p>Published 4 May 2024</p>', '2024-05-04'],
  [`<p>${SENTENCE} The old wall was built on 4 May 1924, and had never been mended since then.</p>`, null],
  ['<p>04/05/2024</p>', null],
])('reads the date in %s', (top, published) => {
  expect(articleOf(story('', top)).published).toBe(published);
});

it("takes the order of day and month from the page's language", () => {
  expect(articleOf(pageOf(`<html lang=fr><h1>Le port</h1><p>04/05/2024</p>${PROSE}`)).published).toBe('2024-05-04');
});

it.each([
  ['<title>Coast Rowing Club</title><h1>History</h1>', 'History'],
  ['<meta property=og:title content="Harbour reopens | Post">', 'Harbour reopens'],
  [
    '<title>Old harbour reopens at last</title><h1>Our harbour reopens</h1><h1>Weather today</h1>',
    'Our harbour reopens',
  ],
])('reads the title of %s', (html, title) => {
  expect(articleOf(pageOf(html)).title).toBe(title);
});

it('leaves a kicker out of the title', () => {
  const page = pageOf(
    '<meta property=og:title content="Harbour reopens"><h1><span>Town</span> <span>Harbour reopens</span></h1>',
  );
  expect(articleOf(page).title).toBe('Harbour reopens');
});
