// Writes a run's items to one object in S3, which appears when the run finishes.
import { isObject, type Json } from '../../core/json.ts';
import type { RunSummary } from '../../core/summary.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import { FILE_FORMATS } from '../file-formats.ts';
import type { Ending, Opened, Output, OutputContext } from '../types.ts';
import type { ObjectPlan, S3Target } from './compile.ts';
import { type ObjectContent, openContent } from './content.ts';
import { Upload } from './upload.ts';

/**
 * Like an overwritten file, it is built again from the journal when a run is resumed. Its position names the
 * unfinished upload, whose parts cost money until they are thrown away.
 */
export class S3Object implements Output {
  readonly #upload: Upload;
  #content: ObjectContent | undefined;
  /** The last entry that is encoded. A batch whose upload failed is offered again. */
  #seq = 0;

  constructor(
    private readonly plan: ObjectPlan,
    target: S3Target,
    private readonly context: OutputContext,
  ) {
    const contentType = plan.isCompressed ? 'application/gzip' : FILE_FORMATS[plan.format].mediaType;
    this.#upload = new Upload(target, contentType, context);
  }

  get #position(): Json {
    const { id } = this.#upload;
    return id === undefined ? {} : { upload: id };
  }

  async open(saved: Json | undefined): Promise<Opened> {
    try {
      await this.#upload.begin();
      await this.#abortSaved(saved);
      this.#content = await openContent(this.plan, this.context);
    } catch (error) {
      await this.#release();
      throw error;
    }
    return { position: this.#position, rewind: saved !== undefined };
  }

  async write(entries: readonly JournalEntry[]): Promise<Json> {
    const fresh = entries.filter(({ seq }) => seq > this.#seq);
    this.#seq = fresh.at(-1)?.seq ?? this.#seq;
    const bytes = fresh.length > 0 ? await this.#content?.add(fresh) : undefined;
    if (bytes) this.#upload.hold(bytes);
    await this.#upload.sendParts();
    return this.#position;
  }

  async close(ending: Ending, summary: RunSummary): Promise<Json> {
    const content = this.#content;
    this.#content = undefined;
    if (!content) return this.#position;
    try {
      if (ending === 'stopped')
        this.context.warn(`${this.plan.label} is as it was; it is written when --resume finishes the run`);
      if (ending === 'finished') await this.#publish(content, summary);
    } finally {
      await content.close?.(summary);
      await this.#release();
    }
    return this.#position;
  }

  async discard(saved: Json): Promise<undefined> {
    await this.#abortSaved(saved);
    await this.#upload.close();
  }

  async #publish(content: ObjectContent, summary: RunSummary): Promise<void> {
    for await (const bytes of content.rest(summary)) {
      this.#upload.hold(bytes);
      await this.#upload.sendParts();
    }
    await this.#upload.finish();
  }

  async #abortSaved(saved: Json | undefined): Promise<void> {
    const id = isObject(saved) ? saved.upload : undefined;
    if (typeof id === 'string' && id !== this.#upload.id) await this.#upload.abort(id);
  }

  async #release(): Promise<void> {
    const upload = this.#upload;
    if (upload.id !== undefined && (await upload.abort(upload.id))) upload.id = undefined;
    if (upload.id !== undefined && upload.hasParts)
      this.context.warn(`${this.plan.label} has an unfinished upload that could not be removed; --resume tries again`);
    await upload.close();
  }
}
