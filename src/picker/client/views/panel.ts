// Draws the spider being written: its kind of page, fields, detail page and paging, and what Save did.
import { count } from '../../../core/units.ts';
import { type Child, h } from '../../../dashboard/client/dom.ts';
import { banner, card } from '../../../dashboard/client/views/parts.ts';
import type { SavedView, View } from '../../api.ts';
import type { Commands } from '../commands.ts';
import { button, pathOf, withCode } from './controls.ts';
import { fieldCard } from './field.ts';

const note = (...content: Child[]) => h('p.aside', {}, content);
const buttons = (...content: Child[]) => h('div.controls', {}, content);

/** Links are picked on the first page. */
function linkButton(commands: Commands, { shown, start }: View, type: 'follow' | 'next', text: string): Child {
  const arm = async () => {
    if (shown.id !== start.id) await commands.app.send({ type: 'show', page: start.id });
    commands.toggle({ type });
  };
  return button(text, arm, { style: 'small', isPressed: commands.app.mode.type === type });
}

function savedNotice({ app }: Commands, { file, tests, warnings, commands }: SavedView): Child {
  return h(
    'div.notice.is-finished.saved',
    { id: 'saved', tabindex: -1 },
    h('strong', {}, `Saved ${file}, with ${count(tests.length, 'test')}.`),
    h('p', {}, 'Run it, or check it against the saved pages:'),
    h('pre', {}, commands.join('\n')),
    warnings.map((warning) => h('p', {}, warning)),
    buttons(button('Finish', () => app.send({ type: 'quit' }), { style: 'small', title: 'Stop the picker' })),
  );
}

function conflictNotice(commands: Commands, conflict: string): Child {
  const keep = () => {
    commands.app.change({ conflict: undefined });
    document.getElementById('file')?.focus();
  };
  const choices = buttons(
    button('Choose another name', keep, { id: 'keep', style: 'small' }),
    button('Replace it', () => commands.save(true), { style: 'small' }),
  );
  return h('div.notice.warn.saved', { role: 'alert' }, h('strong', {}, conflict), choices);
}

function firstSteps(commands: Commands, view: View): Child {
  const steps = [
    'Click a value on the page, such as a title or a price. All values like it light up.',
    'Type a name for it, or keep the one that is suggested.',
    'Add more, check the items below, and save.',
  ];
  return card(
    'Start here',
    '',
    h(
      'ol.steps',
      {},
      steps.map((step) => h('li', {}, step)),
    ),
    note('Is your data on another page of this site?'),
    buttons(linkButton(commands, view, 'follow', 'Go to a link')),
  );
}

function summary({ kind, itemCount, pagesChecked }: View): string {
  if (kind === 'list') return `${count(itemCount, 'row')} on ${count(pagesChecked, 'page')}`;
  return pagesChecked > 1 ? `Checked on ${count(pagesChecked, 'page')}` : 'No other page like it was found';
}

function fieldsCard(commands: Commands, view: View): Child {
  const kind = (text: string, value: 'list' | 'detail') =>
    button(text, () => commands.app.send({ type: 'kind', kind: value }), {
      style: 'small',
      isPressed: view.kind === value,
    });
  return card(
    'Fields',
    summary(view),
    h(
      'div.choices.wide',
      { role: 'group', 'aria-label': 'This page is' },
      kind('A list of items', 'list'),
      kind('One item a page', 'detail'),
    ),
    fieldList(commands, view, false),
  );
}

const fieldList = (commands: Commands, { fields }: View, isDetail: boolean) =>
  h(
    'ul.fields',
    {},
    fields.filter((field) => field.isDetail === isDetail).map((field) => fieldCard(commands, field)),
  );

function detailCard(commands: Commands, view: View): Child {
  if (!view.detail)
    return card(
      'Detail page',
      '',
      note('Take more fields from each row’s own page.'),
      buttons(linkButton(commands, view, 'follow', 'Open a row’s link')),
    );
  const forget = button('Remove', () => commands.sendFromPage({ type: 'forgetDetail' }), {
    style: 'small',
    label: 'Remove the detail page',
  });
  const hasFields = view.fields.some(({ isDetail }) => isDetail);
  return card(
    'Detail page',
    forget,
    hasFields ? fieldList(commands, view, true) : note('Click a value on the detail page.'),
  );
}

function pagingText({ next }: View): Child {
  if (!next) return 'The spider reads only this page of the list.';
  if (next.url === undefined)
    return 'A browser clicks the marked button until no more rows come. The preview has only the first rows.';
  return ['The list goes on at ', h('b', {}, pathOf({ url: next.url })), ', and so on to its end.'];
}

function pagingCard(commands: Commands, view: View): Child {
  const { next } = view;
  const stop = button('Only this page', () => commands.sendFromPage({ type: 'next', element: false }), {
    style: 'small',
  });
  return card(
    'Next pages',
    '',
    note(pagingText(view)),
    buttons(linkButton(commands, view, 'next', next ? 'Pick another link' : 'Pick the next link'), next && stop),
  );
}

export function panel(commands: Commands, view: View): Child {
  const { conflict } = commands.app;
  const isList = view.kind === 'list' && view.fields.length > 0;
  return [
    conflict ? conflictNotice(commands, conflict) : view.saved && savedNotice(commands, view.saved),
    view.warnings.length > 0 &&
      h(
        'div.stack',
        {},
        view.warnings.map((warning) => banner('warn', '', withCode(warning))),
      ),
    view.fields.length === 0 ? firstSteps(commands, view) : fieldsCard(commands, view),
    isList && detailCard(commands, view),
    isList && pagingCard(commands, view),
  ];
}
