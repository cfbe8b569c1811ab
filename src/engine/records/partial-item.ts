// The types of items that wait for pages or files. They are stored, so their keys are part of the state format.
import type { Json } from '../../core/json.ts';
import type { Row } from '../../extract/types.ts';
import type { SavedFile } from '../visits/visit.ts';

/** Something that an item still needs: a detail page or a file. Without a key, there is none to wait for. */
export interface Need {
  key?: string;
  /** The rule that would have read it, which says what fields stay null. */
  rule?: number;
  /** The page lies past `limits.depth`, and comes only if a shorter way to it is found. */
  isTooDeep?: true;
  /** An earlier run finished the page, so the item is old. */
  isOld?: true;
  /** The next page of a detail page: if it gives no rows, it gives no item. */
  isExtra?: true;
}

export interface RowWithNeeds extends Pick<Row, 'item' | 'missing'> {
  needs: Need[];
}

/** What a request gave, for the items that wait for it. */
export type JoinResult =
  | { kind: 'rows'; rule: number; rows: RowWithNeeds[]; next?: string; once?: string[] }
  | { kind: 'moved'; key: string }
  | { kind: 'file'; file: SavedFile }
  // With `mayCome`, a resume would ask again, so the items wait until the run gives up.
  | { kind: 'failed'; isLost?: boolean; mayCome?: boolean }
  | { kind: 'old' | 'nothing' };

/** An item on its way to the journal. */
export interface PartialItem extends RowWithNeeds {
  url: string;
  rules: number[];
  /** The pages that it has been joined with, so that a cycle of links ends. */
  joined: string[];
  /** The keys by which `once` knows the pages that it comes from. They are not finished before it is written. */
  once?: string[];
  /** Set once it is incomplete, because something that it needed has failed. `--retry-failed` starts again at `from`. */
  draft?: { id: string; from: PartialItem };
  /** It goes without a page or file that was lost, or that a limit cut off. */
  isPartial?: true;
  /** Set while it waits in a `download` step. */
  download?: { step: number; files: Json[] };
}
