// Compiles a valid spider into the plan that the engine runs.
import { fieldNamesOf } from '../core/item.ts';
import { compileExtraction } from '../extract/compile.ts';
import type { ExtractionPlan } from '../extract/types.ts';
import { compileRender, type RenderPlan } from '../fetch/browser/compile.ts';
import { compileFetch, type FetchPlan } from '../fetch/compile.ts';
import type { StoredCookie } from '../fetch/cookies.ts';
import { compileLogin, type LoginPlan } from '../fetch/login/compile.ts';
import type { LoginTraces } from '../fetch/login/login.ts';
import { compileExpect, type Expectations } from '../history/expect.ts';
import { compileGuard, type GuardPlan } from '../history/guard-plan.ts';
import { compileOnce, type OncePlan } from '../history/once.ts';
import { compileMonitors } from '../monitor/compile.ts';
import type { MonitorPlan } from '../monitor/types.ts';
import { compileOutputs } from '../outputs/compile.ts';
import type { OutputPlan } from '../outputs/types.ts';
import { compilePipeline } from '../pipeline/compile.ts';
import type { Pipeline } from '../pipeline/types.ts';
import { type SpiderContext, SpiderPath } from '../spec/spider-path.ts';
import { compileStarts, type StartPlan } from '../starts/compile.ts';
import { compileCanonical } from '../urls/canonical.ts';
import { compileScope, type ScopePlan } from '../urls/scope.ts';
import { checkUnplannedKeys } from './keys.ts';
import { compileLookups, type LookupPlan, readLookupFiles } from './lookups.ts';
import { compileSettings, type Settings } from './settings.ts';

/** What reading the look-ups leaves to the crawl. A token is often good only with the cookies that came with it. */
export interface Session {
  cookies: StoredCookie[];
  login: LoginTraces | undefined;
  /** In milliseconds since 1970. */
  lastRequestAt: number;
  /** How many requests the look-ups took. */
  requests: number;
}

/** A spider as closures, built once before the first request. */
export interface Plan {
  context: SpiderContext;
  settings: Settings;
  /** The look-ups that must still be read. Once they are, the spider is planned again with their values. */
  lookups: LookupPlan[];
  session?: Session | undefined;
  /** Why they could not be read. A run with this plan fails before its first request. */
  lookupFailure?: Error;
  /** In a resumed run: whether a deny rule that the spider has gained meanwhile is the first to match a URL. */
  isNewlyDenied?: (url: string) => boolean;
  starts: StartPlan;
  scope: ScopePlan;
  canonical: Awaited<ReturnType<typeof compileCanonical>>;
  fetch: FetchPlan;
  extraction: ExtractionPlan;
  /** By the index of the rule. */
  once: ReadonlyMap<number, OncePlan>;
  pipeline: Pipeline;
  outputs: OutputPlan[];
  expect: Expectations;
  guard: GuardPlan | undefined;
  monitors: MonitorPlan[];
  login: LoginPlan | undefined;
  /** By the index of the rule. */
  render: ReadonlyMap<number, RenderPlan>;
}

/** Has each stage compile its part of the spider. Problems are reported at `root`. */
export async function compilePlan(root: SpiderPath): Promise<Plan> {
  const spiderPath = new SpiderPath({ ...root.context, tables: { ...root.context.tables } }, root.report);
  await readLookupFiles(spiderPath);
  const starts = await compileStarts(spiderPath);
  const extraction = await compileExtraction(spiderPath);
  const pipeline = await compilePipeline(extraction.shapes, spiderPath);
  const fields = fieldNamesOf(pipeline.shapes);
  await checkUnplannedKeys(spiderPath);
  return {
    context: spiderPath.context,
    settings: compileSettings(spiderPath),
    lookups: await compileLookups(starts, spiderPath),
    starts,
    scope: compileScope(starts.origins, spiderPath),
    canonical: await compileCanonical(spiderPath),
    fetch: compileFetch(spiderPath),
    extraction,
    once: compileOnce(extraction, spiderPath),
    pipeline,
    outputs: compileOutputs(pipeline.shapes, spiderPath),
    expect: compileExpect(fields, extraction.statNames, spiderPath.at('expect')),
    guard: compileGuard(fields, spiderPath.at('guard')),
    monitors: await compileMonitors(spiderPath),
    login: compileLogin(spiderPath),
    render: compileRender(spiderPath),
  };
}
