// The small elements that the picker's views share.
import { type Child, h } from '../../../dashboard/client/dom.ts';
import type { PageView } from '../../api.ts';

interface ButtonOptions {
  id?: string;
  /** For a screen reader, where the text alone would not say which thing it is about. */
  label?: string;
  title?: string;
  isPressed?: boolean;
  isDisabled?: boolean;
  style?: 'primary' | 'small' | 'quiet';
}

/** A disabled one keeps the keyboard's focus. */
export function button(
  text: Child,
  onclick: () => unknown,
  { id, label, title, isPressed, isDisabled, style }: ButtonOptions = {},
) {
  const attributes = {
    id,
    title,
    type: 'button',
    'aria-label': label,
    'aria-pressed': isPressed === undefined ? undefined : String(isPressed),
    'aria-disabled': isDisabled ? 'true' : undefined,
    onclick: () => void (isDisabled || onclick()),
  };
  return h(style ? `button.button.${style}` : 'button.button', attributes, text);
}

export const inputOf = (event: Event) => event.target as HTMLInputElement;

export function pathOf({ url }: Pick<PageView, 'url'>): string {
  const { pathname, search } = new URL(url);
  return pathname + search;
}

/** A message's `quoted` parts as code. */
export const withCode = (text: string): Child =>
  text.split('`').map((part, index) => (index % 2 ? h('code', {}, part) : part));
