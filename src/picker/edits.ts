// Turns each action that changes the spider into the clicks that then hold.
import type { Element } from 'domhandler';
import { ancestorsOf, parentOf } from '../authoring/infer/names.ts';
import { nextLinks } from '../authoring/infer/next-page.ts';
import { elementOf, elementsOf, linksOf, type ParsedPage } from '../authoring/infer/page.ts';
import type { Site } from '../authoring/new/site.ts';
import { type Place, rootOf, valueAt } from '../authoring/picked/picks.ts';
import { CrawlError } from '../core/errors.ts';
import { withoutFragment } from '../core/fragments.ts';
import { textOf } from '../documents/text.ts';
import type { Action, Take } from './api.ts';
import { FIELD_NAME, suggestedName } from './names.ts';
import { checkIsHtml, type Pages, RENDER_ADVICE } from './pages.ts';
import { type ClickedField, type Clicks, choiceFor, type State, shownRoots, showsDetail } from './state.ts';
import { placeOf, takesAt } from './takes.ts';

export type Edit = Exclude<Action, { type: 'show' | 'undo' | 'redo' | 'save' | 'quit' }>;

const MOST_FIELDS = 50;

const isButton = ({ name, attribs }: Element) => /^(?:a|button|input)$/.test(name) || attribs.role === 'button';

const isNested = (one: Element, other: Element) =>
  one === other || ancestorsOf(one).includes(other) || ancestorsOf(other).includes(one);

/** Works out one edit. What cannot be done is a CrawlError that says why. */
export class Editor {
  constructor(
    private readonly state: State,
    private readonly site: Site,
    private readonly pages: Pages,
  ) {}

  async apply(edit: Edit): Promise<Clicks> {
    switch (edit.type) {
      case 'pick':
        return this.#pick(this.#clicked(edit.element), edit.take);
      case 'correct':
        return this.#correct(this.#field(edit.field), this.#clicked(edit.element));
      case 'rename':
        return this.#rename(this.#field(edit.field), edit.name.trim());
      case 'take':
        return this.#retake(this.#field(edit.field), { take: edit.take });
      case 'all':
        return this.#setAll(this.#field(edit.field), edit.all);
      case 'part':
        return this.#change(this.#field(edit.field), { part: edit.part.trim() || undefined });
      case 'widen':
        return this.#widen(this.#field(edit.field));
      case 'remove':
        return { ...this.state, fields: this.state.fields.filter(({ id }) => id !== edit.field) };
      case 'kind':
        return { ...(edit.kind === 'list' ? this.state : this.#withoutDetail()), kind: edit.kind };
      case 'next':
        return edit.element === false
          ? { ...this.state, next: false, more: undefined }
          : this.#setNext(this.#clicked(edit.element));
      case 'follow':
        return this.#follow(this.#clicked(edit.element));
      case 'restart':
        return this.#restart(this.#clicked(edit.element));
      case 'forgetDetail':
        return this.#withoutDetail();
    }
  }

  #clicked(number: number): Place {
    const page = this.state.shown;
    return { page, element: this.pages.numbered(page).elementAt(number) };
  }

  #field(id: number): ClickedField {
    const field = this.state.fields.find((other) => other.id === id);
    if (!field) throw new CrawlError('There is no such field.');
    return field;
  }

