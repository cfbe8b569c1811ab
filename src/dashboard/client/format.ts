// Formats numbers, times and values for the page.
import type { Tally } from '../../core/item.ts';

const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const DAY_AND_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
const UNITS = Object.entries({ d: 86_400, h: 3600, min: 60, s: 1 });

/** "12.3K". */
export const compact = (amount: number): string => COMPACT.format(amount);

/** In the reader's own zone. */
export const dayAndTime = (iso: string): string => DAY_AND_TIME.format(new Date(iso));

/** "in 5 min", "3 h ago". */
export function fromNow(iso: string): string {
  const seconds = (Date.parse(iso) - Date.now()) / 1000;
  const unit = UNITS.find(([, size]) => Math.abs(seconds) >= size);
  if (!unit) return 'now';
  const span = `${Math.floor(Math.abs(seconds) / unit[1])} ${unit[0]}`;
  return seconds > 0 ? `in ${span}` : `${span} ago`;
}

/** "0:05", "1:02:30". */
export function clock(ms: number): string {
  const seconds = Math.round(ms / 1000);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60].slice(seconds < 3600 ? 1 : 0);
  return parts.map((part, index) => String(part).padStart(index === 0 ? 1 : 2, '0')).join(':');
}

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const total = (counts: Tally): number => Object.values(counts).reduce((sum, amount) => sum + amount, 0);

/** A scraped value as text. */
export const textOf = (value: unknown, indent?: number): string =>
  typeof value === 'string' ? value : JSON.stringify(value ?? null, undefined, indent);
