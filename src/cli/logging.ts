// The logging flags, and the printing of diagnostics and errors as text or JSON.
import { type Command, Option } from 'commander';
import { CrawlError, messageOf, UsageError } from '../core/errors.ts';
import { painter } from '../core/terminal.ts';
import type { LogLevel } from '../monitor/events.ts';
import { LOG_LEVELS } from '../monitor/log/entries.ts';
import { jsonLine } from '../monitor/log/json.ts';
import { type Diagnostic, formatDiagnostic, SpiderError } from '../spider/diagnostics.ts';

export interface LogFlags {
  quiet?: boolean;
  logLevel?: LogLevel;
  logFormat: 'text' | 'json';
}

export const levelOf = ({ logLevel, quiet }: LogFlags): LogLevel => logLevel ?? (quiet ? 'warning' : 'info');

function printJson(level: LogLevel, message: string, details?: object): void {
  process.stderr.write(jsonLine({ level, event: 'message', message, details }));
}

export function printDiagnostics(diagnostics: readonly Diagnostic[], format: LogFlags['logFormat']): void {
  for (const diagnostic of diagnostics) {
    const { severity, message, file, line, column, code } = diagnostic;
    if (format === 'json') printJson(severity, message, { file, line, column, code });
    else process.stderr.write(`${formatDiagnostic(diagnostic, painter(process.stderr))}\n`);
  }
}

export function addLogOptions(command: Command): void {
  command
    .option('-q, --quiet', 'show only warnings and errors')
    .addOption(new Option('--log-level <level>', 'show messages of this level and above').choices(LOG_LEVELS))
    .addOption(
      new Option('--log-format <format>', 'the format of the messages on standard error')
        .choices(['text', 'json'])
        .default('text'),
    );
  // An error in an earlier argument is reported before this option has been read.
  if (/\0--log-format[\0=]json\0/.test(`${process.argv.join('\0')}\0`))
    command.configureOutput({ outputError: (text) => printJson('error', text.replace(/^error: /, '').trim()) });
}

function printFailure(error: unknown): void {
  process.exitCode = error instanceof UsageError ? 2 : 1;
  if (error instanceof SpiderError) printDiagnostics(error.diagnostics, 'json');
  else printJson('error', messageOf(error), error instanceof CrawlError ? {} : { stack: Object(error).stack });
}

/** Does a command's work so that even its errors, and Node's own warnings, are lines of JSON. */
export async function withJsonErrors(work: () => Promise<void>): Promise<void> {
  process.removeAllListeners('warning').on('warning', ({ message }) => printJson('warning', message));
  process.on('uncaughtException', (error) => {
    printFailure(error);
    process.exit();
  });
  await work().catch(printFailure);
}
