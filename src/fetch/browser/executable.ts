// Finds the Chromium or Chrome program on this machine.
import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../core/errors.ts';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'microsoft-edge'];
const OFF_PATH = [
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The user chooses the program, never the spider. */
export function findChromium(env: NodeJS.ProcessEnv): string {
  // A relative entry is below the working directory, where a spider may write.
  const folders = (env.PATH ?? process.env.PATH ?? '').split(path.delimiter).filter(path.isAbsolute);
  const onPath = (name: string) => folders.map((folder) => path.join(folder, name));
  const named = env.CRAWL_BROWSER;
  if (named) {
    const found = (path.basename(named) === named ? onPath(named) : [path.resolve(named)]).find(isProgram);
    if (found) return found;
    throw new UsageError(`CRAWL_BROWSER is \`${named}\`, which is no program; give the path of Chromium or Chrome.`);
  }
  const found = [...NAMES.flatMap(onPath), ...OFF_PATH.filter(path.isAbsolute)].find(isProgram);
  if (found) return found;
  throw new UsageError(
    '`render` needs Chromium or Chrome, and neither is on PATH. Install one (on Debian: `apt install chromium`), ' +
      'or set CRAWL_BROWSER to its path.',
  );
}
