// Marks the rows, the fields and the next link in the copy of the site's page.
import { NUMBER_ATTRIBUTE } from '../api.ts';
import { type App, colourOf } from './app.ts';

const MARK_ATTRIBUTE = `${NUMBER_ATTRIBUTE}-marks`;

/** Some elements, by their numbers, and how they are to look. */
export interface Highlight {
  elements: number[];
  declarations: string[];
}

const cssValueOf = (colour: string) => getComputedStyle(document.documentElement).getPropertyValue(colour);
const outline = (line: string, colour: string, offset: number) => [
  `outline:${line} ${colour}`,
  `outline-offset:${offset}px`,
];

/** Later ones win. While a field is corrected, it is the only field that is marked. */
export function highlightsOf({ view, correctedField }: App): Highlight[] {
  if (!view) return [];
  const marked = new Set<number>();
  const fields = (correctedField ? [correctedField] : view.fields).flatMap((field) => {
    const colour = cssValueOf(colourOf(field));
    const tint = `box-shadow:inset 0 0 0 100vmax color-mix(in srgb, ${colour} 14%, transparent)`;
    const first = field.elements.filter((number) => !marked.has(number));
    const again = field.elements.filter((number) => marked.has(number));
    for (const number of first) marked.add(number);
    return [
      { elements: first, declarations: [...outline('2px solid', colour, 0), tint, 'border-radius:2px'] },
      // A second field of one element, such as a link's address, gets a ring around the first.
      { elements: again, declarations: [`box-shadow:0 0 0 4px ${colour}`] },
    ];
  });
  return [
    { elements: view.rows, declarations: outline('1px dashed', cssValueOf('--grey'), 4) },
    { elements: view.next?.elements ?? [], declarations: outline('2px dotted', cssValueOf('--blue'), 3) },
    ...fields,
  ];
}

/** Draws the highlights of one copy. */
export class Highlighter {
  readonly #style = document.createElement('style');
  #drawn = '';

  constructor(
    private readonly page: Document,
    private readonly elements: ReadonlyMap<number, Element>,
  ) {
    page.documentElement.append(this.#style);
  }

  draw(highlights: Highlight[]): void {
    const key = JSON.stringify(highlights);
    if (key === this.#drawn) return;
    this.#drawn = key;
    for (const element of this.page.querySelectorAll(`[${MARK_ATTRIBUTE}]`)) element.removeAttribute(MARK_ATTRIBUTE);
    const rules = highlights.map(({ elements, declarations }, mark) => {
      for (const element of elements.map((number) => this.elements.get(number)))
        element?.setAttribute(MARK_ATTRIBUTE, `${element.getAttribute(MARK_ATTRIBUTE) ?? ''} ${mark}`);
      // The repeat outweighs a site's own `!important` rules.
      const selector = `[${MARK_ATTRIBUTE}~="${mark}"]`.repeat(3);
      return `${selector}{${declarations.map((text) => `${text}!important`).join(';')}}`;
    });
    this.#style.textContent = rules.join('\n');
  }
}
