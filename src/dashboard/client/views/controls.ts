// Draws a spider's buttons, and the panels that they open: the form for params, and the downloads.
import { count } from '../../../core/units.ts';
import type { Action, ParamView, RunView, SpiderView } from '../../api.ts';
import type { App, Panel } from '../app.ts';
import { downloadUrl } from '../data-source.ts';
import { type Child, h } from '../dom.ts';
import { capitalized } from '../format.ts';
import { banner, prose } from './parts.ts';

interface Download {
  title: string;
  note: string;
  query: Record<string, string>;
}

const download = (format: string, title: string, note: string, options = {}): Download => ({
  title,
  note,
  query: { format, ...options },
});

/** In the order in which they are offered. The server's other formats follow, by name. */
const DESCRIBED = [
  download('xlsx', 'Excel', '.xlsx, with typed cells'),
  download('csv', 'CSV', 'With commas'),
  download('csv', 'CSV for Europe', 'Semicolons, and decimal commas', { separator: ';', decimal: ',', bom: 'true' }),
  download('json', 'JSON', 'One array'),
  download('jsonl', 'JSON Lines', 'One item a line'),
  download('parquet', 'Parquet', 'For data analysis'),
  download('sqlite', 'SQLite', 'A database with one table'),
];

/** The main button stays in its place, and so keeps the focus, as its meaning changes. */
export function controls(app: App, { state, runs: [last], file, params }: SpiderView): Child {
  const opener = (selector: string, panel: Panel, text: string) =>
    h(selector, { onclick: () => app.togglePanel(panel), 'aria-expanded': String(app.panel === panel) }, text);
  const button = (selector: string, action: Action, isPossible: boolean) => {
    if (action === 'start' && params.length > 0) return opener(selector, 'start', 'Start…');
    const onclick = () => isPossible && app.act(action);
    return h(selector, { onclick, 'aria-disabled': String(!isPossible) }, capitalized(action));
  };
  const isIdle = state === 'idle';
  const isUnfinished = isIdle && last?.resumable && last.status !== 'finished';
  const main = isUnfinished || state === 'paused' ? 'continue' : isIdle ? 'start' : 'pause';
  const isMainPossible = isIdle ? file !== null : state === 'running' || state === 'paused';
  return h(
    'div.controls',
    {},
    button('button.button.primary', main, isMainPossible),
    isIdle && last?.resumable && button('button.button', isUnfinished ? 'start' : 'continue', file !== null),
    button('button.button', 'stop', !isIdle && state !== 'stopping'),
    app.run && opener('button.button', 'download', 'Download'),
  );
}

function paramField({ name, type, default: preset }: ParamView): Child {
  const option = (value: boolean) => h('option', { selected: value === preset ? '' : undefined }, `${value}`);
  const attributes = {
    name,
    value: `${preset ?? ''}`,
    required: preset === null ? '' : undefined,
    inputmode: type === 'number' ? 'decimal' : undefined,
    autocapitalize: 'off',
    spellcheck: 'false',
  };
  const hint = preset === null ? 'required' : type === 'number' && 'a number';
  return h(
    'label.field',
    { 'data-key': name },
    h('span', {}, h('b', {}, name), ' ', h('span.aside', {}, hint)),
    type === 'boolean' ? h('select', { name }, option(true), option(false)) : h('input', attributes),
  );
}

function startForm(app: App, { params }: SpiderView): Child {
  const onsubmit = (event: Event) => {
    event.preventDefault();
    const form = new FormData(event.target as HTMLFormElement);
    // A default is shown with its secrets hidden, so only what was edited is sent.
    const edited = params.filter(
      ({ name, default: preset }) => preset === null || form.get(name) !== `${preset}`.replace(/[\r\n]/g, ''),
    );
    void app.start(Object.fromEntries(edited.map(({ name }) => [name, `${form.get(name)}`])));
  };
  return h(
    'form.stack',
    { onsubmit },
    h('div.fields', {}, params.map(paramField)),
    h('p.refusal', { role: 'alert' }, app.formError && prose(app.formError)),
    h(
      'div.actions',
      {},
      h('button.button.primary', {}, 'Start the run'),
      h('button.button', { type: 'button', onclick: () => app.closePanel() }, 'Cancel'),
    ),
  );
}

function downloadLinks(run: RunView, formats: string[]): Child {
  const isDescribed = (format: string) => DESCRIBED.some(({ query }) => query.format === format);
  const others = formats.filter((format) => !isDescribed(format));
  const offered = [
    ...DESCRIBED.filter(({ query }) => formats.includes(query.format ?? '')),
    ...others.map((format) => download(format, format.toUpperCase(), `.${format}`)),
  ];
  const links = offered.map(({ title, note, query }) =>
    h(
      'li',
      {},
      h('a', { href: downloadUrl(run, query), download: '' }, h('b', {}, title), ' ', h('span.aside', {}, note)),
    ),
  );
  const lack = run.status === 'running' ? 'is still going' : 'is not complete';
  const caveat = `This run ${lack}, so the file has “incomplete” in its name.`;
  const held =
    'The items that the guard holds are left out, so the file may be empty. They are marked in the Items tab.';
  return [
    run.has_held_items && banner('warn', held),
    h('ul.downloads', {}, links),
    !run.complete && h('p.aside', {}, caveat),
  ];
}

export function panel(app: App): Child {
  const { spider, run, list } = app;
  const onkeydown = ({ key }: KeyboardEvent) => {
    if (key === 'Escape') app.closePanel();
  };
  const frame = (title: string, content: Child) =>
    h('section.card.panel', { onkeydown, 'aria-label': title, 'data-key': app.panel }, h('h2', {}, title), content);
  if (app.panel === 'start' && spider?.state === 'idle') return frame('Start with params', startForm(app, spider));
  if (app.panel !== 'download' || !run || !list) return undefined;
  const what = run.has_held_items ? 'the accepted items' : count(run.items, 'item');
  return frame(`Download ${what}`, downloadLinks(run, list.formats));
}
