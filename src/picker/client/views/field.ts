// Draws one field: its name, what it takes, and how often it is found.
import { formatNumber } from '../../../core/units.ts';
import { type Child, h } from '../../../dashboard/client/dom.ts';
import type { FieldView } from '../../api.ts';
import { colourOf } from '../app.ts';
import type { Commands } from '../commands.ts';
import { button, inputOf } from './controls.ts';

export function fieldCard(commands: Commands, shown: FieldView): Child {
  const { app, stage } = commands;
  const { id: field, name, filled, of } = shown;
  const backToPage = (event: KeyboardEvent) => void (event.key === 'Enter' && stage.focus());
  const nameInput = h('input.name', {
    id: `name-${field}`,
    value: name,
    'aria-label': `Name of ${name}`,
    spellcheck: 'false',
    onchange: (event: Event) => app.send({ type: 'rename', field, name: inputOf(event).value }),
    onkeydown: backToPage,
  });
  const takes = h(
    'select',
    {
      'aria-label': `What ${name} takes`,
      onchange: (event: Event) => app.send({ type: 'take', field, take: inputOf(event).value }),
    },
    shown.takes.map(({ take, label }) =>
      h('option', { value: take, selected: take === shown.take ? '' : undefined }, label),
    ),
  );
  const all = h('input', {
    type: 'checkbox',
    checked: shown.all ? '' : undefined,
    'aria-label': `List of values for ${name}`,
    onchange: (event: Event) => app.send({ type: 'all', field, all: inputOf(event).checked }),
  });
  const part = h('input.part', {
    value: shown.part || shown.value,
    'aria-label': `Example of ${name}; cut it down to take only a part`,
    title: 'Cut this down to take only a part of the value',
    readonly: shown.isCut ? '' : undefined,
    onchange: (event: Event) => app.send({ type: 'part', field, part: inputOf(event).value }),
    onkeydown: backToPage,
  });
  const isCorrecting = app.correctedField?.id === field;
  return h(
    isCorrecting ? 'li.picked.is-armed' : 'li.picked',
    { 'data-key': field, style: `--colour: var(${colourOf(shown)})` },
    h(
      'div.line',
      {},
      nameInput,
      h(
        filled < of ? 'span.change.warn' : 'span.aside',
        { title: 'Previewed items that have it' },
        `${formatNumber(filled)} of ${formatNumber(of)}`,
      ),
      button('×', () => commands.sendFromPage({ type: 'remove', field }), {
        style: 'quiet',
        label: `Remove ${name}`,
        title: 'Remove',
      }),
    ),
    part,
    h(
      'div.line',
      {},
      takes,
      h('label.check', { title: 'Take every value like it, as a list' }, all, 'List'),
      button('Wider', () => app.send({ type: 'widen', field }), {
        style: 'small',
        label: `Wider ${name}`,
        title: 'Take the element around it',
      }),
      button('Correct', () => commands.startCorrecting(shown), {
        style: 'small',
        label: `Correct ${name}`,
        isPressed: isCorrecting,
      }),
    ),
  );
}
