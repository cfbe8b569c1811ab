// Finds the rows of URLs that an origin has refused with 401 or 403.
import { originOf } from '../../urls/scope.ts';
import { FORBIDDEN_IN_A_ROW } from '../requests/failure-kinds.ts';

/** Bounds on what is remembered. Forgetting only makes a row begin anew. */
const MOST_ORIGINS = 20_000;
const MOST_REMEMBERED = 1000;

interface Row {
  first: number;
  last: number;
}

interface OriginRows<Refusal> {
  started: number;
  /** Each row, under the numbers of its first and its last request. */
  rows?: Map<number, Row>;
  /** The refusals that are in no long row yet, by their numbers. */
  undecided?: Map<number, Refusal>;
}

/** A request's place among those of its origin. */
export interface Place<Refusal> {
  origin: OriginRows<Refusal>;
  number: number;
}

function forgetOldest(map: Map<number, unknown>): void {
  for (const number of map.keys()) {
    if (map.size <= MOST_REMEMBERED) return;
    map.delete(number);
  }
}

/** A row goes by the order in which requests start. They end in another, as a page takes longer to read than a refusal. */
export class ForbiddenRows<Refusal> {
  readonly #origins = new Map<string, OriginRows<Refusal>>();

  /** Requests that are under way together may reach the server in any order, up to `atOnce` of them. */
  constructor(private readonly atOnce: number) {}

  start(url: string): Place<Refusal> {
    const name = originOf(url);
    let origin = this.#origins.get(name);
    if (!origin) {
      if (this.#origins.size >= MOST_ORIGINS) this.#origins.clear();
      origin = { started: 0 };
      this.#origins.set(name, origin);
    }
    return { origin, number: ++origin.started };
  }

  /** Gives the length of the request's row. Once that is long enough for a block, also its refusals, each only once. */
  refuse({ origin, number }: Place<Refusal>, refusal: Refusal | undefined): { length: number; blocked: Refusal[] } {
    origin.rows ??= new Map();
    origin.undecided ??= new Map();
    const { rows, undecided } = origin;
    const row = { first: rows.get(number - 1)?.first ?? number, last: rows.get(number + 1)?.last ?? number };
    for (const end of [number - 1, number + 1]) rows.delete(end);
    rows.set(row.first, row).set(row.last, row);
    if (refusal) undecided.set(number, refusal);
    forgetOldest(rows);
    forgetOldest(undecided);

    const length = row.last - row.first + 1;
    if (length < FORBIDDEN_IN_A_ROW) return { length, blocked: [] };
    const inRow = [...undecided].filter(([other]) => other >= row.first - this.atOnce && other <= row.last);
    for (const [other] of inRow) undecided.delete(other);
    return { length, blocked: inRow.map(([, blocked]) => blocked) };
  }
}
