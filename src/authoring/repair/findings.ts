import type { KeyPath } from '../../spec/spider-path.ts';

/** Something in a spider that has stopped working. */
export interface RepairResult {
  /** Such as `price`, `each` or `next`. */
  name: string;
  /** Where it is in the spider. */
  path: KeyPath;
  /** What it does today, and the evidence for its mend or the reason for having none. */
  symptom: string;
  verdict: string;
  /** The value to put at `path`. */
  mend?: unknown;
}

export type RepairStatus = Pick<RepairResult, 'verdict' | 'mend'>;
