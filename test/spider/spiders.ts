import { parseSpider, SpiderError } from '../../src/spider/load.ts';

export const HEAD = 'name: s\nstart_urls: [https://a.example/]\n';
/** Three lines. */
export const MINIMAL = `${HEAD}rules: [{ follow: true }]\n`;
/** A spider whose fifth line is a field. */
export const withField = (line) => `${HEAD}rules:\n  - scrape:\n      ${line}\n`;

export const load = (text, options = {}) => parseSpider(text, 's.yaml', options);

/** Each error and warning as `LINE:COLUMN message`. */
export async function report(text, options = {}) {
  const diagnostics = await load(text, options).then(
    ({ warnings }) => warnings,
    (error) => (error instanceof SpiderError ? error.diagnostics : Promise.reject(error)),
  );
  return diagnostics.map(({ line, column, message }) => `${line}:${column} ${message}`);
}
