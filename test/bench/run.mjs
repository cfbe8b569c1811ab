// The benchmark. docs/internals/performance.md describes the method.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { BenchError, describeMachine, findSavedPages, findTools } from './machine.mjs';
import { stopChildren } from './measure.mjs';
import { PEER_NAMES } from './programs.mjs';
import { printTable } from './report.mjs';
import { frontier } from './workloads/frontier.mjs';
import { hosts } from './workloads/hosts.mjs';
import { postgres, python } from './workloads/manuals.mjs';
import { parsers } from './workloads/parsers.mjs';
import { real } from './workloads/real.mjs';
import { validate } from './workloads/validate.mjs';

const WORKLOADS = { postgres, python, real, frontier, hosts, validate, parsers };

const USAGE = `Usage: npm run bench -- [WORKLOAD...] [--pages FOLDER] [--runs N] [--peers LIST] [--only-ours] [--small]

${Object.entries(WORKLOADS)
  .map(([name, { title }]) => `  ${name.padEnd(15)} ${title}`)
  .join('\n')}

  --pages FOLDER  Saved .html pages, which real needs and parsers also reads
  --runs N        Runs of each program (default: 3, but 1 of the million pages and 21 of validate)
  --peers LIST    The peers to run, with commas between (default: ${PEER_NAMES.join(',')})
  --only-ours     Leave out all the peers
  --small         A smoke test: small sites, one run, and no verdict on speed or memory

Exit code: 0 if all that was judged is met, 1 if not, 2 if the benchmark could not run.`;

function readCommandLine() {
  const flag = { type: 'boolean', default: false };
  const text = { type: 'string' };
  const options = {
    pages: text,
    runs: text,
    peers: text,
    'only-ours': flag,
    small: flag,
    help: { ...flag, short: 'h' },
  };
  let parsed;
  try {
    parsed = parseArgs({ options, allowPositionals: true });
  } catch (error) {
    throw new BenchError(`${error.message}\n\n${USAGE}`);
  }
  const { values, positionals } = parsed;
  const unknown = positionals.find((name) => !Object.hasOwn(WORKLOADS, name));
  if (unknown !== undefined) throw new BenchError(`There is no workload "${unknown}".\n\n${USAGE}`);
  if (values.runs !== undefined && !/^[1-9]\d*$/.test(values.runs))
    throw new BenchError(`--runs takes a whole number above 0, not "${values.runs}".`);
  const peers = values.peers?.toLowerCase().split(',') ?? PEER_NAMES;
  const unknownPeer = peers.find((name) => !PEER_NAMES.includes(name));
  if (unknownPeer !== undefined) throw new BenchError(`There is no peer "${unknownPeer}".\n\n${USAGE}`);
  if (positionals.includes('real') && values.pages === undefined)
    throw new BenchError('The workload real needs a folder of saved pages: --pages FOLDER');
  const possible = Object.keys(WORKLOADS).filter((name) => name !== 'real' || values.pages !== undefined);
  return {
    names: positionals.length > 0 ? [...new Set(positionals)] : possible,
    savedPages: values.pages === undefined ? undefined : findSavedPages(values.pages),
    runs: values.runs ? Number(values.runs) : values.small ? 1 : undefined,
    peerNames: values['only-ours'] ? [] : peers,
    small: values.small,
    help: values.help,
  };
}

function makeScratch() {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-bench-'));
  process.on('exit', () => {
    stopChildren();
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => process.exit(128 + os.constants.signals[signal]));
  return scratch;
}

/** A result is `{ target, measured, met }`. One that `isSpeed` means something only at full size. */
function verdictOf({ met, isSpeed }, { small }) {
  if (met === undefined || (isSpeed && small)) return 'not judged';
  return met ? 'met' : 'MISSED';
}

async function main() {
  const options = readCommandLine();
  if (options.help) return console.log(USAGE);
  const tools = findTools(options.names.flatMap((name) => WORKLOADS[name].needs(options)));
  console.log(describeMachine(tools));
  const scratch = makeScratch();
  const rows = [];
  for (const name of options.names) {
    console.log(`\n${name}: ${WORKLOADS[name].title}${options.small ? ' (made small)' : ''}`);
    const folder = path.join(scratch, name);
    fs.mkdirSync(folder);
    const results = await WORKLOADS[name].run({ ...options, tools, folder }).catch((error) => {
      if (!(error instanceof BenchError)) throw error;
      console.error(error.message);
      return [{ target: 'Runs to its end', measured: 'see above', met: false }];
    });
    rows.push(...results.map((result) => [name, result.target, result.measured, verdictOf(result, options)]));
  }
  printTable(['Workload', 'Target', 'Measured', 'Verdict'], rows);
  if (rows.some((row) => row.at(-1) === 'MISSED')) process.exitCode = 1;
}

await main().catch((error) => {
  console.error(error instanceof BenchError ? error.message : error);
  process.exit(2);
});
