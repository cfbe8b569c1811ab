// What the package exports to programs.
export { CrawlError } from './core/errors.ts';
export type { Item } from './core/item.ts';
export type { RunSummary } from './core/summary.ts';
export { type Crawl, type CrawlOptions, crawl } from './engine/crawl.ts';
export type { CrawlEvents } from './monitor/events.ts';
export { type Diagnostic, type LoadedSpider, loadSpider, SpiderError, validateSpider } from './spider/load.ts';
