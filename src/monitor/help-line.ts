// Points from printed warnings to the troubleshooting page on this machine.
import { createRequire } from 'node:module';
import path from 'node:path';
import { TROUBLESHOOTING_PAGE, whatToRead } from '../core/troubleshooting.ts';
import type { RunWarning } from '../core/warnings.ts';

/** One line, or none without warnings. Its path is whole, since the package may be installed anywhere. */
export function helpLines(warnings: readonly RunWarning[]): string[] {
  if (warnings.length === 0) return [];
  const packageFolder = path.dirname(createRequire(import.meta.url).resolve('#package'));
  return [whatToRead(warnings, path.join(packageFolder, TROUBLESHOOTING_PAGE))];
}
