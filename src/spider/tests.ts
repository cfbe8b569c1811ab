// Checks a spider's `tests`. Every command loads this, so it imports only from `core` and `spec`.
import fs from 'node:fs';
import { didYouMean } from '../core/suggest.ts';
import { pathInSpiderFolder } from '../spec/file-paths.ts';
import { compileRuleName } from '../spec/request-keys.ts';
import type { SpiderTest } from '../spec/spider.generated.ts';
import type { SpiderPath } from '../spec/spider-path.ts';

/** A spider that was copied without its tests still runs, so a file that is absent is only a warning. */
function checkFile(file: string, advice: string, spiderPath: SpiderPath): void {
  const resolved = pathInSpiderFolder(file, spiderPath);
  if (resolved === undefined) return;
  if (!fs.existsSync(resolved)) spiderPath.warn('file', `\`${file}\` does not exist; ${advice}`);
  else if (!fs.statSync(resolved).isFile()) spiderPath.error('file', `\`${file}\` is not a file`);
}

/** `root` is the place of the whole spider. */
export function checkTests(root: SpiderPath): void {
  const { tests, params = {} } = root.context.spider;
  const expectedFiles = new Set<string>();
  for (const [test, spiderPath] of root.at('tests').each<SpiderTest>(tests)) {
    if (!/^https?:$/.test(URL.parse(test.url)?.protocol ?? ''))
      spiderPath.at('url').error('url', 'the URL of a test is a whole http or https URL, and no template');
    checkFile(test.response, 'record the page again with `crawl test --record`', spiderPath.at('response'));
    checkFile(test.expected, '`crawl test --update` writes it', spiderPath.at('expected'));
    if (expectedFiles.has(test.expected))
      spiderPath.at('expected').error('conflict', 'another test has this expected file');
    expectedFiles.add(test.expected);
    if (test.rule !== undefined) compileRuleName(test.rule, spiderPath.at('rule'));
    for (const name of Object.keys(test.params ?? {})) {
      if (Object.hasOwn(params, name)) continue;
      const message = `the spider has no param \`${name}\`${didYouMean(name, Object.keys(params))}`;
      spiderPath.at('params').atKey(name).error('value', message);
    }
  }
}
