// Writes the styles that mark rows, fields and the next link in the copy of the site's page.
import type { App } from './app.ts';
import { colourOf } from './app.ts';
import { selectorOf } from './elements.ts';

const cssValueOf = (colour: string) => getComputedStyle(document.documentElement).getPropertyValue(colour);

function rule(elements: number[], ...declarations: string[]): string {
  // The repeat outweighs a site's own `!important` rules.
  const selectors = elements.map((number) => selectorOf(number).repeat(3));
  return elements.length === 0
    ? ''
    : `${selectors.join()}{${declarations.map((text) => `${text}!important`).join(';')}}`;
}

const tint = (colour: string) => `inset 0 0 0 100vmax color-mix(in srgb, ${colour} 14%, transparent)`;

export function highlightsOf({ view, correctedField }: App): string {
  if (!view) return '';
  const marked = new Set<number>();
  const fields = (correctedField ? [correctedField] : view.fields).map((field) => {
    const colour = cssValueOf(colourOf(field));
    const [first, again] = [false, true].map((isMarked) =>
      field.elements.filter((number) => marked.has(number) === isMarked),
    );
    for (const number of field.elements) marked.add(number);
    // A second field of one element, such as a link's address, gets a ring around the first.
    return (
      rule(
        first ?? [],
        `outline:2px solid ${colour}`,
        'outline-offset:0',
        `box-shadow:${tint(colour)}`,
        'border-radius:2px',
      ) + rule(again ?? [], `box-shadow:0 0 0 4px ${colour}`)
    );
  });
  return [
    rule(view.rows, `outline:1px dashed ${cssValueOf('--grey')}`, 'outline-offset:4px'),
    rule(view.next?.elements ?? [], `outline:2px dotted ${cssValueOf('--blue')}`, 'outline-offset:3px'),
    ...fields,
  ].join('\n');
}
