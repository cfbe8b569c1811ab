#!/usr/bin/env node
// The entry point of `crawl`, which loads the named command and turns errors into exit codes.
import { Command, CommanderError } from 'commander';
import { CrawlError, codeOf, UsageError } from '../core/errors.ts';
import { printableLines } from '../core/terminal.ts';
import { VERSION } from '../core/version.ts';
import { furtherHelp } from './help.ts';

type CommandModule = { register(program: Command): void };

/** Each has a file in commands/. Only the one that is named is loaded; help loads them all. */
const COMMANDS = [
  'run',
  'validate',
  'try',
  'test',
  'new',
  'repair',
  'schema',
  'export',
  'diff',
  'forget',
  'status',
  'control',
  'serve',
  'worker',
  'cloud',
];

// Whoever reads our output may stop early, as `head` does.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') process.exitCode ||= 1;
  });
}

const program = new Command('crawl')
  .description('Crawls websites and scrapes data from them. You describe each crawl in a YAML file, called a spider.')
  .version(VERSION)
  .addHelpText('after', furtherHelp)
  .exitOverride();
const named = process.argv[2] ?? '';
for (const name of COMMANDS.includes(named) ? [named] : COMMANDS) {
  const command: CommandModule = await import(`./commands/${name}.ts`);
  command.register(program);
}

/** What to do about the mistakes that commander only names. */
const ADVICE: Record<string, string> = {
  'commander.excessArguments': 'Put quotes around a value or a file name that has spaces, as in name="Blue kettle".',
  'commander.unknownOption': `\`crawl ${named} --help\` lists the options.`,
};

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    const advice = COMMANDS.includes(named) ? ADVICE[error.code] : undefined;
    if (advice) process.stderr.write(`${advice}\n`);
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof CrawlError) {
    process.stderr.write(`${printableLines(error.message)}\n`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } else throw error;
}
