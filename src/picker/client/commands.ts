// What clicks and keys do, and where the keyboard's focus goes afterwards.
import { count } from '../../core/units.ts';
import type { Action, FieldView, Take } from '../api.ts';
import type { App, Mode } from './app.ts';
import { describe, numberOf, outerOf } from './elements.ts';
import { Stage } from './stage.ts';

export function focusOn(id: string): void {
  const element = document.getElementById(id);
  element?.focus();
  if (element instanceof HTMLInputElement) element.select();
}

/** Joins the site's page to the state of the app. */
export class Commands {
  readonly stage = new Stage({
    choose: (element) => this.#choose(element),
    openMenu: (element) => this.#openMenu(element),
    announce: (announcement) => this.app.change({ announcement }),
    labelFor: (element) => this.#labelFor(element),
  });

  constructor(readonly app: App) {}

  /** The fields that read an element, or a wrapper that shows just the same. */
  fieldsAt(number: number): FieldView[] {
    const element = this.stage.find(number);
    const wrappers: number[] = [];
    const text = element && describe(element);
    for (let outer = element && outerOf(element); outer && describe(outer) === text; outer = outerOf(outer))
      wrappers.push(numberOf(outer));
    const reads = ({ take, elements }: FieldView) =>
      elements.includes(number) || (take !== 'link' && wrappers.some((wrapper) => elements.includes(wrapper)));
    return this.app.view?.fields.filter(reads) ?? [];
  }

  /** Asking for the mode that holds ends it. */
  toggle(mode: Mode): void {
    const isOn = JSON.stringify(mode) === JSON.stringify(this.app.mode);
    this.app.change({ mode: isOn ? { type: 'pick' } : mode, menu: undefined, error: undefined });
    if (!isOn) this.stage.focus();
  }

  /** A field is corrected on a page that it is read from. */
  async startCorrecting(field: FieldView): Promise<void> {
    const { view } = this.app;
    const page = field.isDetail ? view?.detail : view?.start;
    if (page && field.isDetail !== view?.shown.isDetail) await this.app.send({ type: 'show', page: page.id });
    this.toggle({ type: 'correct', field: field.id });
  }

  async pick(element: number, take?: Take): Promise<void> {
    const { app } = this;
    const known = new Set(app.view?.fields.map(({ id }) => id));
    const focused = document.activeElement;
    if (!(await app.send({ type: 'pick', element, take }))) return;
    const added = app.view?.fields.findLast(({ id }) => !known.has(id));
    if (!added) return app.change({ announcement: 'The spider goes on to the next pages.' });
    app.change({ announcement: `Added ${added.name}, with ${count(added.elements.length, 'match', 'matches')} here.` });
    // Unless the user has gone on to something else meanwhile.
    if (document.activeElement === focused && !app.isBusy) focusOn(`name-${added.id}`);
  }

  /** For an action whose button goes away, or that is followed by more work on the site's page. */
  async sendFromPage(action: Action): Promise<void> {
    this.stage.focus();
    if (await this.app.send(action)) this.app.change({ mode: { type: 'pick' } });
  }

  async save(replace = false): Promise<void> {
    const input = document.getElementById('file');
    const file = input instanceof HTMLInputElement ? input.value : '';
    const isSaved = await this.app.send({ type: 'save', file, replace });
    if (isSaved || this.app.conflict) focusOn(isSaved ? 'saved' : 'keep');
  }

  onKey(event: KeyboardEvent): void {
    const { app } = this;
    const input =
      event.target instanceof HTMLInputElement && event.target.type !== 'checkbox' ? event.target : undefined;
    const command = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : undefined;
    // While a text is being edited, undoing is about the text.
    const isEditing = input !== undefined && input.value !== input.defaultValue;
    if (event.key === 'Escape') {
      if (isEditing) input.value = input.defaultValue;
      app.change({
        menu: undefined,
        error: undefined,
        conflict: undefined,
        ...(app.menu === undefined && { mode: { type: 'pick' } }),
      });
      this.stage.focus();
    } else if (command === 's') {
      input?.blur();
      void this.save();
    } else if (command === 'z' && !isEditing) void this.sendFromPage({ type: event.shiftKey ? 'redo' : 'undo' });
    else if (event.key === '/' && !input) focusOn('find');
    else return;
    event.preventDefault();
  }

  #choose(element: number): void {
    const { mode, menu } = this.app;
    if (menu !== undefined) this.app.change({ menu: undefined });
    else if (mode.type === 'correct') void this.#correct(mode.field, element);
    else if (mode.type !== 'pick') void this.sendFromPage({ type: mode.type, element });
    else if (this.fieldsAt(element).length > 0) this.#openMenu(element);
    else void this.pick(element);
  }

  async #correct(field: number, element: number): Promise<void> {
    if (!(await this.app.send({ type: 'correct', field, element }))) return;
    this.app.change({
      announcement: `Corrected: ${count(this.app.correctedField?.elements.length ?? 0, 'match', 'matches')} here.`,
    });
  }

  #openMenu(element: number): void {
    this.app.change({ menu: element });
    document.querySelector<HTMLElement>('[role=menuitem]')?.focus();
  }

  #labelFor(element: number): string {
    const { mode, correctedField, view } = this.app;
    const fields = this.fieldsAt(element);
    if (correctedField) return `${fields.includes(correctedField) ? 'Not' : 'This is'} ${correctedField.name}`;
    if (mode.type === 'next' || view?.next?.elements.includes(element)) return 'Next page';
    if (mode.type === 'follow') return 'Open';
    return fields.length > 0 ? fields.map(({ name }) => name).join(', ') : 'Add a field';
  }
}
