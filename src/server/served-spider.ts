// Starts, resumes and stops the runs of one served spider.
import type { ChildProcess } from 'node:child_process';
import { messageOf, UsageError } from '../core/errors.ts';
import { count, formatDuration } from '../core/units.ts';
import { runToContinue } from '../engine/run/run-choice.ts';
import { readControl, writeControl } from '../state/control.ts';
import { SpiderFolder } from '../state/folder.ts';
import { isLocked, LOCKED_EXIT_CODE } from '../state/lock.ts';
import type { RunRecord } from '../state/runs.ts';
import type { CatalogEntry, FileProblem } from './catalog.ts';
import { type ChildOptions, isAlive, startCrawl, stderrOf } from './child.ts';
import { INVALID_GRACE_MS, invalidFile, type ServerFailure, sendFailureNotice } from './failure-notice.ts';
import { saveNoticeSettings } from './notice-settings.ts';
import { type RunParams, withParams } from './params.ts';
import { type Launch, type PendingRuns, readPendingRuns, writePendingRuns } from './pending-runs.ts';
import { nextResume } from './resume-times.ts';
import type { StateStores } from './state-stores.ts';

/** A crawl that dies this often in a row is left until it is next due. */
const MOST_CRASHES = 3;
/** How long the crawl of an earlier server may take to lock its spider. Past that, its pid is taken to be another's. */
const START_UP_MS = 10_000;

export interface ServedSpiderOptions extends ChildOptions {
  stores: StateStores;
  log(message: string): void;
}

/** Runs one spider: on its schedule, one run at a time, and again where it was cut off. */
export class ServedSpider {
  readonly folder: SpiderFolder;
  /** Absent while the spider's file is invalid or gone. A crawl under way then goes on, and no other starts. */
  entry: CatalogEntry | undefined;
  /** Why its file is invalid, if it is. */
  problem: FileProblem | undefined;
  nextAt: number | undefined;
  /** Why the last crawl could not start, or was given up. */
  error: string | undefined;
  #pendingRuns: PendingRuns;
  #child: ChildProcess | undefined;
  #launchedAt = 0;
  /** It says where notices go, also once the file is invalid. */
  #lastValid: CatalogEntry | undefined;
  /** When to send the notice that the file is invalid. */
  #invalidNoticeAt: number | undefined;
  #crashes = 0;
  #isClosing = false;
  readonly #createdAt = Date.now();

  constructor(
    readonly name: string,
    private readonly options: ServedSpiderOptions,
  ) {
    this.folder = new SpiderFolder(options.stores.stateDir, name);
    this.#pendingRuns = readPendingRuns(this.folder);
  }

  get isWaiting(): boolean {
    return this.#pendingRuns.waiting === true;
  }

  /** Whether its file has been valid since the server started. */
  get wasValid(): boolean {
    return this.#lastValid !== undefined;
  }

  get hasChild(): boolean {
    return this.#child !== undefined;
  }

  /** Whether the server's crawl has begun its run. */
  get hasBegunRun(): boolean {
    return this.#runOfChild(this.#child?.pid) !== undefined;
  }

  /** Whether a run is under way, even one that was started by hand or by an earlier server. */
  get isBusy(): boolean {
    return this.hasChild || isLocked(this.folder);
  }

