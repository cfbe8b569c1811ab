// The entry point of the dashboard's script.
import { App } from './app.ts';
import { reportSource, serverSource } from './data-source.ts';
import { patch } from './dom.ts';
import { shell } from './views/shell.ts';

const POLL_MS = 1000;

const root = document.getElementById('app') ?? document.body;
const report = document.getElementById('report')?.textContent;
const app: App = new App(report ? reportSource(report) : serverSource, () => {
  const title = [app.run?.spider ?? app.spider?.name, 'spiderfile'].filter(Boolean).join(' · ');
  if (document.title !== title) document.title = title;
  patch(root, shell(app));
});

async function poll(): Promise<void> {
  try {
    if (!document.hidden || !app.list) await app.refresh();
  } finally {
    if (!report) setTimeout(poll, POLL_MS);
  }
}

addEventListener('hashchange', () => {
  app.navigate();
  // The link that was followed may be gone, and a keyboard would have to start from the top.
  if (document.activeElement === document.body) document.querySelector('main')?.focus();
});
void poll();
