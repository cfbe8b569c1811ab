import { anchors, api, moved, page, respond } from '../support/site.ts';
import { zipOf } from '../support/zip.ts';

const NAMES = ['Kettle', 'Pot', 'Mug'];
const row = (id) => `<li class="product"><h2><a href="/product/${id}">${NAMES[id - 1]}</a></h2>
  <span class="price">£${25 - id * 8}.50</span></li>`;
const xml = (body) => respond(200, { 'content-type': 'application/xml' }, body);
const choose = (pick) => (request, response) => pick(request)(request, response);

const KETTLE = `<meta property="og:image" content="/kettle.jpg">
  <script id="__NEXT_DATA__" type="application/json">{"props":{"pageProps":{"id":1}}}</script>
  <script>window.__STATE__ = { product: { stock: 4 } };</script>
  <script type="application/ld+json">{"@type":"Product","name":"Kettle","offers":[{"price":"17.50"}]}</script>
  <h1>Kettle</h1> <p class="sku">K-1</p> <dl><dt>Colour<dd>Blue<dt>Weight<dd>900 g</dl>
  <form data-options='{"sizes":["S","L"]}'></form> <a href="/kettle.pdf">Manual</a>`;

const ENDLESS = `<style>li { height: 200vh }</style> <ul></ul> <script>
  let id = 0;
  const load = async () => id < 3 &&
    document.querySelector('ul').insertAdjacentHTML('beforeend', await (await fetch('/row/' + ++id)).text());
  onscrollend = load;
  load();
</script>`;

const LOAD_MORE = `<ul>${row(1)}</ul> <button class="more">More</button> <script>
  let id = 1;
  document.querySelector('button').onclick = async ({ target }) => {
    document.querySelector('ul').insertAdjacentHTML('beforeend', await (await fetch('/row/' + ++id)).text());
    if (id === 3) target.remove();
  };
</script>`;

const VIRTUAL = `<body style="height: 300vh; margin: 0"><ul style="position: fixed"></ul> <script>
  const rows = ${JSON.stringify([1, 2, 3].map(row))};
  (onscroll = () => (document.querySelector('ul').innerHTML = rows[Math.round(scrollY / innerHeight)]))();
</script>`;

const behindBanner = (name, rest = '') => `<h1></h1> ${rest} <button class="accept">OK</button> <script>
  const button = document.querySelector('button');
  button.onclick = () => {
    document.cookie = 'accepted=1';
    button.remove();
    document.querySelector('h1').textContent = '${name}';
  };
  if (document.cookie) button.click();
</script>`;

function postedBack({ body }) {
  const form = new URLSearchParams(body);
  const id = form.get('__EVENTARGUMENT') === 'Page$Next' ? Number(form.get('__VIEWSTATE')) + 1 : 1;
  const next = id < 3 ? `href="javascript:__doPostBack('grid','Page$Next')"` : '';
  return page(`<form method="post"><input type="hidden" name="__VIEWSTATE" value="${id}">
    <ul>${row(id)}</ul> <a class="next" ${next}>Next</a></form>`);
}

const GRAPHQL_PAGES = {
  first: { nodes: [{ name: 'Kettle' }, { name: 'Pot' }], pageInfo: { endCursor: 'second' } },
  second: { nodes: [{ name: 'Mug' }], pageInfo: { endCursor: 'last' } },
  last: { nodes: [], pageInfo: { endCursor: null } },
};

