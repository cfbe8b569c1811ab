// The entry point of the picker's script.
import { type Child, h, patch } from '../../dashboard/client/dom.ts';
import { App } from './app.ts';
import { Commands } from './commands.ts';
import { highlightsOf } from './highlights.ts';
import { header } from './views/header.ts';
import { menu } from './views/menu.ts';
import { finished, messages, pageBar } from './views/page-bar.ts';
import { panel } from './views/panel.ts';
import { preview } from './views/preview.ts';

const root = document.getElementById('app') ?? document.body;
const app = new App(draw);
const commands = new Commands(app);

// Each is drawn by itself, so that the frame between them is never touched and never loads again.
const regions = {
  header: h('header.top'),
  pageBar: h('div.page-bar'),
  overlays: h('div'),
  panel: h('aside.panel', { 'aria-label': 'The spider' }),
  preview: h('section.preview.card.flush', { 'aria-label': 'Preview' }),
  announcement: h('p.unseen', { role: 'status' }),
};
const site = h(
  'section.site.card.flush',
  { 'aria-label': 'The site' },
  regions.pageBar,
  h('div.viewport', {}, commands.stage.element, regions.overlays),
);
root.append(regions.header, h('main.work', {}, site, regions.panel, regions.preview), regions.announcement);

const fill = (region: Node, content: Child) => patch(region, [...h('div', {}, content).childNodes]);

/** A control that was used no longer follows its attributes. The one that is being typed in is left alone. */
function resetControls(): void {
  for (const input of root.querySelectorAll<HTMLInputElement>('.panel input')) {
    input.checked = input.defaultChecked;
    if (input !== document.activeElement) input.value = input.defaultValue;
  }
  for (const option of root.querySelectorAll('option')) option.selected = option.defaultSelected;
}

function draw(): void {
  const { view } = app;
  if (app.isFinished) {
    root.replaceChildren(finished(app));
    return;
  }
  root.toggleAttribute('data-busy', app.isBusy);
  fill(regions.overlays, [messages(app), menu(commands)]);
  fill(regions.announcement, app.announcement);
  if (!view) return;
  commands.stage.show(`pages/${view.shown.id}${app.isPlain ? '?plain' : ''}`, highlightsOf(app));
  fill(regions.header, header(commands, view));
  fill(regions.pageBar, pageBar(commands, view));
  fill(regions.panel, panel(commands, view));
  fill(regions.preview, preview(commands, view));
  if (!app.isBusy) resetControls();
}

addEventListener('keydown', (event) => commands.onKey(event));
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', draw);
void app.load();