  #change(field: ClickedField, changes: Partial<ClickedField>): Clicks {
    return {
      ...this.state,
      fields: this.state.fields.map((other) => (other === field ? { ...field, ...changes } : other)),
    };
  }

  #freeName(wanted: string, own?: ClickedField): string {
    const taken = new Set(this.state.fields.filter((other) => other !== own).map(({ name }) => name));
    let name = wanted;
    for (let number = 2; taken.has(name); number++) name = `${wanted}_${number}`;
    return name;
  }

  async #suggestName(clicked: Place, take: Take, own?: ClickedField): Promise<string> {
    const row = rootOf(clicked, await shownRoots({ ...this.state, shown: clicked.page }));
    return this.#freeName(suggestedName(clicked, take, row), own);
  }

  async #pick(clicked: Place, asked: Take | undefined): Promise<Clicks> {
    const { fields } = this.state;
    if (asked === undefined && (await this.#isNextLink(clicked))) return this.#setNext(clicked);
    if (fields.length >= MOST_FIELDS) throw new CrawlError(`A spider from clicks has at most ${MOST_FIELDS} fields.`);
    const take = asked ?? takesAt(clicked)[0];
    if (take === undefined) throw new CrawlError('There is no text, link or image there.');
    const field: ClickedField = {
      id: Math.max(-1, ...fields.map(({ id }) => id)) + 1,
      name: await this.#suggestName(clicked, take),
      isSuggested: true,
      isDetail: showsDetail(this.state),
      take,
      all: false,
      right: [clicked],
      wrong: [],
    };
    return { ...this.state, fields: [...fields, field] };
  }

  async #isNextLink(clicked: Place): Promise<boolean> {
    const { draft, start } = this.state;
    const link = placeOf(clicked, 'link');
    if (!link || !draft?.list || clicked.page !== start || rootOf(clicked, await shownRoots(this.state))) return false;
    const url = withoutFragment(valueAt(link));
    // A paragraph that holds such a link is a value.
    if (url === start.url || !textOf(link.element).includes(textOf(clicked.element))) return false;
    const urls = await Promise.all(nextLinks(start).map((source) => linksOf(source, [start.whole])));
    return urls.flat(2).includes(url);
  }

  #linkAt(clicked: Place): Place {
    const link = placeOf(clicked, 'link');
    if (link) return link;
    throw new CrawlError('That is not a link. A button that works by a script cannot be followed here.');
  }

  #setNext(clicked: Place): Clicks {
    if (!this.state.draft?.list) throw new CrawlError('Pick a value in a list first.');
    if (clicked.page !== this.state.start) throw new CrawlError('Pick the next link on the first page of the list.');
    const link = placeOf(clicked, 'link');
    if (link) return { ...this.state, next: link.element, more: undefined };
    const more = [clicked.element, ...ancestorsOf(clicked.element)].find(isButton);
    if (!more) throw new CrawlError('That is not a link or a button.');
    if (!clicked.page.input.response.rendered) throw new CrawlError(`That button works by a script. ${RENDER_ADVICE}`);
    return { ...this.state, next: undefined, more };
  }

  /** A click on a match takes it away. Any other click adds one, in the place of that row's if the field has one value. */
  async #correct(field: ClickedField, clicked: Place): Promise<Clicks> {
    if (field.isDetail !== showsDetail(this.state))
      throw new CrawlError(
        `\`${field.name}\` is read from ${field.isDetail ? 'the detail page' : 'the list'}; correct it there.`,
      );
    const roots = await shownRoots(this.state);
    const root = rootOf(clicked, roots);
    const choice = choiceFor(this.state, field);
    const matches = root && choice ? await elementsOf(choice.field, root) : [];
    const target = placeOf(clicked, field.take)?.element ?? clicked.element;
    const isSameText = (match: Element) => isNested(match, target) && textOf(match) === textOf(target);
    const match = matches.find((other) => other === target || (field.take === 'text' && isSameText(other)));
    const targetOf = (place: Place) => placeOf(place, field.take)?.element;

    if (match) {
      const [first, ...others] = field.right.filter((place) => targetOf(place) !== match);
      const replacement = first ?? (await this.#anotherMatch(field, match));
      const wrong = [...field.wrong, { page: clicked.page, element: match }];
      return this.#change(field, { right: [replacement, ...others], wrong, part: this.#partAt(replacement, field) });
    }
    const isReplaced = (place: Place) => !field.all && root !== undefined && rootOf(place, roots) === root;
    const right = field.right.map((place) => (isReplaced(place) ? clicked : place)) as ClickedField['right'];
    if (!right.includes(clicked)) right.push(clicked);
    const wrong = field.wrong.filter(({ element }) => element !== target);
    return this.#change(field, { right, wrong, part: this.#partAt(right[0], field) });
  }

  /** The part that was typed belongs to the first place. */
  #partAt(first: Place, field: ClickedField): string | undefined {
    return first === field.right[0] ? field.part : undefined;
  }

  /** When the very element that was picked is called wrong, another match stands for the field. */
  async #anotherMatch(field: ClickedField, unwanted: Element): Promise<Place> {
    const choice = choiceFor(this.state, field);
    const roots = choice ? await shownRoots(this.state) : [];
    for (const root of roots) {
      const element = choice && (await elementsOf(choice.field, root)).find((other) => other !== unwanted);
      if (element) return { page: root.page, element };
    }
    throw new CrawlError(
      `That is the only match of \`${field.name}\` here. Click the right value, or remove the field.`,
    );
  }

  #rename(field: ClickedField, name: string): Clicks {
    if (!FIELD_NAME.test(name))
      throw new CrawlError('A name starts with a letter, and has up to 60 letters, digits, spaces, `_` and `-`.');
    if (this.#freeName(name, field) !== name) throw new CrawlError(`There is a field named \`${name}\` already.`);
    return this.#change(field, { name, isSuggested: false });
  }

  /** Corrections were made for what the field took before, so it starts again from one place. */
  async #retake(field: ClickedField, { take = field.take, place = field.right[0] }): Promise<Clicks> {
    const name = field.isSuggested ? await this.#suggestName(place, take, field) : field.name;
    return this.#change(field, { name, take, right: [place], wrong: [], part: undefined });
  }

  #setAll(field: ClickedField, all: boolean): Clicks {
    const plural = field.name.replace(/(?<=[^aeiou])y$/, 'ie').replace(/(?<=[a-rt-z])$/, 's');
    const name = all && field.isSuggested ? this.#freeName(plural, field) : field.name;
    return this.#change(field, { name, all, right: [field.right[0]], wrong: [] });
  }

  #widen(field: ClickedField): Promise<Clicks> {
    const [{ page, element }] = field.right;
    const outer = ancestorsOf(element).find((ancestor) => textOf(ancestor) !== textOf(element));
    if (!outer || outer.name === 'body' || !parentOf(outer))
      throw new CrawlError('There is nothing around it but the page.');
    return this.#retake(field, { take: 'text', place: { page, element: outer } });
  }

  async #load(link: Place): Promise<ParsedPage> {
    const url = withoutFragment(valueAt(link));
    if (!this.site.has(url))
      throw new CrawlError(`${url} is on another site. To pick there, start \`crawl new\` with that address.`);
    const page = await this.site.retry(url);
    if (!this.site.has(page.url)) throw new CrawlError(`${url} leads to another site.`);
    checkIsHtml(page);
    return page;
  }

  async #restart(clicked: Place): Promise<Clicks> {
    const start = await this.#load(this.#linkAt(clicked));
    return { start, shown: start, fields: [] };
  }

  /** Before the first field, a link leads to another page to start from. In a row, it leads to the row's detail page. */
  async #follow(clicked: Place): Promise<Clicks> {
    const { draft, start } = this.state;
    if (!draft) return this.#restart(clicked);
    if (!draft.list || clicked.page !== start)
      throw new CrawlError('A detail page is opened from a row on the first page of a list.');
    const row = rootOf(clicked, await shownRoots(this.state));
    const rowElement = row && elementOf(row.match);
    const link = placeOf(clicked, 'link') ?? this.#linkAt({ ...clicked, element: rowElement ?? clicked.element });
    const page = await this.#load(link);
    if (page.url === start.url) throw new CrawlError('That link leads to this same page.');
    return { ...this.state, detail: { link, page }, shown: page };
  }

  #withoutDetail(): Clicks {
    return { ...this.state, detail: undefined, fields: this.state.fields.filter(({ isDetail }) => !isDetail) };
  }
}
