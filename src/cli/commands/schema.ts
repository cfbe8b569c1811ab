// `crawl schema` prints the JSON Schema of a spider file.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import type { Command } from 'commander';
import { examples } from '../help.ts';

export function register(program: Command): void {
  program
    .command('schema')
    .description('print the JSON Schema of spider files, which editors use for hints and checks')
    .addHelpText('after', examples('crawl schema > spider.schema.json'))
    .action(() => {
      process.stdout.write(fs.readFileSync(createRequire(import.meta.url).resolve('#schema')));
    });
}
