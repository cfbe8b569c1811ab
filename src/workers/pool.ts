import type { ExtractionPlan, PageInput, PageResult } from '../extract/types.ts';
import type { SpiderContext } from '../language/place.ts';

export interface Extractor {
  extract(page: PageInput): Promise<PageResult>;
  close(): Promise<void>;
}

export function createExtractor(_context: SpiderContext, plan: ExtractionPlan): Extractor {
  return { extract: async (page) => plan.extract(page), close: async () => {} };
}
