// Runs a program and takes the wall time, CPU time and peak memory of its whole process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { BenchError } from './machine.mjs';

export const DEFAULT_RUNS = 3;

const running = new Set();

/** In a process group of its own, so that stopping it also stops the program that `time` runs. */
export function startChild(command, args, options) {
  // A proxy must not come between a program and the loopback servers.
  // Settings such as NODE_EXTRA_CA_CERTS add to the start of every Node process, which would flatter `validate`.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/_proxy$|^NODE_/i.test(name)));
  const child = spawn(command, args, { ...options, env, detached: true });
  child.once('spawn', () => running.add(child)).once('exit', () => running.delete(child));
  return child;
}

export function stopChildren() {
  for (const { pid } of running) process.kill(-pid, 'SIGKILL');
}

/** Runs in `folder`, which is emptied first. Gives seconds and megabytes. */
export async function measure({ name, command, exitCodes = [0] }, folder, tools) {
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder);
  const [usageFile, logFile] = [path.join(folder, 'usage.txt'), path.join(folder, 'log.txt')];
  const log = fs.openSync(logFile, 'w');
  const startedAt = performance.now();
  const args = ['--quiet', '--format=%U %S %M', `--output=${usageFile}`, ...command];
  const [code, signal] = await once(
    startChild(tools.time.path, args, { cwd: folder, stdio: ['ignore', log, log] }),
    'exit',
  );
  const wall = (performance.now() - startedAt) / 1000;
  fs.closeSync(log);
  if (!exitCodes.includes(code))
    throw new BenchError(`${name} ended with ${code ?? signal}:\n${fs.readFileSync(logFile, 'utf8').slice(-2000)}`);
  const [user, system, kilobytes] = fs.readFileSync(usageFile, 'utf8').split(' ').map(Number);
  return { wall, cpu: user + system, memory: kilobytes / 1024 };
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** The median of each figure, and the range of wall times. */
export function summarise(samples) {
  const of = (key) => samples.map((sample) => sample[key]);
  const medians = Object.fromEntries(Object.keys(samples[0]).map((key) => [key, median(of(key))]));
  return { ...medians, runs: samples.length, fastest: Math.min(...of('wall')), slowest: Math.max(...of('wall')) };
}
