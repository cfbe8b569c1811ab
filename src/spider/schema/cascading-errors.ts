// Drops the problems that only follow from an error which is already reported.
import type { KeyPath, Problem } from '../../spec/spider-path.ts';
import type { InvalidPart } from './conform.ts';

const startsWith = (path: KeyPath, start: KeyPath) => start.every((step, index) => path[index] === step);

/** Whether the names of some fields may be lost. An invalid part in one field's own options loses none. */
function hidesFields({ path, kind }: InvalidPart): boolean {
  const [top, key, field] = path.filter((step) => typeof step === 'string');
  if (top === 'pipeline') return key === undefined || ['set', 'rename', 'pick', 'omit', 'download'].includes(key);
  if (top !== 'rules') return top === undefined && kind === 'replaced';
  return key === undefined || key === 'follow' || ((key === 'scrape' || key === 'stats') && field === undefined);
}

function isCausedBy(problem: Problem, invalid: InvalidPart): boolean {
  const { path, kind } = invalid;
  if (kind === 'replaced' && startsWith(problem.path, path)) return true;
  // The keys of one map are checked together, so an invalid one can cause problems beside it.
  const map = kind === 'replaced' ? path.slice(0, -1) : path;
  const isBeside = map.length > 0 && startsWith(problem.path, map) && problem.path.length <= map.length + 1;
  if (isBeside && (problem.code === 'conflict' || problem.path.length === map.length)) return true;
  const [top, key] = path.filter((step) => typeof step === 'string');
  if (problem.severity === 'warning') return top === 'rules' || top === 'start_urls' || top === 'allowed_domains';
  // A file is searched for the stand-in of a heading.
  if (problem.code === 'file') return isBeside && top === 'lookups';
  if (problem.code === 'field') return hidesFields(invalid);
  if (problem.code === 'rule') return top === 'rules' && (key === undefined || key === 'name');
  if (problem.code === 'template') return top === 'params' || top === 'secrets' || top === 'lookups' || key === 'for';
  return top === 'params' && problem.code === 'url';
}

/** Leaves out what compiling reported only because of an error that the schema check has already reported. */
export const withoutCascadingErrors = (problems: readonly Problem[], invalidParts: readonly InvalidPart[]): Problem[] =>
  problems.filter((problem) => !invalidParts.some((part) => isCausedBy(problem, part)));
