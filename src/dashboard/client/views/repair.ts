// Draws what `crawl repair` proposes for a run whose selectors have stopped matching.
import { count } from '../../../core/units.ts';
import type { RepairReport, RunView } from '../../api.ts';
import { type App, mayBeRepaired } from '../app.ts';
import { type Child, h } from '../dom.ts';
import { card, prose } from './parts.ts';

const LINE_STYLES: Record<string, string> = { '+': 'ins.up', '-': 'del.down', '@': 'span.aside' };

function diffLines(diff: string): Child {
  const lines = diff.trimEnd().split(/\r?\n/);
  const styled = lines.map((line) => {
    const isFileName = /^(\+\+\+|---) /.test(line);
    return h(isFileName ? 'span.aside' : (LINE_STYLES[line.charAt(0)] ?? 'span'), {}, `${line}\n`);
  });
  return h('pre.diff', { tabindex: 0, role: 'region', 'aria-label': 'Proposed diff' }, h('code', {}, styled));
}

function proposal({ pages, failures, results, diff, command }: RepairReport): Child {
  const findings = results.map(({ name, place, symptom, mend, explanation }) =>
    h(
      'li',
      {},
      mend === null ? h('span.change.warn', {}, 'No proposal') : h('span.change.up', {}, 'Proposal'),
      ' ',
      prose(`\`${name}\` ${symptom}.`),
      h('p.aside', {}, prose(`${place} · ${explanation}`)),
    ),
  );
  const unloaded = failures.length > 0 ? ` ${count(failures.length, 'other')} could not be loaded.` : '';
  return [
    h('p', {}, `Compared ${count(pages, 'page')}.${unloaded}`, results.length === 0 && ' Nothing on them is broken.'),
    results.length > 0 && h('ul.findings', {}, findings),
    diff && [
      diffLines(diff),
      h('p', {}, 'The spider has not been changed. To apply the diff, run this where the server runs:'),
      h('pre.command', {}, command),
    ],
  ];
}

export function repairCard(app: App, run: RunView): Child {
  const { repair, spider } = app;
  if (!repair || !spider?.file || !mayBeRepaired(run)) return undefined;
  const { state, report, error } = repair;
  const isRunning = state === 'running';
  const button = h(
    'button.button',
    { onclick: () => isRunning || app.proposeRepair(run), 'aria-disabled': String(isRunning) },
    state === 'done' || state === 'failed' ? 'Look again' : 'Propose a repair',
  );
  const outcome = {
    none: h(
      'p.aside',
      {},
      'If the site has changed, new selectors can be proposed. This fetches some of its pages, and changes no file.',
    ),
    running: h('p.aside', {}, 'Fetching pages, and comparing them with earlier results…'),
    failed: h('p.refusal', {}, prose(error ?? '')),
    done: report && proposal(report),
  }[state];
  return card('Repair', button, h('div.repair', { 'aria-live': 'polite' }, outcome));
}
