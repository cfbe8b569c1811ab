// Reads the entries of a feed that is about to be appended to.
import fs from 'node:fs';
import { type Element, isTag, type ParentNode } from 'domhandler';
import { DomUtils, parseDocument } from 'htmlparser2';
import { shortHash } from '../../core/hash.ts';
import { decodeUserFile } from '../../core/user-file.ts';
import { CannotAppendError } from '../files/old-file.ts';
import type { FeedEntry } from './entry.ts';

export interface OldFeed {
  entries: FeedEntry[];
  /** Those that its entries may rely on. */
  namespaces: Record<string, string>;
  link?: string;
}

const childrenNamed = (parent: ParentNode | undefined, name: string) =>
  (parent?.children ?? []).filter((node): node is Element => isTag(node) && node.name === name);

const textIn = (parent: Element, name: string) => DomUtils.textContent(childrenNamed(parent, name).slice(0, 1)).trim();

/** Its entries are kept as they are written, with whatever elements they have. */
export async function readOldFeed(file: string): Promise<OldFeed> {
  const text = await decodeUserFile(fs.readFileSync(file));
  if (text.trim() === '') return { entries: [], namespaces: {} };
  const document = parseDocument(text, { xmlMode: true, withStartIndices: true, withEndIndices: true });
  const [root] = childrenNamed(document, 'rss');
  const [channel] = childrenNamed(root, 'channel');
  if (!root || !channel) throw new CannotAppendError('it is not an RSS 2.0 feed');
  if (!text.includes('</rss', channel.endIndex ?? 0)) throw new CannotAppendError('it is cut off');
  const entries = childrenNamed(channel, 'item').map((item) => {
    const xml = text.slice(item.startIndex ?? 0, (item.endIndex ?? 0) + 1);
    const guid = textIn(item, 'guid') || textIn(item, 'link') || shortHash(xml);
    return { guid, time: Date.parse(textIn(item, 'pubDate')), xml };
  });
  const declared = Object.entries({ ...root.attribs, ...channel.attribs }).flatMap(([name, uri]) =>
    name.startsWith('xmlns:') ? [[name.slice('xmlns:'.length), uri]] : [],
  );
  return { entries, namespaces: Object.fromEntries(declared), link: textIn(channel, 'link') || undefined };
}
