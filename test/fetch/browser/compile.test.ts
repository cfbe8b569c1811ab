import fs from 'node:fs';
import { expect, test } from 'vitest';
import { compileRender } from '../../../src/fetch/browser/compile.ts';
import { findChromium } from '../../../src/fetch/browser/executable.ts';
import { project } from '../../support/command.ts';
import { folder } from '../../support/folder.ts';
import { serve } from '../../support/site.ts';
import { problemsOf, spiderPathOf } from '../../support/spider-path.ts';

test.each([
  [{ click: 'a[' }, 'click: invalid CSS selector'],
  [{ wait_for: 'a::text' }, 'wait_for: this selector must find an element'],
  [{ press: 'enter' }, 'did you mean `Enter`?'],
  [{ press: 'Ctrl+a' }, '`Ctrl` is no key to hold down'],
  [{ fill: { '#q': '{{ params.q }}' } }, 'fill.#q: unknown template name'],
  [{ screenshot: '../shots' }, 'leads outside the working directory'],
])('the action %j is a mistake', (actions, message) => {
  const spiderPath = spiderPathOf({ rules: [{ follow: true, render: { actions } }] });
  compileRender(spiderPath);
  expect(problemsOf(spiderPath)).toEqual([expect.stringContaining(message)]);
});

test('only the rules that render have a plan, and are explained', () => {
  const spiderPath = spiderPathOf({ rules: [{ follow: true }, { name: 'app', follow: true, render: true }] });
  expect([...compileRender(spiderPath).keys()]).toEqual([1]);
  expect(spiderPath.report.resources).toEqual([{ kind: 'browser', what: expect.stringContaining('rule `app`') }]);
});

test('the browser is found on PATH, unless CRAWL_BROWSER names one', () => {
  const { dir, at } = folder({ chromium: '', other: '' });
  for (const name of ['chromium', 'other']) fs.chmodSync(at(name), 0o755);
  expect(findChromium({ PATH: dir })).toBe(at('chromium'));
  expect(findChromium({ PATH: dir, CRAWL_BROWSER: 'other' })).toBe(at('other'));
});

test('without a browser, nothing is requested', async () => {
  const site = await serve({});
  const spider = project({ start_urls: [site.url], rules: [{ follow: true, render: true }] });
  const { code, stderr } = await spider.run([], { CRAWL_BROWSER: spider.at('absent') });
  expect([code, site.requests, site.robotsRequests]).toEqual([2, [], []]);
  expect(stderr).toContain('give the path of Chromium or Chrome');
});
