// What the picker's server and its page say to each other.

/** Each element of a page's copy has its number in this attribute. */
export const NUMBER_ATTRIBUTE = 'data-spiderfile';

/** `text`, `link`, `image`, or `@` and the name of an attribute. */
export type Take = string;

/** An element is named by its number in the page that is shown, and a field by its id. */
export type Action =
  | { type: 'pick'; element: number; take?: Take }
  | { type: 'correct'; field: number; element: number }
  | { type: 'rename'; field: number; name: string }
  | { type: 'take'; field: number; take: Take }
  | { type: 'all'; field: number; all: boolean }
  | { type: 'part'; field: number; part: string }
  | { type: 'widen'; field: number }
  | { type: 'remove'; field: number }
  | { type: 'kind'; kind: 'list' | 'detail' }
  | { type: 'next'; element: number | false }
  | { type: 'follow'; element: number }
  | { type: 'restart'; element: number }
  | { type: 'forgetDetail' }
  | { type: 'show'; page: number }
  | { type: 'undo' }
  | { type: 'redo' }
  | { type: 'save'; file: string; replace: boolean }
  | { type: 'quit' };

/** An action, and the page that was shown when it was made. */
export type ActionRequest = Action & { shown: number };

export interface PageView {
  id: number;
  url: string;
}

export interface FieldView {
  id: number;
  name: string;
  /** It is read from the page that a row links to. */
  isDetail: boolean;
  take: Take;
  takes: { take: Take; label: string }[];
  all: boolean;
  /** The value that was picked, and the part of it that is wanted. */
  value: string;
  part: string;
  /** The value is too long to be sent whole. */
  isCut: boolean;
  /** What it reads on the page that is shown. */
  elements: number[];
  /** How many of the previewed items have it, of those that could. */
  filled: number;
  of: number;
}

export interface PreviewItem {
  /** In the order of the columns. Null is no value, and an item whose detail page was not loaded has fewer. */
  values: (string | null)[];
  page: PageView;
  detailPage?: PageView;
}

export interface SavedView {
  file: string;
  /** The URLs of the pages that were recorded as tests. */
  tests: string[];
  warnings: string[];
  commands: string[];
}

/** All that the page shows. */
export interface View {
  shown: PageView & { isDetail: boolean; isSibling: boolean };
  start: PageView;
  detail?: PageView;
  /** Absent until there is a field. */
  kind?: 'list' | 'detail';
  /** The rows of the page that is shown. */
  rows: number[];
  /** How many pages the fields were checked on. */
  pagesChecked: number;
  /** How the list goes on: at a URL, or else by a button that a browser clicks. */
  next?: { url?: string; elements: number[] };
  fields: FieldView[];
  columns: string[];
  /** The columns without which a crawl drops an item. */
  required: string[];
  items: PreviewItem[];
  itemCount: number;
  spider: string;
  file: string;
  warnings: string[];
  canUndo: boolean;
  canRedo: boolean;
  /** Present while the file holds the spider as it is now. */
  saved?: SavedView;
}
