import { expect } from 'vitest';
import { compileExtraction } from '../../src/extract/compile.ts';
import { problemsOf, spiderPathOf } from '../support/spider-path.ts';

export const SITE = 'https://site.example';

/** A response to rule 0. Text is sent as HTML, and anything but text or bytes as JSON. */
export function pageOf(content, { url = `${SITE}/`, status = 200, headers = {}, request = {} } = {}) {
  const isRaw = typeof content === 'string' || content instanceof Uint8Array;
  return {
    request: { url, rule: 0, depth: 0, ...request },
    response: {
      url,
      status,
      headers: { 'content-type': isRaw ? 'text/html' : 'application/json', ...headers },
      body: Buffer.from(isRaw ? content : JSON.stringify(content)),
    },
    fetchedAt: Date.UTC(2026, 2, 4, 9, 30),
  };
}

export async function planOf(rules, keys = {}, context = {}) {
  const spiderPath = spiderPathOf({ rules, ...keys }, context);
  const plan = await compileExtraction(spiderPath);
  expect(spiderPath.report.problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  return plan;
}

export const extract = async (rules, content, options = {}, keys = {}) =>
  (await planOf(rules, keys)).extract(pageOf(content, options));

export const itemsOf = async (rule, content, options = {}, keys = {}) =>
  (await extract(rule, content, options, keys)).rows.map(({ item }) => item);

export const fieldOf = async (field, content, options = {}, keys = {}) =>
  (await itemsOf({ scrape: { field } }, content, options, keys))[0].field;

export async function problemsIn(rules, keys = {}) {
  const spiderPath = spiderPathOf({ rules, ...keys });
  await compileExtraction(spiderPath);
  return problemsOf(spiderPath);
}
