// Checks the items that a program wrote.
import fs from 'node:fs';
import path from 'node:path';
import readline from 'node:readline';
import { ITEMS_FILE } from './programs.mjs';

export const NORMALISATION =
  'Items are compared by URL, in any order. In each text, runs of white space (no-break spaces too) become one space ' +
  'and the ends are trimmed; null counts as empty text.';

const tidy = (text) => (text ?? '').replace(/\s+/g, ' ').trim();

export async function* itemsIn(folder) {
  const file = path.join(folder, ITEMS_FILE);
  if (!fs.existsSync(file)) return;
  for await (const line of readline.createInterface({ input: fs.createReadStream(file) })) yield JSON.parse(line);
}

/** The normalised items of each URL, as text. A URL that came twice has both. */
export async function normalisedItems(folder) {
  const items = new Map();
  for await (const { url, title, headings = [], first_paragraph } of itemsIn(folder)) {
    const text = JSON.stringify([tidy(title), headings.map(tidy), tidy(first_paragraph)]);
    items.set(url, (items.get(url) ?? '') + text);
  }
  return items;
}

/** One description for each URL on which the two differ. */
export function differences(ours, theirs) {
  const show = (item = 'no item') => item.slice(0, 300);
  return [...new Set([...ours.keys(), ...theirs.keys()])]
    .filter((url) => ours.get(url) !== theirs.get(url))
    .map((url) => `${url}\n    expected ${show(ours.get(url))}\n    found    ${show(theirs.get(url))}`);
}

/** Whether there is exactly one right item for each of the generated pages, which are titled `Page 0` and on. */
export async function hasEachPageOnce(folder, pages) {
  const seen = new Uint8Array(pages);
  let items = 0;
  for await (const { url, title } of itemsIn(folder)) {
    const number = Number(/(\d+)\.html$/.exec(url)?.[1]);
    if (title !== `Page ${number}` || seen[number] !== 0) return false;
    seen[number] = 1;
    items++;
  }
  return items === pages;
}
