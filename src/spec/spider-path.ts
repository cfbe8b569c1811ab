// The position in a spider that each compile function gets, and the problems that it reports there.
import type { Json } from '../core/json.ts';
import type { Spider } from './spider.generated.ts';

export type Scalar = string | number | boolean;
export type KeyPath = readonly (string | number)[];

export type KeyOrders = Readonly<Record<string, string[]>>;

/** Rows of cells: under `file:…` those of a file that `for` reads, and under `lookup:NAME` keys and their values. */
export type Tables = Record<string, Json[][]>;

export interface RunIdentity {
  id: string;
  /** The UTC day on which the run began, as `2026-03-04`. */
  date: string;
  /** For a replayed test, whose id has no time of day. */
  startedAt?: number;
}

/** All that compiling depends on. It is plain data, so that it can be sent to other threads. */
export interface SpiderContext {
  /** Valid by the schema, with `--set` applied. */
  spider: Spider;
  /** The absolute path of the spider file, if there is one. */
  file?: string;
  /** The folder of the spider file: the spider reads nothing outside it. */
  dir: string;
  /** The working directory: the spider writes nothing outside it. */
  cwd: string;
  /** When only validating, required params and all secrets may be absent. */
  params: Readonly<Record<string, Scalar>>;
  secrets: Readonly<Record<string, string>>;
  run: RunIdentity;
  /** Compiling adds the tables that it reads from files, so that threads and workers need no file. */
  tables?: Tables | undefined;
  /** By path, the keys as written of each map whose order an object loses: keys such as `2024` come first in one. */
  keyOrders?: KeyOrders | undefined;
}

export type ProblemCode =
  | 'syntax'
  | 'schema'
  | 'value'
  | 'conflict'
  | 'regex'
  | 'selector'
  | 'template'
  | 'rule'
  | 'field'
  | 'file'
  | 'url'
  | 'unreachable';

/** An error or warning at a key path. It becomes a `Diagnostic` once its line is known. */
export interface Problem {
  severity: 'error' | 'warning';
  code: ProblemCode;
  message: string;
  path: KeyPath;
  /** Whether to point at the last key of `path` or at its value. */
  part: 'key' | 'value';
}

/** Something outside the process that a spider uses, for `crawl validate --explain`. */
export interface Resource {
  kind: 'reads' | 'writes' | 'service' | 'browser';
  what: string;
}

/** What compiling a spider notes on the way. */
export interface CompileReport {
  problems: Problem[];
  resources: Resource[];
}

/**
 * A position in a spider. Each compile function gets the place of the value that it compiles, reports problems
 * there and carries on, so that one pass finds them all. A plan with errors is never run.
 */
export class SpiderPath {
  constructor(
    readonly context: SpiderContext,
    readonly report: CompileReport = { problems: [], resources: [] },
    readonly path: KeyPath = [],
    private readonly part: Problem['part'] = 'value',
  ) {}

  at(...steps: KeyPath): SpiderPath {
    return new SpiderPath(this.context, this.report, [...this.path, ...steps]);
  }

  atKey(key: string): SpiderPath {
    return new SpiderPath(this.context, this.report, [...this.path, key], 'key');
  }

  /** The entries of a list, or of a single value that stands for a list of one, each with its place. */
  each<T>(value: T | T[] | undefined): [T, SpiderPath][] {
    if (value === undefined) return [];
    return Array.isArray(value) ? value.map((entry, index) => [entry, this.at(index)]) : [[value, this]];
  }

  /** The keys of the map at this place, in the order in which they were written. */
  keysOf(map: object): string[] {
    return this.context.keyOrders?.[JSON.stringify(this.path)] ?? Object.keys(map);
  }

  error(code: ProblemCode, message: string): void {
    this.report.problems.push({ severity: 'error', code, message, path: this.path, part: this.part });
  }

  warn(code: ProblemCode, message: string): void {
    this.report.problems.push({ severity: 'warning', code, message, path: this.path, part: this.part });
  }

  addResource(kind: Resource['kind'], what: string): void {
    this.report.resources.push({ kind, what });
  }
}
