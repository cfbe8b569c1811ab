import { expect } from 'vitest';
import { crawl, parseLines, ROOT } from '../support/command.ts';
import { folder } from '../support/folder.ts';

/** Runs a spider of spiders/ with these params and no rate limit, in a scratch folder. */
export async function runShipped(name, params, ...args) {
  const scratch = folder();
  const given = Object.entries(params).flatMap(([param, value]) => ['-a', `${param}=${value}`]);
  const command = ['run', `${ROOT}spiders/${name}.yaml`, ...given, '--set', 'rate_limit=none', ...args];
  const { code, stdout, stderr } = await crawl(command, { cwd: scratch.dir });
  expect(code, stderr).toBe(0);
  expect(stderr, 'no warning points into the spider').not.toMatch(/warning: \S+\.yaml:\d+/);
  return { ...scratch, stderr, items: parseLines(stdout) };
}

export const sortedBy = (items, ...fields) => {
  const key = (item) => fields.map((field) => item[field]).join(' ');
  return items.toSorted((a, b) => (key(a) < key(b) ? -1 : 1));
};
