// Writes each item to a file of its own in a folder.
import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CrawlError } from '../../core/errors.ts';
import { nameOfUrl, safeName, UniqueNames } from '../../core/file-names.ts';
import { shortHash } from '../../core/hash.ts';
import { isObject, type Json, stringifyJson, toText, valueAt } from '../../core/json.ts';
import { printable } from '../../core/terminal.ts';
import type { ItemEntry, JournalEntry } from '../../state/journal-entries.ts';
import { withFileErrors } from '../files/failure.ts';
import { createAnew, writeAll } from '../files/staged.ts';
import { itemsOf } from '../formats/types.ts';
import type { Opened, Output, OutputContext } from '../types.ts';
import type { FolderPlan } from './compile.ts';

const EXTENSIONS = { text: '.txt', markdown: '.md', html: '.html' };
const FILES_PER_TICK = 50;

/** JSON is YAML, once the characters that YAML forbids are escaped. */
const yamlValue = (value: Json) => printable(stringifyJson(value)).replace(/[\ufffe\uffff]/g, '\ufffd');
const yamlKey = (key: string) =>
  /^[a-z_]\w*$/i.test(key) && !/^(null|true|false|yes|no|on|off|y|n)$/i.test(key) ? key : yamlValue(key);

/** One file for each item. A resumed run goes through its journal again, to number repeated names the same way. */
class Folder implements Output {
  readonly #scratch: string;
  #names = new UniqueNames();
  /** The last entry whose file is known to be written. */
  #seq = 0;
  #empty = 0;

  constructor(
    private readonly plan: FolderPlan,
    private readonly context: OutputContext,
  ) {
    this.#scratch = path.join(plan.folder, `.${shortHash(plan.spiderName)}.tmp`);
  }

  async open(saved: Json | undefined): Promise<Opened> {
    fs.mkdirSync(this.plan.folder, { recursive: true });
    fs.accessSync(this.plan.folder, fs.constants.W_OK);
    this.#names = new UniqueNames();
    this.#seq = isObject(saved) ? Number(saved.seq) : 0;
    return { position: { seq: this.#seq }, rewind: saved !== undefined };
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    for (const [index, entry] of itemsOf(entries).entries()) {
      const file = this.#fileFor(entry);
      if (entry.seq > this.#seq || !fs.existsSync(file)) this.#save(file, this.#contentOf(entry));
      this.#seq = Math.max(this.#seq, entry.seq);
      if (index % FILES_PER_TICK === FILES_PER_TICK - 1) await nextTurn();
    }
    return { seq: this.#seq };
  }

  async close(): Promise<Json> {
    await this.discard();
    const { label, field } = this.plan;
    if (this.#empty > 0) this.context.warn(`\`${field}\` was empty for ${this.#empty} of the files in ${label}`);
    return { seq: this.#seq };
  }

  async discard(): Promise<undefined> {
    fs.rmSync(this.#scratch, { force: true });
  }

  #fileFor({ item, url: pageUrl }: ItemEntry): string {
    const url = this.plan.conceal(pageUrl);
    const extension = EXTENSIONS[this.plan.format];
    const texts = this.plan.name?.map((level) => level.text({ item, page: { url } }));
    const last = texts?.pop() ?? '';
    const name = last.endsWith(extension) ? last.slice(0, -extension.length) : last;
    const folders = texts?.map(safeName) ?? [];
    const unique = this.#names.take(path.join(...folders, name ? safeName(name) : nameOfUrl(url)));
    this.#makeFolders(folders);
    return path.join(this.plan.folder, unique + extension);
  }

  /** Scraped text names these, so none may be a link to somewhere else. */
  #makeFolders(folders: string[]): void {
    let folder = this.plan.folder;
    for (const name of folders) {
      folder = path.join(folder, name);
      const stats = fs.lstatSync(folder, { throwIfNoEntry: false });
      if (!stats) fs.mkdirSync(folder);
      else if (!stats.isDirectory()) {
        const shown = this.plan.label + path.relative(this.plan.folder, folder);
        throw new CrawlError(`cannot write in ${shown}: it is a link or a file, not a folder`);
      }
    }
  }

  #contentOf({ item }: ItemEntry): string {
    const { field, format } = this.plan;
    const value = valueAt(item, field);
    const text = Array.isArray(value) ? value.map(toText).join('\n\n') : toText(value);
    if (text === '') this.#empty++;
    const body = text === '' || text.endsWith('\n') ? text : `${text}\n`;
    // The mark outranks a `<meta charset>` that named the page's old encoding.
    if (format === 'html') return /[^\0-\x7f]/.test(body) ? `\ufeff${body}` : body;
    const others = format === 'markdown' ? Object.entries(item).filter(([name]) => name !== field) : [];
    const matter = others.map(([name, other]) => `${yamlKey(name)}: ${yamlValue(other)}\n`).join('');
    return matter ? `---\n${matter}---\n\n${body}` : body;
  }

  /** A rename replaces a link at the file's name, where a write would follow it. */
  #save(file: string, content: string): void {
    const fd = createAnew(this.#scratch);
    try {
      writeAll(fd, Buffer.from(content));
    } finally {
      fs.closeSync(fd);
    }
    fs.renameSync(this.#scratch, file);
  }
}

export const folderOutput = (plan: FolderPlan, context: OutputContext): Output =>
  withFileErrors(new Folder(plan, context), plan.label);
