// Draws the menu of one element of the site's page.
import { type Child, h } from '../../../dashboard/client/dom.ts';
import type { Take, View } from '../../api.ts';
import type { Commands } from '../commands.ts';
import { describe } from '../elements.ts';
import { withCode } from './controls.ts';

const WIDTH = 270;
const ENTRY_HEIGHT = 34;
const GAP = 6;

type Entry = [text: string, act: () => unknown];

function entriesFor(commands: Commands, view: View, element: number, node: Element): Entry[] {
  const fields = commands.fieldsAt(element);
  const isLink = Boolean(node.closest('a[href]') ?? node.querySelector('a[href]'));
  const isImage = node.matches('img') || node.querySelector('img') !== null;
  const isOnList = view.kind === 'list' && view.fields.length > 0 && view.shown.id === view.start.id;
  const isInRow = view.rows.some((row) => commands.stage.find(row)?.contains(node));
  const when = (holds: boolean, ...entry: Entry): Entry[] => (holds ? [entry] : []);
  const adding = (holds: boolean, take: Take, what: string) =>
    when(holds && !fields.some((field) => field.take === take), `Add its ${what} as a field`, () =>
      commands.pick(element, take),
    );
  const sending = (type: 'follow' | 'next' | 'restart') => () => commands.sendFromPage({ type, element });
  return [
    ...adding(!node.matches('img') && describe(node) !== '', 'text', 'text'),
    ...adding(isLink, 'link', 'link address'),
    ...adding(isImage, 'image', 'image address'),
    ...when(isLink && isOnList && isInRow, 'Pick on the page that it links to', sending('follow')),
    ...when(isLink && isOnList && !isInRow, 'This is the link to the next page', sending('next')),
    ...fields.map(
      ({ id, name }): Entry => [
        `This is not \`${name}\``,
        () => commands.sendFromPage({ type: 'correct', field: id, element }),
      ],
    ),
    ...when(isLink, view.fields.length > 0 ? 'Start again from this link' : 'Go to this link', sending('restart')),
    ['Hide it, to see what is behind', () => commands.stage.hide(element)],
  ];
}

export function menu(commands: Commands): Child {
  const { app, stage } = commands;
  const node = app.menu === undefined ? undefined : stage.find(app.menu);
  if (!node || !app.view || app.menu === undefined) return undefined;
  const entries = entriesFor(commands, app.view, app.menu, node);
  const [frame, { left, bottom }] = [stage.element.getBoundingClientRect(), node.getBoundingClientRect()];
  const x = frame.left + Math.max(0, Math.min(left, frame.width - WIDTH));
  const below = frame.top + Math.min(bottom, frame.height) + GAP;
  const y = Math.max(0, Math.min(below, innerHeight - entries.length * ENTRY_HEIGHT - 2 * GAP));
  const close = () => {
    stage.focus();
    app.change({ menu: undefined });
  };
  const onkeydown = (event: KeyboardEvent) => {
    const items = [...document.querySelectorAll<HTMLElement>('[role=menuitem]')];
    const index = items.indexOf(event.target as HTMLElement);
    if (event.key === 'ArrowDown') items[(index + 1) % items.length]?.focus();
    else if (event.key === 'ArrowUp') items.at(index - 1)?.focus();
    else if (event.key === 'Tab') close();
    else return;
    event.preventDefault();
  };
  const entry = ([text, act]: Entry) => {
    const onclick = () => {
      close();
      act();
    };
    return h('button', { role: 'menuitem', tabindex: -1, onclick }, withCode(text));
  };
  const style = `left:${x}px;top:${y}px;width:${WIDTH}px`;
  return h(
    'div.menu',
    { role: 'menu', 'aria-label': 'Choices for this element', style, onkeydown },
    entries.map(entry),
  );
}
