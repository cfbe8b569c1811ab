// Reads the files that a spider extends, and merges the spider with them.
import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../core/errors.ts';
import { realPath } from '../core/real-path.ts';
import { didYouMean } from '../core/suggest.ts';
import { pathInFolder } from '../spec/file-paths.ts';
import { itemsOf, mergeSpiders, nameOf } from './merge.ts';
import { readSpiderText } from './read.ts';
import {
  childOf,
  errorAt,
  type LocatedProblem,
  type MapNode,
  type Origin,
  type ParentFile,
  type SourceNode,
  withOrigins,
} from './source.ts';
import { type ParseResult, parseYaml } from './yaml/parse.ts';

const MOST_PARENTS = 5;

export interface Parents {
  /** Nearest first. */
  parents: ParentFile[];
  problems: LocatedProblem[];
}

const inFile = (parent: ParentFile) => (origin: Origin) =>
  origin && 'start' in origin ? { ...origin, parent } : origin;

const problemsIn = (parent: ParentFile, problems: LocatedProblem[]) =>
  problems.map((problem) => ({ ...problem, origin: inFile(parent)(problem.origin) }));

function parseParent(parent: ParentFile): ParseResult {
  const { root, problems } = parseYaml(parent.text);
  if (root && root.kind !== 'map')
    problems.push(errorAt('schema', 'a file that is extended is a map of keys', root.origin));
  return {
    root: root?.kind === 'map' ? withOrigins(root, inFile(parent)) : undefined,
    problems: problemsIn(parent, problems),
  };
}

/** The real path of a parent, which is named relative to the folder `from`. Throws a UsageError that says why there is none. */
function findParent(written: SourceNode, from: string, dir: string): string {
  if (written.kind !== 'scalar' || typeof written.value !== 'string' || written.value === '')
    throw new UsageError('`extends` names one file, as in `extends: base.yaml`; that file may extend another');
  const name = written.value;
  if (/^https?:|\{\{/.test(name))
    throw new UsageError("`extends` names a file in the spider's folder, and no URL or template");
  const found = pathInFolder(dir, "the spider's folder", path.isAbsolute(name) ? name : path.join(from, name));
  if ('refusal' in found) throw new UsageError(`\`${name}\` ${found.refusal}`);
  if (!fs.existsSync(found.path))
    throw new UsageError(`\`${name}\` does not exist; it is looked for beside the file that names it`);
  if (!fs.statSync(found.path).isFile()) throw new UsageError(`\`${name}\` is not a file`);
  return found.path;
}

/** Follows `extends` from a spider's tree. `file` is the spider as it was named, and `dir` its folder. */
export async function readParents(root: SourceNode | undefined, file: string, dir: string): Promise<Parents> {
  const result: Parents = { parents: [], problems: [] };
  let written = childOf(root, 'extends');
  if (!written) return result;
  const realDir = realPath(dir);
  const passed = [realPath(path.join(dir, path.basename(file)))];
  try {
    for (let from = '.'; written; ) {
      const found = findParent(written, from, realDir);
      const relative = path.relative(realDir, found);
      if (passed.includes(found)) throw new UsageError(`\`${relative}\` would extend itself`);
      if (passed.push(found) > MOST_PARENTS + 1)
        throw new UsageError(`\`extends\` goes at most ${MOST_PARENTS} files deep`);
      const { text, warnings } = await readSpiderText(found);
      const parent = { file: path.join(path.dirname(file), relative), text: text.replace(/^\ufeff/, '') };
      result.parents.push(parent);
      result.problems.push(...problemsIn(parent, warnings));
      written = childOf(parseParent(parent).root, 'extends');
      from = path.dirname(relative);
    }
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    result.problems.push({ ...errorAt('file', error.message, written?.origin), path: ['extends'] });
  }
  return result;
}

/** The names under every `rule` key. */
function namedRules(node: SourceNode): unknown[] {
  if (node.kind === 'scalar') return [];
  if (node.kind === 'list') return node.items.flatMap(namedRules);
  return [...node.entries].flatMap(([key, { node: value }]) =>
    key === 'rule' && value.kind === 'scalar' ? [value.value] : namedRules(value),
  );
}

/** A misspelt name would not merge, but make a new rule that matches every URL. `roots` begins with the spider's. */
function misspeltRules(roots: MapNode[]): LocatedProblem[] {
  const named = new Set(roots.flatMap(namedRules));
  const rulesByFile = roots.map((root) => childOf(root, 'rules')).map((rules) => (rules ? itemsOf(rules) : []));
  return rulesByFile.flatMap((rules, depth) => {
    const inherited = rulesByFile
      .slice(depth + 1)
      .flat()
      .map(nameOf)
      .filter((name) => typeof name === 'string');
    return rules.flatMap((rule): LocatedProblem[] => {
      const name = nameOf(rule);
      if (typeof name !== 'string' || inherited.includes(name) || named.has(name) || childOf(rule, 'match')) return [];
      const hint = didYouMean(name, inherited);
      const message = `no parent has a rule \`${name}\`, so this is a new rule for every URL${hint}`;
      return hint ? [{ ...errorAt('value', message, childOf(rule, 'name')?.origin), severity: 'warning' }] : [];
    });
  });
}

/** The whole spider. It has no tree if a parent cannot be read as one. */
export function withParents(own: ParseResult, parents: readonly ParentFile[]): ParseResult {
  if (parents.length === 0) return own;
  const files = [own, ...parents.map(parseParent)];
  const problems = files.flatMap((parsed) => parsed.problems);
  const roots = files.flatMap(({ root }) => (root?.kind === 'map' ? root : []));
  if (roots.length < files.length) return { root: undefined, problems };
  return { root: roots.reduceRight(mergeSpiders), problems: [...problems, ...misspeltRules(roots)] };
}
