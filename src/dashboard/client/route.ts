// Reads and writes the URL fragment that says what the page shows.

export const TABS = {
  overview: 'Overview',
  fields: 'Fields',
  items: 'Items',
  changes: 'Changes',
  failures: 'Failures',
  skips: 'Skipped',
  guard: 'Guard',
  log: 'Log',
  runs: 'Runs',
};
export type Tab = keyof typeof TABS;

/** What is shown. It is in the fragment, so that links, Back and a report on disk all work. */
export interface Route {
  spider?: string;
  /** Without one, the spider's newest run, whichever that is at the time. */
  run?: string;
  tab: Tab;
}

const isTab = (name: string): name is Tab => Object.hasOwn(TABS, name);

export function readRoute(): Route {
  const { spider, run, tab = '' } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  return { spider, run, tab: isTab(tab) ? tab : 'overview' };
}

export function linkTo({ spider, run, tab }: Partial<Route>): string {
  const parts = { ...(spider && { spider }), ...(run && { run }), ...(tab && tab !== 'overview' && { tab }) };
  return `#${new URLSearchParams(parts)}`;
}
