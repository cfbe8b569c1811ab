// Compiles a rule's `paginate`: checks its keys, picks its kind, and counts pages up to `max`.
import { tally } from '../../core/item.ts';
import type { FoundRequest, ListMemory } from '../../core/request.ts';
import type { Field, Paginate } from '../../spec/spider.generated.ts';
import type { SpiderPath } from '../../spec/spider-path.ts';
import type { FieldContext } from '../fields/find.ts';
import type { PageContext } from '../fields/page-context.ts';
import {
  compileNext,
  PAGINATION_KINDS,
  PAGINATION_OPTIONS,
  type Pagination,
  type PaginationKind,
  type WrittenKinds,
} from './pagination-table.ts';

/** A rule's `paginate`, compiled. */
export interface Paginator extends Omit<Pagination, 'nextRequest'> {
  max?: number | undefined;
  /** The request for the page after this one, which will be compared with `memory`. */
  next(page: PageContext, memory?: ListMemory): FoundRequest | undefined;
}

const KINDS = Object.keys(PAGINATION_KINDS) as PaginationKind[];

/** `paginate: SELECTOR` is short for `paginate: { next: SELECTOR }`. */
export const longFormOf = (paginate: Paginate | string): Paginate =>
  typeof paginate === 'string' ? { next: paginate } : paginate;

const isSet = (paginate: Paginate, key: keyof Paginate) => paginate[key] !== undefined && paginate[key] !== false;

/** The field that finds the next page, if the list is paged by one. */
export function pagingSelectorOf(written: Paginate | string = {}): { key: string; field: Field } | undefined {
  const paginate = longFormOf(written);
  const kind = KINDS.find((name) => isSet(paginate, name));
  const key = kind && PAGINATION_KINDS[kind].selector;
  const field = key && paginate[key];
  return key && field ? { key, field } : undefined;
}

function checkKeys(paginate: Paginate, chosen: PaginationKind[], spiderPath: SpiderPath): void {
  const [kind, other] = chosen;
  if (other)
    spiderPath.atKey(other).error('conflict', `\`${other}\` cannot be used with \`${kind}\`; choose one way to page`);
  const options = PAGINATION_OPTIONS.filter((option) => isSet(paginate, option));
  for (const option of options) {
    const allowing = KINDS.filter((name) => PAGINATION_KINDS[name].options.includes(option));
    if (allowing.some((name) => chosen.includes(name))) continue;
    const needed = allowing.map((name) => `\`${name}\`, ${PAGINATION_KINDS[name].meaning}`).join(', or ');
    spiderPath.atKey(option).error('conflict', `\`${option}\` needs ${needed}`);
  }
  if (!kind && options.length === 0) {
    const usages = KINDS.map((name) => PAGINATION_KINDS[name].usage);
    spiderPath.error('conflict', `\`paginate\` needs ${usages.slice(0, -1).join(', ')} or ${usages.at(-1)}`);
  }
  if (paginate.step === 0) spiderPath.at('step').error('value', 'a `step` of 0 asks for the same page again');
  for (const name of chosen) PAGINATION_KINDS[name].check?.(paginate, spiderPath);
}

function compileKind<Kind extends PaginationKind>(
  kind: Kind,
  paginate: Paginate,
  context: FieldContext,
  spiderPath: SpiderPath,
) {
  return PAGINATION_KINDS[kind].compile(paginate[kind] as WrittenKinds[Kind], paginate, context, spiderPath);
}

export async function compilePaginate(
  written: Paginate | string,
  context: FieldContext,
  spiderPath: SpiderPath,
): Promise<Paginator> {
  const paginate = longFormOf(written);
  const chosen = KINDS.filter((kind) => isSet(paginate, kind));
  checkKeys(paginate, chosen, spiderPath);
  if (!chosen[0]) return { next: () => undefined };
  const { nextRequest, ...pagination } = await (typeof written === 'string'
    ? compileNext(written, context, spiderPath)
    : compileKind(chosen[0], paginate, context, spiderPath));
  return {
    ...pagination,
    max: paginate.max,
    next(page, memory) {
      const { url, method, headers, body, rule, paging, search } = page.input.request;
      const kept = { url, ...(method && { method }), ...(headers && { headers }), ...(body !== undefined && { body }) };
      const found = nextRequest(kept, page);
      if (!found) return undefined;
      const number = (paging?.number ?? 1) + 1;
      if (number > (paginate.max ?? Infinity)) {
        tally(page.skipped, 'max_pages');
        return undefined;
      }
      const { request, isSame, ...position } = found;
      const marks = { ...(isSame && { again: number }), ...(search && { search }) };
      return { ...request, ...marks, rule, paging: { number, ...position, ...memory } };
    },
  };
}
