// Parses and formats durations, sizes, shares and counts.

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const BYTES: Record<string, number> = { b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30 };

/** Node runs a longer timer at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

function scale(text: string, units: Record<string, number>): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  return Math.round(Number(amount) * (units[unit] ?? Number.NaN));
}

/** Milliseconds, or NaN for text that is no duration. */
export const parseDuration = (text: string): number => scale(text, MILLISECONDS);

/** Bytes, or NaN for text that is no size. */
export const parseSize = (text: string): number => scale(text, BYTES);

/** A share from 0 to 1. */
export const parsePercentage = (text: string): number => Number.parseFloat(text) / 100;

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)}ms`;
  if (ms < 60_000) return `${Number((ms / 1000).toFixed(1))}s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return seconds % 60 ? `${minutes}m ${seconds % 60}s` : `${minutes}m`;
  return minutes % 60 ? `${Math.floor(minutes / 60)}h ${minutes % 60}m` : `${minutes / 60}h`;
}

export function formatSize(bytes: number): string {
  const [unit, size] = Object.entries(BYTES).findLast(([, size]) => bytes >= size) ?? ['b', 1];
  return `${Number((bytes / size).toFixed(1))}${unit.toUpperCase()}`;
}

/** "1,169", without the time that Intl takes to load. */
export const formatNumber = (amount: number): string => String(amount).replace(/\B(?=(\d{3})+$)/g, ',');

/** "1 page", "1,169 pages". */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(amount)} ${amount === 1 ? noun : plural}`;
}

/** "12.5%". It rounds down, so that what falls short of a share never reads as reaching it. */
export const formatShare = (share: number): string => `${Math.floor(share * 1000 + 1e-9) / 10}%`;
