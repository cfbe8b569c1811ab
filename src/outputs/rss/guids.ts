// Keeps the guids of a published feed, whatever the order of the items.
import { xmlText } from '../formats/markup.ts';
import type { FeedEntry } from './entry.ts';

/** An entry as it is written under one guid. */
export type EntryForm = Pick<FeedEntry, 'guid' | 'xml'>;

const TEXT_ELEMENTS = /<(title|description)>[^<]*<\/\1>/g;
const HASH = /#[\da-f]{12}$/;

/** An entry that has only its link as a title is told apart by all its elements. */
function textOf({ guid, xml }: EntryForm): string {
  const text = xml.match(TEXT_ELEMENTS)?.join('');
  return text === undefined || text === `<title>${xmlText(guid)}</title>` ? xml : text;
}

/** The guids that the readers of a feed have already seen. */
export class PublishedGuids {
  readonly #entries: Map<string, FeedEntry>;
  readonly #sharedLinks: Set<string>;

  constructor(entries: readonly FeedEntry[]) {
    this.#entries = new Map(entries.map((entry) => [entry.guid, entry]));
    this.#sharedLinks = new Set(entries.flatMap(({ guid }) => (HASH.test(guid) ? guid.replace(HASH, '') : [])));
  }

  /** The form that an entry must keep or take. Undefined if that depends on whether another item has its link. */
  settled(byText: EntryForm, byLink: EntryForm): EntryForm | undefined {
    if (this.#entries.has(byText.guid)) return byText;
    const holder = this.#entries.get(byLink.guid);
    if (holder && textOf(holder) === textOf(byLink)) return byLink;
    return this.#sharedLinks.has(byLink.guid) ? byText : undefined;
  }
}
