// Builds the dashboard's HTML page and its content security policy.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import { builtFile } from '../core/built-file.ts';
import { stringifyJson } from '../core/json.ts';
import type { HtmlReport } from './api.ts';
import { WEB_PATH } from './logo.ts';

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="${WEB_PATH}" fill="none" stroke="#5b5bd6" stroke-width="1.6"/></svg>`;

const built = (name: string) => fs.readFileSync(builtFile(name), 'utf8');
const cspHashOf = (code: string) => `'sha256-${hash('sha256', code, 'base64')}'`;

interface ClientPage {
  html: string;
  policy: string;
}

/** The dashboard. With a report, it connects to nothing. */
export const renderPage = (report?: HtmlReport): ClientPage =>
  renderClient('dashboard', report ? [] : ["connect-src 'self'"], report);

/** A built client as one page, and the policy that lets nothing else run. `allowed` has further directives. */
export function renderClient(name: string, allowed: string[], report?: HtmlReport): ClientPage {
  const [script, styles] = [built(`${name}.js`), built(`${name}.css`)];
  const policy = [
    "default-src 'none'",
    `script-src ${cspHashOf(script)}`,
    `style-src ${cspHashOf(styles)}`,
    'img-src data:',
    ...allowed,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
  const data = report && stringifyJson(report).replaceAll('<', '\\u003c');
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="content-security-policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>spiderfile</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${styles}</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<div id="app"></div>
${data ? `<script id="report" type="application/json">${data}</script>` : ''}
<script>${script}</script>
</body>
</html>
`;
  return { html, policy };
}
