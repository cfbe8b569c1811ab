// Stops a command on SIGINT or SIGTERM.

const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 } as const;
/** After a second signal, the time that files get to be left whole. The state is safe without it. */
const LAST_WAIT_MS = 700;
/** A Ctrl-C under npm arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 30;

export interface SignalWatch {
  /** The exit code that the first signal calls for, if one came. */
  readonly exitCode: number | undefined;
}

/** The first SIGINT or SIGTERM stops gracefully, and a second one at once. */
export function stopOnSignals(stop: (how: { now: boolean }) => void): SignalWatch {
  const watch: { exitCode: number | undefined } = { exitCode: undefined };
  let firstAt = 0;
  for (const [signal, code] of Object.entries(EXIT_CODES)) {
    process.on(signal, () => {
      if (watch.exitCode === undefined) {
        [watch.exitCode, firstAt] = [code, performance.now()];
        stop({ now: false });
      } else if (!process.env.npm_command || performance.now() - firstAt > ECHO_MS) {
        stop({ now: true });
        setTimeout(() => process.exit(watch.exitCode), LAST_WAIT_MS).unref();
      }
    });
  }
  return watch;
}
