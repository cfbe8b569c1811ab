// The RSS format, which keeps the newest entries.
import { isObject, type Json, toText } from '../../core/json.ts';
import { VERSION } from '../../core/version.ts';
import type { JournalEntry } from '../../state/journal-entries.ts';
import { XML_DECLARATION, xmlAttribute } from '../formats/markup.ts';
import { type Encoder, type Format, itemsOf } from '../formats/types.ts';
import type { FeedPlan } from './compile.ts';
import { CHANNEL_ELEMENTS, ITEM_ELEMENTS } from './elements.ts';
import { completeEntry, type FeedEntry } from './entry.ts';
import { type EntryForm, PublishedGuids } from './guids.ts';
import type { OldFeed } from './old-feed.ts';
import { ElementWriter } from './render.ts';

interface OwnEntry extends FeedEntry {
  /** Its link, if that could be its guid. */
  link?: string | undefined;
  /** Its form if no other item turns out to have that link. */
  byLink?: EntryForm | undefined;
}

/** Of two entries with one time, that with the lower `order` comes first. */
type Ranked = OwnEntry & { order: number; isOwn: boolean; isDated?: boolean };

const indented = (lines: string[], depth: number) => lines.map((line) => `${'  '.repeat(depth)}${line}\n`).join('');

/** Holds the newest entries, and writes the whole feed as its foot. */
class FeedEncoder implements Encoder {
  readonly head = XML_DECLARATION;
  readonly #writer: ElementWriter;
  readonly #entries = new Map<string, Ranked>();
  readonly #now = Date.now();
  #site: string | undefined;
  #added = 0;
  #repeated = 0;

  constructor(
    private readonly plan: FeedPlan,
    private readonly old: OldFeed | undefined,
    private readonly published: PublishedGuids,
    private readonly warn: (message: string) => void,
  ) {
    this.#writer = new ElementWriter(Object.keys(plan.namespaces));
    this.#site = old?.link;
    // An old entry with no date stays below the one above it, and below all that is new.
    let time = this.#now - 1;
    for (const [index, entry] of old?.entries.entries() ?? []) {
      if (!Number.isNaN(entry.time)) time = entry.time;
      const key = this.#entries.has(entry.guid) ? `${entry.guid} ${index}` : entry.guid;
      this.#entries.set(key, { ...entry, time, order: 2 ** 40 + index, isOwn: false });
    }
  }

  add(entries: readonly JournalEntry[]): string {
    for (const entry of itemsOf(entries)) {
      const url = this.plan.conceal(entry.url);
      const { elements, guid, link, linkGuid, time } = completeEntry(this.plan.item(entry.item, url), url);
      const xml = `<item>\n${indented(this.#writer.lines(elements, ITEM_ELEMENTS, url), 3)}    </item>`;
      const lineOf = (element: Json = null) => this.#writer.lines({ guid: element }, ITEM_ELEMENTS, url).join('');
      const byText = { guid, xml };
      const byLink = linkGuid && { guid: link, xml: xml.replace(lineOf(elements.guid), () => lineOf(linkGuid)) };
      const settled = byLink ? this.published.settled(byText, byLink) : byText;
      this.#put({ ...(settled ?? byText), time, link: byLink?.guid, ...(!settled && { byLink }) }, this.#added++);
      this.#site ??= URL.parse('/', link)?.href;
      if (this.#entries.size > 2 * this.plan.keep + 1000) {
        this.#ruleOutSharedLinks();
        this.#keepNewest();
      }
    }
    return '';
  }

  /** An entry takes the place of the one with its guid, and if it has no date, that one's time. */
  #put(entry: OwnEntry, order: number): void {
    const earlier = this.#entries.get(entry.guid);
    if (earlier?.isOwn) this.#repeated++;
    const isDated = !Number.isNaN(entry.time);
    const time = isDated ? entry.time : (earlier?.time ?? this.#now);
    this.#entries.set(entry.guid, { ...entry, time, isDated, order: earlier?.order ?? order, isOwn: true });
  }

  #ruleOutSharedLinks(): void {
    const firsts = new Map<string, Ranked>();
    for (const entry of this.#entries.values()) {
      if (entry.link === undefined) continue;
      const first = firsts.get(entry.link);
      if (first) first.byLink = entry.byLink = undefined;
      else firsts.set(entry.link, entry);
    }
  }

  /** An entry that is alone with its link is known by it, so that a corrected title makes no new entry. */
  #useLinksAsGuids(): void {
    this.#ruleOutSharedLinks();
    for (const { guid, byLink, time, isDated, order } of [...this.#entries.values()]) {
      if (!byLink) continue;
      this.#entries.delete(guid);
      this.#put({ ...byLink, time: isDated ? time : Number.NaN }, order);
    }
  }

  foot(): string {
    this.#useLinksAsGuids();
    const entries = this.#keepNewest();
    const lines = [...this.#channelLines(), ...entries.map(({ xml }) => xml)];
    const used = Object.entries(this.plan.namespaces).filter(([prefix]) => this.#writer.usedPrefixes.has(prefix));
    const namespaces = Object.entries({ ...this.old?.namespaces, ...Object.fromEntries(used) });
    const declarations = namespaces.map(([prefix, uri]) => xmlAttribute(`xmlns:${prefix}`, uri)).join('');
    this.#report(entries.filter(({ isOwn }) => isOwn).length);
    return `<rss version="2.0"${declarations}>\n  <channel>\n${indented(lines, 2)}  </channel>\n</rss>\n`;
  }

  #channelLines(): string[] {
    const { image, ...channel } = this.plan.channel;
    const link = toText(channel.link) || (this.#site ?? null);
    const elements = {
      ...channel,
      link,
      lastBuildDate: channel.lastBuildDate ?? new Date().toISOString(),
      generator: channel.generator ?? `spiderfile ${VERSION}`,
      image: image ? { title: channel.title ?? null, link, ...(isObject(image) ? image : { url: image }) } : null,
    };
    return this.#writer.lines(elements, CHANNEL_ELEMENTS, link ?? undefined);
  }

  #keepNewest(): Ranked[] {
    const ranked = [...this.#entries].sort(([, a], [, b]) => b.time - a.time || a.order - b.order);
    for (const [key] of ranked.splice(this.plan.keep)) this.#entries.delete(key);
    return ranked.map(([, entry]) => entry);
  }

  #report(kept: number): void {
    const left = this.#added - this.#repeated - kept;
    if (left > 0) this.warn(`keeps the newest ${this.plan.keep} entries, which leaves out ${left} of this run's items`);
    if (this.#repeated > 0) this.warn(`has one entry for each guid, and ${this.#repeated} of the items repeated one`);
    for (const [name, count] of Object.entries(this.#writer.rejected)) {
      const hint = name === 'pubDate' ? '; give the field `type: date`' : '';
      this.warn(`leaves out ${count} of the values for \`${name}\`, which RSS does not allow there${hint}`);
    }
  }
}

const readOldFeed = async (file: string) => (await import('./old-feed.ts')).readOldFeed(file);

/** `replaced` is the file that the feed will overwrite. If that is a feed too, its entries keep their guids. */
export async function rss(plan: FeedPlan, warn: (message: string) => void, replaced?: string): Promise<Format> {
  const before = replaced === undefined ? undefined : await readOldFeed(replaced).catch(() => undefined);
  return {
    begin: () => new FeedEncoder(plan, undefined, new PublishedGuids(before?.entries ?? []), warn),
    async merge(file) {
      const old = await readOldFeed(file);
      return { encoder: new FeedEncoder(plan, old, new PublishedGuids(old.entries), warn) };
    },
  };
}
