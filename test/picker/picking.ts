import { load } from 'cheerio';
import { onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { NUMBER_ATTRIBUTE } from '../../src/picker/api.ts';
import { runPicker } from '../../src/picker/picker.ts';
import { until } from '../server/serving.ts';
import { crawl, parseLines } from '../support/command.ts';
import { folder } from '../support/folder.ts';

/** Starts `crawl new --pick` in a scratch folder, and waits for its address. */
export async function startPicker(args, files = {}) {
  const scratch = folder(files);
  const command = (words) => crawl(words, { cwd: scratch.dir });
  const running = command(['new', '--pick', ...args]);
  const [, url] = await until(() => /is at (\S+)\n/.exec(running.printed.stderr));
  const crawled = async (file) => parseLines((await command(['run', file, '--set', 'rate_limit=none'])).stdout);
  return { ...scratch, url, running, command, crawled };
}

export const picking = async (args, files = {}) => userOf(await startPicker(args, files));

/** Does through the picker's server what its page would do. An element is named by a selector in the copy. */
async function userOf(picker) {
  const get = (path, headers = {}) => fetch(new URL(path, picker.url), { headers });
  const session = { ...picker, get, view: await (await get('api/view')).json() };
  const copy = async (query = '') => load(await (await get(`pages/${session.view.shown.id}${query}`)).text());
  const post = (body, headers = {}) =>
    fetch(`${picker.url}api/actions`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });
  /** Rejects with the message that the page would show. */
  async function act(type, { at, field, ...more } = {}) {
    const element = at && Number((await copy())(at).attr(NUMBER_ATTRIBUTE));
    const id = session.view.fields.find(({ name }) => name === field)?.id;
    const response = await post({ type, element, field: id, shown: session.view.shown.id, ...more });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    session.view = answer;
    return answer;
  }
  const column = (name) => session.view.items.map(({ values }) => values[session.view.columns.indexOf(name)]);
  return Object.assign(session, { act, post, copy, column, spider: () => parse(session.view.spider) });
}

const filesOf = (pages) =>
  Object.fromEntries(
    Object.entries(pages).map(([name, body]) => [
      `site/${name}`,
      name.endsWith('.html') ? `<!doctype html><title>Shop</title><main>${body}</main>` : body,
    ]),
  );

/** The command, on https://shop.example/ with these pages. */
export const commandOn = (pages, args = []) =>
  picking(['https://shop.example/', '--local-site', 'site', ...args], filesOf(pages));

/** The same within this process, which is quicker. */
export async function pickingOn(pages, start = '') {
  const { at } = folder(filesOf(pages));
  const printing = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  let stop;
  const options = {
    examples: [],
    file: at('shop.yaml'),
    localSite: at('site'),
    onListening: (given) => (stop = given),
  };
  const running = runPicker(`https://shop.example/${start}`, options);
  onTestFinished(async () => {
    stop?.();
    await running.finally(() => vi.restoreAllMocks());
  });
  const [, url] = await until(() => /is at (\S+)/.exec(printing[1].mock.calls.join()));
  return userOf({ url });
}
