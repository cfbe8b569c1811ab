// What `crawl repair` reports for each broken part of a spider.
import type { KeyPath } from '../../spec/spider-path.ts';

/** Something in a spider that has stopped working. */
export interface RepairResult {
  /** Such as `price`, `each` or `next`. */
  name: string;
  /** Where it is in the spider. */
  path: KeyPath;
  /** What it does on the live pages. */
  symptom: string;
  /** The evidence for its fix, or the reason for having none. */
  explanation: string;
  /** The value to put at `path`. */
  fix?: unknown;
}

export type Finding = Omit<RepairResult, 'name' | 'path'>;

export type RepairStatus = Pick<RepairResult, 'explanation' | 'fix'>;
