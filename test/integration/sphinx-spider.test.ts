import fs from 'node:fs';
import { expect, test } from 'vitest';
import { runShipped } from '../spiders/shipped.ts';
import { startNginx } from '../support/servers.ts';

const MANUAL = '/usr/share/doc/python3.11/html';

test('a part of the Python manual becomes one Markdown file for each page', async () => {
  const site = `${(await startNginx({ root: MANUAL })).url}/tutorial/`;
  const { at, read } = await runShipped('sphinx', { site, to: 'out' });
  const files = fs.readdirSync(at('out')).map((name) => read(`out/${name}`));
  const byUrl = new Map(files.map((text) => [/^url: "(.*)"$/m.exec(text)[1], text]));
  const pages = fs.readdirSync(`${MANUAL}/tutorial`).map((name) => site + name.replace('index.html', ''));
  expect(files).toHaveLength(pages.length);
  expect([...byUrl.keys()].sort()).toEqual(pages.sort());

  const page = byUrl.get(`${site}controlflow.html`);
  expect(page).toContain('title: "4. More Control Flow Tools"\n');
  expect(page).toContain('\n## 4.1. `if` Statements\n');
  expect(page).toMatch(/```python3\n>>> x = int.*\n.*\n>>> if x < 0:\n\.\.\. {5}x = 0\n/);
  expect(files.join('')).not.toMatch(/¶|Previous topic|Show Source/);
});
