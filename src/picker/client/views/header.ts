// Draws the top bar: undoing and saving.
import { type Child, h, svg } from '../../../dashboard/client/dom.ts';
import { WEB_PATH } from '../../../dashboard/logo.ts';
import type { View } from '../../api.ts';
import type { Commands } from '../commands.ts';
import { button } from './controls.ts';

export function header(commands: Commands, view: View): Child {
  const { app } = commands;
  const logo = svg('svg', { viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: WEB_PATH }));
  const onkeydown = (event: KeyboardEvent) => void (event.key === 'Enter' && commands.save());
  return [
    h('h1.brand', {}, logo, 'spiderfile'),
    h('span.aside.label', {}, `A new spider for ${new URL(view.start.url).host}`),
    button('Undo', () => app.send({ type: 'undo' }), { isDisabled: !view.canUndo, title: 'Ctrl+Z' }),
    button('Redo', () => app.send({ type: 'redo' }), { isDisabled: !view.canRedo, title: 'Ctrl+Shift+Z' }),
    h(
      'label.file',
      {},
      h('span.aside', {}, 'File'),
      h('input', { id: 'file', value: view.file, spellcheck: 'false', onkeydown }),
    ),
    button('Save', () => commands.save(), { style: 'primary', isDisabled: view.fields.length === 0, title: 'Ctrl+S' }),
  ];
}