/** The routes of the shop that docs/guide/recipes.md crawls. */
export const shopAt = (url) => ({
  '/': `${row(1)} ${row(2)} ${anchors('/sale/1')} <a rel="next" href="/list?page=2">Next</a>`,
  '/list': row(1) + row(2),
  '/list?page=2': row(3),
  '/list?page=3': 'No more products',
  '/list/2/all': row(3),
  '/app': ['4:["$","ul",null,{"products":[{"na', 'me":"Kettle","price":"$$17.50"}]}]\n']
    .map((chunk) => `<script>self.__next_f.push(${JSON.stringify([1, chunk])})</script>`)
    .join(''),
  '/products.csv': respond(200, { 'content-type': 'text/csv' }, 'Name,Price\r\nKettle,17.50\r\n'),
  '/archive.zip': respond(200, { 'content-type': 'application/zip' }, zipOf({ 'old.csv': 'Name;Price\nPot;9.50' })),
  '/product/1': respond(200, { 'content-type': 'text/html', 'last-modified': 'Wed, 04 Mar 2026 09:30:00 GMT' }, KETTLE),
  '/product/2': '<h1>Pot</h1> <p class="sku">P-2</p>',
  '/workshops': '<li><span class="when">March 4, 2026 7:00 pm</span>',
  '/notices': `<li><h2>New hours</h2><p class="posted">2 days ago</p>
    <li><h2>We are open</h2><p class="posted">4 March 2001</p>`,
  '/api/branch': api({ id: 42, town: 'Plzeň Nám.', lines: ['1 High St', '', 'Ely'], delivery_pence: 1399 }),
  '/sale/1': '<h1>Jug</h1>',
  '/sale/2': '<h1>Tray</h1>',
  '/offers': anchors('/product/2', '/product/2/', '/product/2?sid=9', '/product/2?ref_src=mail'),
  '/search': choose(({ body }) => page(body === 'q=kettle' ? row(1) : '')),
  '/api/products': api({ products: [{ id: 1, name: 'Kettle' }], next: 'b' }),
  '/api/products?after=b': api({ products: [{ name: 'Pot' }, { name: 'Mug' }], next: null }),
  '/api/stock/1': api({ stores: [{ city: 'York' }, { city: 'Leeds', count: 4 }] }),
  '/api/orders': respond(200, { link: '</api/orders?page=2>; rel="next"' }, '[{"id":1}]'),
  '/api/orders?page=2': api([{ id: 2 }]),
  '/api/me': choose(({ headers }) => (headers.authorization === 'Bearer t0ken' ? api({ plan: 'gold' }) : respond(401))),
  '/graphql': choose(({ body }) =>
    api({ data: { products: GRAPHQL_PAGES[JSON.parse(body).variables?.after ?? 'first'] } }),
  ),
  '/robots.txt': respond(200, {}, `Sitemap: ${url}/sitemap.xml`),
  '/sitemap.xml': xml(`<urlset><url><loc>${url}/product/1</loc><lastmod>2026-03-04</lastmod></url>
    <url><loc>${url}/product/2</loc><lastmod>2026-01-04</lastmod></url></urlset>`),
  '/feed.xml': xml(`<rss xmlns:g="http://base.google.com/ns/1.0"><channel><item><title>Kettle</title>
    <g:price>17.50 GBP</g:price><pubDate>Wed, 04 Mar 2026 09:30:00 GMT</pubDate></item></channel></rss>`),
  '/delivery': `<table class="rates"><tr><th>Zone<th>Price per kg<tr><td>North<td rowspan=2>£2.50<tr><td>South</table>`,
  '/guide/': `${anchors('care')} <main><h1>Guide</h1></main>`,
  '/guide/care': '<main><h1>Care</h1><p>Keep it <b>dry</b>.</p></main>',
  '/blog/descaling': `<title>Descaling a kettle</title> <meta name="author" content="Workshop team"> <nav>Menu</nav>
    <article><time datetime="2026-03-04"></time><p>${'Boil some vinegar, and rinse twice. '.repeat(20)}</p></article>`,
  '/classes': `<section><h2>May</h2><ul><li><b>Brewing (cancelled)</b><li><b>Blending</b> <i class="seats">2 seats left</i></ul>
    </section><section><h2>June</h2><ul><li><b>Tasting</b></ul></section>`,
  '/api/prices': api({ currency: 'GBP', prices: { 'K-1': { amount: 17.5 }, 'P-2': { amount: 9.5 } } }),
  '/about': `<meta name="api-token" content="k3y"> <address>1 High Street<br>Ely</address>
    <div class="story">We opened in 1990.<sup>1</sup><p class="share">Share this</p></div>
    <table><tr><th>Year<th>Report<tr><td>2025<td><a href="/2025.pdf">Read it</a></table>`,
  '/api/branches?token=k3y': api([{ town: 'Ely' }]),
  '/login': choose(({ method, body }) =>
    method === 'POST' && body === 'csrf=x1&user=me&password=s3cret'
      ? respond(303, { location: '/account', 'set-cookie': 'session=open' })
      : page(`<form method="post"><input type="hidden" name="csrf" value="x1">
          <input name="user"><input type="password" name="password"></form>`),
  ),
  '/account': choose(({ headers }) =>
    headers.cookie === 'session=open' ? page('<a class="logout">Out</a><p class="balance">12</p>') : moved('/login'),
  ),
  '/kettle.pdf': respond(200, { 'content-type': 'application/pdf' }, '%PDF-1.4'),
  '/endless': ENDLESS,
  '/more': LOAD_MORE,
  '/virtual': VIRTUAL,
  '/welcome': behindBanner('Kettle', '<a class="next" href="/welcome/2">Next</a>'),
  '/welcome/2': behindBanner('Pot'),
  '/cards': `<product-card></product-card> <script>
    document.querySelector('product-card').attachShadow({ mode: 'open' }).innerHTML = '<h2>Kettle</h2>';</script>`,
  '/List.aspx': choose(postedBack),
  '/archive': choose(({ body }) =>
    body.startsWith('state=x9&year=')
      ? page(row(body.slice(-4) - 2024))
      : page('<form id="search" method="post"><input type="hidden" name="state" value="x9"><input name="year"></form>'),
  ),
  '/soap': choose(({ body, headers }) =>
    headers['content-type'] === 'text/xml' && body === '<query><word>kettle</word></query>'
      ? xml('<found><product><name>Kettle</name></product></found>')
      : respond(400),
  ),
  '/dashboard': '<meta name="api-token" content="t0ken">',
  '/new?from=01.01.2026&to=31.01.2026': row(1),
  '/new?from=01.02.2026&to=28.02.2026': row(2),
  '/api/stores?lat=52.4&lon=0.26': api([{ name: 'Ely' }, { name: 'March' }]),
  '/api/stores?lat=50.9&lon=0.73': api([{ name: 'Ely' }, { name: 'Rye' }]),
  ...Object.fromEntries([1, 2, 3].map((id) => [`/row/${id}`, row(id)])),
});
