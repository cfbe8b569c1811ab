import { moved, respond } from '../support/site.ts';

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
export const HOSTILE_TEXT = '</script><img src=x onerror="top.pwned=1">';

const RUN = 'top.pwned=1';
const file = (type, body) => respond(200, { 'content-type': type }, body);

/** A site that tries every way to run and to load. What is under /never/ must not be asked for by anyone. */
export const hostileRoutes = (origin) => ({
  '/': `<!doctype html><html manifest="${origin}/never/manifest"><head>
<base href="${origin}/" target="_top"><meta http-equiv="refresh" content="2;url=${origin}/never/refresh">
<script>${RUN}</script><script src="${origin}/never/script"></script>
<script type="speculationrules">{"prefetch":[{"urls":["${origin}/never/speculation"]}]}</script>
${['preload', 'prefetch', 'preconnect', 'dns-prefetch', 'modulepreload', 'icon', 'manifest', 'prerender']
  .map((rel) => `<link rel="${rel}" as="image" href="${origin}/never/${rel}">`)
  .join('')}
<link rel="stylesheet" href="${origin}/main.css" onload="${RUN}"><link rel="stylesheet" href="/page.css">
<style>h1 { background: u\\72l(${origin}/escaped.png) } h1::after { content: "<\\/style><script>${RUN}</script>" }</style>
</head><body onload="${RUN}" background="${origin}/never/background">
<h1 onclick="${RUN}" onmouseover="${RUN}">${HOSTILE_TEXT.replaceAll('<', '&lt;')}</h1>
<a id="out" href="${origin}/never/link" ping="${origin}/never/ping" target="_top">Out</a>
<a id="code" href="javascript:${RUN}">Code</a>
<img id="good" name="querySelector" src="${origin}/moved.png" srcset="${origin}/never/srcset 2x" onload="${RUN}">
<img id="page" src="/page.png" onerror="${RUN}"><img id="drawing" src="/drawing.svg">
<picture><source srcset="${origin}/never/source"><img src="file:///etc/passwd"></picture>
<p style="background: url('${origin}/inline.png')" data-spiderfile="0">Styled</p>
<form action="${origin}/never/form"><input name="parentElement" autofocus onfocus="${RUN}">
<input type="image" src="${origin}/never/input"><button formaction="${origin}/never/action">Send</button></form>
<iframe src="${origin}/never/frame"></iframe><iframe srcdoc="<script>${RUN}</script>"></iframe>
<object data="${origin}/never/object"></object><embed src="${origin}/never/embed">
<video src="${origin}/never/video" autoplay><track src="${origin}/never/track"></video>
<noscript><img src="${origin}/never/noscript"><p title="</noscript><script>${RUN}</script>"></noscript>
<div><template shadowrootmode="open"><img src="${origin}/never/shadow"></template></div>
<svg onload="${RUN}"><script>${RUN}</script><use href="${origin}/never/use#a"/><a xlink:href="${origin}/never/svg">
<set attributeName="href" to="javascript:${RUN}"/><rect width="9" height="9" fill="url(${origin}/never/paint#a)"/></a>
<style>@import &amp;quot;${origin}/never/entity&amp;quot;;</style><filter><feImage href="${origin}/never/filter"/></filter></svg>
<math><mtext><table><mglyph><style><!--</style><img title="--&gt;&lt;img src=${origin}/never/mutated&gt;"></table></mtext></math>`,
  '/main.css': file('text/css', `@import "more/inner.css"; p { color: rgb(1, 2, 3) }`),
  '/more/inner.css': file('text/css', '#out { background: image-set("../set.png" 1x); color: rgb(4, 5, 6) }'),
  '/page.css': file('text/html', `<script>${RUN}</script>`),
  '/page.png': file('image/png', `<html><script>${RUN}</script>`),
  '/drawing.svg': file(
    'image/svg+xml',
    `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><script>${RUN}</script><image href="${origin}/never/inner"/></svg>`,
  ),
  '/moved.png': moved('/good.png'),
  ...Object.fromEntries(['good', 'escaped', 'inline', 'set'].map((name) => [`/${name}.png`, file('text/html', PNG)])),
});
