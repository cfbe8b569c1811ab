// The state of the picker's page, and the actions that it sends to the server.
import type { Action, FieldView, View } from '../api.ts';

/** What the next click on the site's page does. */
export type Mode = { type: 'pick' } | { type: 'next' } | { type: 'follow' } | { type: 'correct'; field: number };

const COLOURS = ['indigo', 'teal', 'amber', 'plum', 'blue', 'green'];
const STOPPED = 'The picker does not answer. If it has been stopped, run `crawl new` again.';
const CONFLICT = 409;

/** The name of one of the dashboard's colours. */
export const colourOf = ({ id }: FieldView): string => `--${COLOURS[id % COLOURS.length]}`;

/** What the page shows. `draw` is called after each change. */
export class App {
  view: View | undefined;
  mode: Mode = { type: 'pick' };
  /** Absent while the preview is folded away. */
  tab: 'items' | 'spider' | undefined = 'items';
  /** The site's styles are off. */
  isPlain = false;
  /** The element of the site's page whose menu is open. */
  menu: number | undefined;
  error: string | undefined;
  /** Why Save has to ask before it replaces a file. */
  conflict: string | undefined;
  /** The last thing that happened, for a screen reader. */
  announcement = '';
  isFinished = false;
  #pending = 0;
  #last: Promise<unknown> = Promise.resolve();

  constructor(readonly draw: () => void) {}

  get isBusy(): boolean {
    return this.#pending > 0;
  }

  get correctedField(): FieldView | undefined {
    const { mode, view } = this;
    return mode.type === 'correct' ? view?.fields.find(({ id }) => id === mode.field) : undefined;
  }

  change(
    changes: Partial<Pick<App, 'mode' | 'tab' | 'isPlain' | 'menu' | 'error' | 'conflict' | 'announcement'>>,
  ): void {
    Object.assign(this, changes);
    this.draw();
  }

  load(): Promise<boolean> {
    return this.#ask('api/view');
  }

  /** Whether it was done. If not, the page says why. */
  async send(action: Action): Promise<boolean> {
    const body = JSON.stringify({ ...action, shown: this.view?.shown.id });
    const isDone = await this.#ask('api/actions', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    this.isFinished ||= isDone && action.type === 'quit';
    this.draw();
    return isDone;
  }

  /** One at a time, so that a new name has arrived before Save does. */
  #ask(path: string, init?: RequestInit): Promise<boolean> {
    this.#pending++;
    this.change({ error: undefined, conflict: undefined, menu: undefined });
    const asked = this.#last.then(() => this.#request(path, init));
    this.#last = asked;
    return asked;
  }

  async #request(path: string, init?: RequestInit): Promise<boolean> {
    try {
      const response = await fetch(path, init);
      const answer = await response.json();
      if (response.ok) this.view = answer;
      else if (response.status === CONFLICT) this.conflict = answer.error;
      else this.error = answer.error;
      return response.ok;
    } catch {
      this.error = STOPPED;
      return false;
    } finally {
      this.#pending--;
      if (this.mode.type === 'correct' && !this.correctedField) this.mode = { type: 'pick' };
      this.draw();
    }
  }
}
