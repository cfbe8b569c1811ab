// `crawl schema` prints the JSON Schema of a spider file.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import type { Command } from 'commander';

export function register(program: Command): void {
  program
    .command('schema')
    .description('print the JSON Schema of a spider file')
    .action(() => {
      process.stdout.write(fs.readFileSync(createRequire(import.meta.url).resolve('#schema')));
    });
}
