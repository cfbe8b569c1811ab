import { SpiderPath } from '../../src/spec/spider-path.ts';

/** The root path of a spider with these keys, for testing one compile function. */
export function spiderPathOf(keys = {}, context = {}) {
  const spider = { name: 'test', start_urls: ['https://site.example/'], rules: [{ follow: true }], ...keys };
  const run = { id: '20260304-093000-ab12', date: '2026-03-04' };
  return new SpiderPath({ spider, dir: process.cwd(), cwd: process.cwd(), params: {}, secrets: {}, run, ...context });
}

/** What was reported, as `rules.0.match: message`. */
export const problemsOf = (spiderPath) =>
  spiderPath.report.problems.map(({ path, message }) => `${path.join('.')}: ${message}`);
