// Checks a spider's `tests`. Every command loads this, so it imports nothing but the language.
import fs from 'node:fs';
import { didYouMean } from '../core/suggest.ts';
import { readablePath } from '../spec/file-paths.ts';
import { compileRuleName } from '../spec/request-keys.ts';
import type { SpiderTest } from '../spec/spider.generated.ts';
import { SpiderPath } from '../spec/spider-path.ts';

/** A spider that was copied without its tests still runs, so a file that is absent is only a warning. */
function checkFile(file: string, advice: string, place: SpiderPath): void {
  const quiet = new SpiderPath(place.context);
  const resolved = readablePath(file, quiet);
  const [problem] = quiet.report.problems;
  if (problem?.message.includes('` does not exist;')) place.warn('file', `\`${file}\` does not exist; ${advice}`);
  else if (problem) place.error('file', problem.message);
  else if (resolved && !fs.statSync(resolved).isFile()) place.error('file', `\`${file}\` is not a file`);
}

/** `root` is the place of the whole spider. */
export function checkTests(root: SpiderPath): void {
  const { tests, params = {} } = root.context.spider;
  const users = new Set<string>();
  for (const [test, place] of root.at('tests').each<SpiderTest>(tests)) {
    if (!/^https?:$/.test(URL.parse(test.url)?.protocol ?? ''))
      place.at('url').error('url', 'the URL of a test is a whole http or https URL, and no template');
    checkFile(test.response, 'record the page again with `crawl test --record`', place.at('response'));
    checkFile(test.expected, '`crawl test --update` writes it', place.at('expected'));
    if (users.has(test.expected)) place.at('expected').error('conflict', 'another test has this expected file');
    users.add(test.expected);
    if (test.rule !== undefined) compileRuleName(test.rule, place.at('rule'));
    for (const name of Object.keys(test.params ?? {})) {
      if (Object.hasOwn(params, name)) continue;
      const message = `the spider has no param \`${name}\`${didYouMean(name, Object.keys(params))}`;
      place.at('params').atKey(name).error('value', message);
    }
  }
}
