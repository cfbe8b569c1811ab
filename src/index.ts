export { type Crawl, type CrawlOptions, crawl } from './engine/crawl.ts';
export { CrawlError } from './language/errors.ts';
export type { Item } from './language/item.ts';
export type { RunSummary } from './language/summary.ts';
export type { CrawlEvents } from './monitor/events.ts';
export { type Diagnostic, type LoadedSpider, loadSpider, SpiderError, validateSpider } from './spider/load.ts';