  update(entry: CatalogEntry | undefined, problem?: FileProblem): void {
    if (entry || this.entry) this.#invalidNoticeAt = entry ? undefined : Date.now() + INVALID_GRACE_MS;
    const before = this.entry;
    [this.entry, this.problem] = [entry, problem];
    this.#lastValid = entry ?? this.#lastValid;
    if (entry === before) return;
    this.#catchErrors(() => {
      this.#reschedule(before);
      if (entry) saveNoticeSettings(this.folder, entry.context);
    });
  }

  tick(): void {
    this.#catchErrors(() => {
      if (this.nextAt !== undefined && Date.now() >= this.nextAt) {
        this.nextAt = this.entry?.schedule?.nextAfter(Date.now());
        if (!this.isWaiting && this.isBusy) this.#log('a run is due, and waits for the one under way');
        this.#updatePending({
          waiting: true,
          scheduledThrough: this.entry?.schedule?.catchUp ? Date.now() : undefined,
        });
      }
      this.#advance();
    });
    if (!this.problem || Date.now() < (this.#invalidNoticeAt ?? Infinity)) return;
    this.#invalidNoticeAt = undefined;
    this.#notify(invalidFile(this.problem.message));
  }

  /** Starts a new run now. The spider must not be busy. */
  start(entry: CatalogEntry, params?: RunParams): void {
    this.#updatePending({ waiting: false, waitingParams: undefined, resume: undefined });
    this.#launch(entry, params, undefined);
  }

  /** Takes up the last run with its own params, whoever started it, unless the spider has changed. It must not be busy. */
  continue(entry: CatalogEntry): boolean {
    const ofRun = Object.entries(this.#latestRun()?.params ?? {}).map(([name, value]) => [name, String(value)]);
    return this.#resumeWith(entry, this.#pendingRuns.params) || this.#resumeWith(entry, Object.fromEntries(ofRun));
  }

  /** Stops the run under way for good, and drops the one that waits. */
  stop(run: RunRecord | undefined): void {
    this.#updatePending({ waiting: false, waitingParams: undefined, launch: undefined, resume: undefined });
    if (run) writeControl(this.folder, { run: run.id, stop: true });
    else this.#child?.kill('SIGTERM');
  }

  /** Stops the server's own crawl in a way that the next server takes up. A second call hurries it. */
  suspend(): void {
    this.#isClosing = true;
    this.#catchErrors(() => {
      const { launch } = this.#pendingRuns;
      if (!launch) return;
      const run = this.#child ? undefined : this.#runOf(launch);
      const inherited = run?.status === 'running' && isLocked(this.folder) ? run.pid : undefined;
      if (!this.#child && inherited === undefined) return;
      if (inherited !== undefined) process.kill(inherited, 'SIGTERM');
      this.#updatePending({ launch: { ...launch, suspended: true } });
    });
    this.#child?.kill('SIGTERM');
  }

  /** A spider that was not served for a while goes on from where its schedule stood, if it has `catch_up`. */
  #reschedule(before: CatalogEntry | undefined): void {
    const [old, schedule] = [before?.schedule, this.entry?.schedule];
    const { scheduledThrough: saved } = this.#pendingRuns;
    const now = Date.now();
    const from = !before && schedule?.catchUp ? Math.min(saved ?? now, now) : now;
    if (old?.cron !== schedule?.cron || old?.timezone !== schedule?.timezone) this.nextAt = schedule?.nextAfter(from);
    if (!before && this.nextAt !== undefined && this.nextAt <= now)
      this.#log(`the run of ${new Date(this.nextAt).toISOString()} was missed, and is made up for`);
    const scheduledThrough = schedule?.catchUp ? from : undefined;
    if (this.entry && scheduledThrough !== saved) this.#updatePending({ scheduledThrough });
  }

  /** Takes up the server's own run, with what it was started with. */
  #resume(entry: CatalogEntry): boolean {
    const isResumed = this.#resumeWith(entry, this.#pendingRuns.params);
    if (!isResumed) this.#log('the last run cannot go on, since it is over or the spider has changed');
    return isResumed;
  }

  #resumeWith(entry: CatalogEntry, params: RunParams | undefined): boolean {
    const state = this.options.stores.of(this.name);
    try {
      const run = state && runToContinue(state, withParams(entry, params).context, { resume: true });
      if (run) this.#launch(entry, params, run);
      return run !== undefined;
    } catch (error) {
      if (error instanceof UsageError) return false;
      throw error;
    }
  }

  /** Once the spider is free, resumes the run that was cut off or is incomplete, or starts the one that is due. */
  #advance(): void {
    const { entry } = this;
    const { launch, waiting, resume, params, waitingParams } = this.#pendingRuns;
    // An incomplete run gets one resume before a run that is due takes its place.
    const isResumeDue = resume !== undefined && (waiting ? resume.done === 0 : Date.now() >= resume.at);
    if (!entry || this.#isClosing || !(launch || waiting || isResumeDue) || this.isBusy) return;
    if (!launch) {
      if (isResumeDue) this.#resumeIncomplete(entry, resume.run);
      else this.start(entry, waitingParams);
      return;
    }
    const run = this.#runOf(launch);
    const isStarting = run?.pid !== launch.pid && Date.now() - this.#createdAt < START_UP_MS;
    if (isStarting && launch.pid !== undefined && isAlive(launch.pid)) return;
    if (!this.#wasCutOff(launch)) this.#endLaunch(run);
    else if (!run || !this.#resume(entry)) this.start(entry, params);
  }

  /** Someone may have resumed the run by hand since, or started another. */
  #resumeIncomplete(entry: CatalogEntry, number: number): void {
    const run = this.#latestRun();
    const isResumed = run?.number === number && run.reason === 'incomplete' && this.#resume(entry);
    if (!isResumed) this.#updatePending({ resume: undefined });
  }

  /** The server's crawl is over. If its run is incomplete, a resume is planned. */
  #endLaunch(run: RunRecord | undefined): void {
    const resume =
      run?.reason === 'incomplete' ? nextResume(run.number, this.#pendingRuns.resume, this.nextAt) : undefined;
    this.#updatePending({ launch: undefined, resume });
    if (resume)
      this.#log(`the run is incomplete, and is resumed within ${formatDuration(Math.max(0, resume.at - Date.now()))}`);
  }

  #latestRun(): RunRecord | undefined {
    return this.options.stores.of(this.name)?.runs.latest();
  }

  /** The launch's run, unless it never began or someone has since started another. */
  #runOf(launch: Launch): RunRecord | undefined {
    const run = this.#latestRun();
    return run && run.number === launch.run && [launch.pid, launch.resumedFrom].includes(run.pid) ? run : undefined;
  }

  /** In a container, the same pids come again after each restart. */
  #runOfChild(pid: number | undefined): RunRecord | undefined {
    const runs = this.options.stores.of(this.name)?.runs.all();
    return runs?.find((run) => run.pid === pid && run.heartbeatAt >= this.#launchedAt);
  }

  #wasCutOff(launch: Launch): boolean {
    const run = this.#runOf(launch);
    if (!run) return (this.#latestRun()?.number ?? 0) < launch.run;
    if (readControl(this.folder, run.id)?.stop) return false;
    const isOurStop = launch.suspended === true || run.pid !== launch.pid;
    return run.status === 'running' || (run.reason === 'stopped' && isOurStop);
  }

  #launch(entry: CatalogEntry, params: RunParams | undefined, resumed: RunRecord | undefined): void {
    if (!this.#pendingRuns.launch) this.#crashes = 0;
    this.#launchedAt = Date.now();
    this.options.stores.prepare(this.folder);
    const latest = this.#latestRun();
    const launch = { run: resumed?.number ?? (latest?.number ?? 0) + 1, resumedFrom: resumed?.pid };
    this.#updatePending({ launch, params });
    const child = startCrawl(withParams(entry, params), this.folder, resumed !== undefined, this.options);
    [this.#child, this.error] = [child, undefined];
    child.on('error', (error) => this.#giveUp(`the crawl could not start: ${messageOf(error)}`));
    child.on('close', (code, signal) => {
      this.#child = undefined;
      this.#catchErrors(() => this.#onExit(child.pid, code, signal));
    });
    this.#updatePending({ launch: { ...launch, pid: child.pid } });
    this.#log(resumed ? `resuming run ${resumed.id}` : 'starting a run');
  }

  #onExit(pid: number | undefined, code: number | null, signal: NodeJS.Signals | null): void {
    const ending = signal ?? `exit code ${code}`;
    const wasKilled = signal !== null;
    const { launch } = this.#pendingRuns;
    const run = this.#runOfChild(pid);
    if (run && run.status !== 'running') {
      const result = `${count(run.counters.items, 'item')} from ${count(run.counters.pages, 'page')}`;
      const error = run.error === undefined ? '' : `: ${run.error}`;
      this.#log(`run ${run.id} ${run.status} after ${formatDuration(run.durationMs)}, with ${result}${error}`);
      for (const { message } of run.warnings ?? []) this.#log(`warning: ${message}`);
    }
    if (!launch || launch.suspended) return;
    if (code === LOCKED_EXIT_CODE) {
      // Once the lock is free, a resume is tried again as it stands, and a new run whatever the holder did.
      const isPlanned = launch.run === this.#pendingRuns.resume?.run;
      if (launch.resumedFrom === undefined)
        this.#updatePending({ launch: undefined, waiting: true, waitingParams: this.#pendingRuns.params });
      else if (isPlanned) this.#updatePending({ launch: undefined });
      return;
    }
    if (run ? run.status === 'running' : wasKilled) {
      this.#log(`the crawl died (${ending})`);
      if (++this.#crashes < MOST_CRASHES) return;
      const error = `the crawl died ${MOST_CRASHES} times, and is not resumed again. ${stderrOf(this.folder)}`;
      this.#giveUp(error.trim(), run);
    }
    this.#endLaunch(run);
    if (!run && pid !== undefined && !wasKilled)
      this.#giveUp(`the crawl could not start: ${stderrOf(this.folder) || ending}`);
  }

  #updatePending(change: PendingRuns): void {
    this.#pendingRuns = { ...this.#pendingRuns, ...change };
    writePendingRuns(this.folder, this.#pendingRuns);
  }

  /** A full disk or damaged state drops this spider's pending runs, and stops no other spider. */
  #catchErrors(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#pendingRuns = {};
      this.#giveUp(messageOf(error));
    }
  }

  /** A failure that no crawl is there to tell of. */
  #giveUp(error: string, run?: RunRecord): void {
    this.#fail(error);
    this.#notify({ error: `\`crawl serve\` reports: ${error}`, run });
  }

  #notify(failure: ServerFailure): void {
    const log = (message: string) => this.#log(message);
    if (!this.#lastValid) return;
    const { allowPrivateNetwork, allowAddresses } = this.options;
    const { context } = withParams(this.#lastValid, this.#pendingRuns.params);
    sendFailureNotice(context, failure, { allowPrivateNetwork, allowAddresses, log }).catch((error) =>
      log(messageOf(error)),
    );
  }

  #fail(error: string): void {
    this.error = error;
    this.#log(error);
  }

  #log(message: string): void {
    this.options.log(`${this.name}: ${message}`);
  }
}
