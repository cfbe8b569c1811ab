// Draws what stands around the site's page: which page it is, what a click does, and messages.
import { type Child, h } from '../../../dashboard/client/dom.ts';
import { banner } from '../../../dashboard/client/views/parts.ts';
import type { PageView, View } from '../../api.ts';
import type { App } from '../app.ts';
import type { Commands } from '../commands.ts';
import { button, inputOf, withCode } from './controls.ts';

function instruction({ mode, correctedField }: App, { fields, shown }: View): string {
  if (correctedField)
    return `Correcting \`${correctedField.name}\`: click a value that it should have, or a match that is wrong.`;
  if (mode.type === 'next') return 'Click the link to the next page, or the button for more rows.';
  if (mode.type === 'follow')
    return fields.length > 0 ? 'Click the link of one row.' : 'Click the link to the page that you want.';
  if (shown.isSibling) return 'This is another page that the spider reads. Add or correct fields here too.';
  if (shown.isDetail) return 'Click a value to add it to each row.';
  return fields.length > 0
    ? 'Click another value to add it, or a highlighted one for more choices.'
    : 'Click a value that you want.';
}

function finder({ stage, app }: Commands): Child {
  const search = (text: string, fromCursor: boolean) => {
    if (text.trim() !== '' && !stage.search(text, fromCursor)) app.change({ announcement: 'Not found.' });
  };
  const onkeydown = (event: KeyboardEvent) => {
    if (event.key === 'ArrowDown') search(inputOf(event).value, true);
    else if (event.key === 'Enter') stage.focus();
    else return;
    event.preventDefault();
  };
  const oninput = (event: Event) => search(inputOf(event).value, false);
  return h('input', {
    id: 'find',
    type: 'search',
    placeholder: 'Find text',
    'aria-label': 'Find text on the page',
    oninput,
    onkeydown,
  });
}

export function pageBar(commands: Commands, view: View): Child {
  const { app } = commands;
  const { shown, start, detail } = view;
  const goTo = (text: string, { id }: PageView) =>
    button(text, () => commands.sendFromPage({ type: 'show', page: id }), {
      style: 'small',
      isPressed: shown.id === id,
    });
  const isPicking = app.mode.type === 'pick';
  const toggleStyles = () => app.change({ isPlain: !app.isPlain });
  return [
    h(
      'div.address',
      {},
      (detail || shown.isSibling) &&
        h(
          'div.choices',
          { role: 'group', 'aria-label': 'Page' },
          goTo(detail ? 'List' : 'First page', start),
          detail && goTo('Detail page', detail),
        ),
      h('span.label.aside', { title: shown.url }, shown.url),
      finder(commands),
      button('Plain', toggleStyles, {
        style: 'small',
        isPressed: app.isPlain,
        title: 'Show the page without its styles, and so all that they hide',
      }),
    ),
    h(
      isPicking ? 'div.instruction' : 'div.instruction.is-armed',
      {},
      h('p', { 'aria-live': 'polite' }, withCode(instruction(app, view))),
      h('span.working.badge.is-running', {}, h('i.dot'), 'Reading pages'),
      !isPicking &&
        button(app.correctedField ? 'Done' : 'Cancel', () => commands.toggle({ type: 'pick' }), {
          style: 'small',
          title: 'Esc',
        }),
    ),
  ];
}

const KEYS = '↑ ↓ move · ← wider · → narrower · Enter click · M menu · / find · Tab leave';

export function messages(app: App): Child {
  const dismiss = button('×', () => app.change({ error: undefined }), { style: 'quiet', label: 'Dismiss' });
  return [
    h('p.keys', { id: 'keys' }, KEYS),
    h(
      'div.messages',
      { role: 'alert' },
      app.error && h('div.notice.bad', {}, h('p', {}, withCode(app.error)), dismiss),
    ),
  ];
}

export function finished({ view }: App): Node {
  const commands = view?.saved && h('pre', {}, view.saved.commands.join('\n'));
  return h('main.finished', {}, banner('plain', 'The picker has stopped. You can close this tab.', commands));
}
