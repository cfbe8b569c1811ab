// The text that `--help` shows below the options.
import { createRequire } from 'node:module';
import path from 'node:path';

export const examples = (...commands: string[]): string => `\nExamples:\n  ${commands.join('\n  ')}`;

/** The manual ships in the package, so its path depends on where that is installed. */
export function furtherHelp(): string {
  const packageDir = path.dirname(createRequire(import.meta.url).resolve('#package'));
  const manual = path.join(packageDir, 'docs', 'README.md');
  return `\nFor a command's options and examples, run \`crawl COMMAND --help\`.\nThe manual, with a tutorial, starts at ${manual}`;
}
