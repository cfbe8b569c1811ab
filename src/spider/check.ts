// Validates a parsed spider: first against the schema, then by compiling it.
import {
  type KeyPath,
  type Problem,
  type Resource,
  type Scalar,
  type SpiderContext,
  SpiderPath,
} from '../spec/spider-path.ts';
import { compilePlan, type Plan } from './compile.ts';
import { isError } from './diagnostics.ts';
import { resolveParams } from './params.ts';
import { withoutCascadingErrors } from './schema/cascading-errors.ts';
import { conform } from './schema/conform.ts';
import { isSpider, SPIDER_SCHEMA } from './schema/schema.ts';
import { childOf, errorAt, type LocatedProblem, MOST_REPORTED, originOf, type SourceNode } from './source.ts';

export interface CheckResult {
  problems: LocatedProblem[];
  /** Not to be run if there are errors. Absent if compiling could not start. */
  plan?: Plan;
  resources: Resource[];
}

const NEWEST_VERSION = SPIDER_SCHEMA.properties?.version?.maximum ?? 1;

export function locate(root: SourceNode, problem: Problem, spellings?: ReadonlyMap<string, string>): LocatedProblem {
  const asWritten = (step: KeyPath[number], index: number) =>
    spellings?.get(problem.path.slice(0, index + 1).join('\n')) ?? step;
  const path = problem.path.map(asWritten);
  return { ...problem, path, origin: originOf(root, path, problem.part) };
}

/** The schema, then compilation of whatever is valid, so that one pass finds every problem. */
export async function checkSpider(
  root: SourceNode,
  given: Readonly<Record<string, Scalar>>,
  location: Pick<SpiderContext, 'file' | 'dir' | 'cwd' | 'tables'>,
): Promise<CheckResult> {
  const refuse = (problem: LocatedProblem) => ({ problems: [problem], resources: [] });
  if (root.kind !== 'map')
    return refuse(errorAt('schema', 'a spider is a map with the keys `name`, `start_urls` and `rules`', root.origin));
  const version = childOf(root, 'version');
  if (version?.kind === 'scalar' && Number(version.value) > NEWEST_VERSION) {
    const message = `this spider is in format version ${version.value}, and this program reads version ${NEWEST_VERSION}; upgrade spiderfile`;
    return refuse(errorAt('schema', message, version.origin));
  }
  const { value: spider, problems, invalidParts, spellings, keyOrders } = conform(root);
  if (invalidParts.length > MOST_REPORTED) return { problems, resources: [] };
  if (!isSpider(spider)) {
    const instancePath = isSpider.errors?.[0]?.instancePath ?? '';
    const origin = originOf(root, instancePath.split('/').slice(1), 'value');
    return problems.some(isError)
      ? { problems, resources: [] }
      : refuse(errorAt('schema', 'this value is not allowed here', origin));
  }
  const params = resolveParams(spider, given, problems);
  const date = new Date().toISOString().slice(0, 10);
  const run = { id: `${date.replaceAll('-', '')}-000000-0000`, date };
  const spiderPath = new SpiderPath({ ...location, spider, params, secrets: {}, run, keyOrders });
  const plan = await compilePlan(spiderPath);
  const compileProblems = withoutCascadingErrors(spiderPath.report.problems, invalidParts).map((found) =>
    locate(root, found, spellings),
  );
  return { problems: [...problems, ...compileProblems], plan, resources: spiderPath.report.resources };
}
