// Makes a checkout ready to run: installs if node_modules is absent or stale, then builds. Silent unless it fails.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

const readJson = (file) => (fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : undefined);

function isInstalled() {
  const locked = Object.entries(readJson('package-lock.json').packages);
  return locked.every(
    ([folder, { version, optional }]) => !folder || optional || readJson(`${folder}/package.json`)?.version === version,
  );
}

function run(command, args, options) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { encoding: 'utf8', ...options });
  if (status === 0) return;
  process.stderr.write(error ? `${error.message}\n` : stdout + stderr);
  process.exit(status ?? 1);
}

if (!isInstalled()) {
  process.stderr.write('Installing dependencies…\n');
  // The build tools are needed even where NODE_ENV is `production`. On Windows, npm is a batch file.
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  run('npm', args, { shell: process.platform === 'win32' });
}
run(process.execPath, ['scripts/build.mjs']);
