// The benchmark of distributed runs. docs/reference/scaling.md describes the method.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { BenchError, describeMachine, findSavedPages, findTools } from '../machine.mjs';
import { DEFAULT_RUNS, stopChildren } from '../measure.mjs';
import { measureScaling } from './scaling.mjs';
import { measureShare } from './share.mjs';

const PARTS = { share: measureShare, scaling: measureScaling };

const USAGE = `Usage: npm run bench:cluster -- [share] [scaling] [--pages FOLDER] [--runs N]

  share           The CPU time of \`crawl run --redis\`, as a share of that of a local run
  scaling         The gain from 1, 2 and 4 workers, and the size of the state

  --pages FOLDER  Saved .html pages, on which share is measured too
  --runs N        Runs of each kind for share (default: ${DEFAULT_RUNS})

Exit code: 0 if the targets are met, 1 if not, 2 if the benchmark could not run.`;

function readCommandLine() {
  let parsed;
  try {
    const options = { pages: { type: 'string' }, runs: { type: 'string', default: String(DEFAULT_RUNS) } };
    parsed = parseArgs({ options, allowPositionals: true });
  } catch (error) {
    throw new BenchError(`${error.message}\n\n${USAGE}`);
  }
  const { values, positionals } = parsed;
  if (!positionals.every((name) => Object.hasOwn(PARTS, name)) || !/^[1-9]\d*$/.test(values.runs))
    throw new BenchError(USAGE);
  return {
    names: positionals.length > 0 ? positionals : Object.keys(PARTS),
    savedPages: values.pages === undefined ? undefined : findSavedPages(values.pages),
    runs: Number(values.runs),
  };
}

async function main() {
  const options = readCommandLine();
  const tools = findTools(['time', ...(options.savedPages ? ['nginx', 'openssl'] : [])]);
  console.log(describeMachine(tools));
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-cluster-'));
  process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143));
  process.on('exit', () => {
    stopChildren();
    fs.rmSync(folder, { recursive: true, force: true });
  });
  const verdicts = [];
  for (const name of options.names) verdicts.push(await PARTS[name]({ ...options, tools, folder }));
  return verdicts.every(Boolean) ? 0 : 1;
}

process.exit(
  await main().catch((error) => {
    console.error(error instanceof BenchError ? error.message : error);
    return 2;
  }),
);
