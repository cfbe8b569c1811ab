// Reads the query of a request to the JSON API, and refuses a bad one.
import { CHANGE_KINDS, type ListQuery, SORT_ORDERS } from '../dashboard/api.ts';
import { HttpError } from './access.ts';

const DEFAULT_LIMIT = 50;
const LARGEST_LIMIT = 1000;

/** Undefined if the query does not have the name. */
export function choiceOf<T extends string>(query: URLSearchParams, name: string, choices: readonly T[]): T | undefined {
  const chosen = choices.find((choice) => choice === query.get(name));
  if (chosen !== undefined || !query.has(name)) return chosen;
  throw new HttpError(400, `\`${name}\` must be one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}.`);
}

/** `fields` are those that the list can be sorted by. */
export function listQueryOf(query: URLSearchParams, fields: readonly string[]): ListQuery {
  const wholeNumber = (name: string, fallback: number, least: number, most: number) => {
    const text = query.get(name) ?? String(fallback);
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new HttpError(400, `\`${name}\` must be a whole number from ${least} to ${most}.`);
  };
  if (fields.length === 0 && query.has('sort')) throw new HttpError(400, 'This list cannot be sorted.');
  return {
    after: wholeNumber('after', 0, 0, 10 ** 15),
    limit: wholeNumber('limit', DEFAULT_LIMIT, 1, LARGEST_LIMIT),
    search: query.get('search') ?? '',
    sort: choiceOf(query, 'sort', fields),
    order: choiceOf(query, 'order', SORT_ORDERS),
    kind: choiceOf(query, 'kind', CHANGE_KINDS),
  };
}
