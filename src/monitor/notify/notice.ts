// Decides whether a run's end calls for a notice, and composes it.
import fs from 'node:fs/promises';
import path from 'node:path';
import { messageOf } from '../../core/errors.ts';
import { mapStrings } from '../../core/json.ts';
import type { RunSummary } from '../../core/summary.ts';
import { printable } from '../../core/terminal.ts';
import { TROUBLESHOOTING_PAGE, whatToRead } from '../../core/troubleshooting.ts';
import { formatSize } from '../../core/units.ts';
import { retrying } from '../../net/services/retry.ts';
import type { TemplateValues } from '../../spec/template.ts';
import { NO_RUN, statisticsLines, summaryLines } from '../summary-text.ts';
import type { FinishMonitor, MonitorContext } from '../types.ts';
import { changeLists, changeTotals } from './change-text.ts';
import type { Changes } from './changes.ts';
import { Outbox } from './outbox.ts';
import { waitingOutPauses } from './rate-limits.ts';

const PAUSES_MS = [500, 1500];
/** Mail servers commonly refuse a message of over 25 MB, and encoding adds a third. */
const LARGEST_ATTACHMENT = 15 * 2 ** 20;

type Trigger = 'finish' | 'failure' | 'guard' | 'warning' | 'change';

/** What there is to say of a run that has ended. */
export interface NoticeMessage {
  summary: RunSummary;
  /** Only for a notice with `on: change`. */
  changes?: Changes;
  headline: string;
  /** Plain text that begins with the headline. */
  text: string;
  values: TemplateValues;
  /** The guard's CSV. */
  attachment?: { name: string; content: Buffer };
}

export interface DeliveryContext
  extends Pick<MonitorContext, 'allowPrivateNetwork' | 'allowAddresses' | 'signal' | 'allowPause'> {
  /** Makes one exchange with a server, up to three times while it fails in a way that may pass. */
  attempt<T>(exchange: () => Promise<T>): Promise<T>;
}

export type SendNotice = (message: NoticeMessage, delivery: DeliveryContext) => Promise<void>;

/** A stopped run sends no notice until it has been resumed and has ended. */
function triggersOf({ status, guard_report, warnings }: RunSummary): Trigger[] {
  if (status === 'interrupted') return [];
  const triggers: Trigger[] = [status === 'failed' ? 'failure' : 'finish'];
  if (guard_report !== undefined) triggers.push('guard');
  if (warnings.length > 0) triggers.push('warning');
  return triggers;
}

async function readGuardReport({ guard_report: file, spider, run }: RunSummary) {
  if (file === undefined) return { notes: [] };
  const note = `The guard found too many changes. They are in ${file}`;
  try {
    const { size } = await fs.stat(file);
    if (size > LARGEST_ATTACHMENT) return { notes: [`${note}, which at ${formatSize(size)} is too large to attach.`] };
    return {
      notes: [`${note}.`],
      attachment: { name: `${spider}-${run}-guard.csv`, content: await fs.readFile(file) },
    };
  } catch (error) {
    return { notes: [`${note}, which could not be read: ${messageOf(error)}`] };
  }
}

async function compose(
  ended: RunSummary,
  changes: Changes | undefined,
  { scrapingRules, conceal }: MonitorContext,
  { isLate = false } = {},
): Promise<NoticeMessage> {
  const summary = mapStrings(ended, conceal);
  const { notes, attachment } = await readGuardReport(ended);
  const [outcome = '', ...details] = summaryLines(summary, scrapingRules);
  const totals = changes && changeTotals(changes);
  const headline = totals ? `${summary.spider}: ${totals}` : outcome;
  const lists = changes ? changeLists(changes) : [];
  // The reader is on another machine, so the page has no whole path here.
  const help = `${whatToRead(summary.warnings, TROUBLESHOOTING_PAGE)}, which comes with spiderfile.`;
  const ending = [...(changes ? [outcome] : []), ...details, ...notes, ...(summary.warnings.length > 0 ? [help] : [])];
  const delay = isLate ? [`This notice is late. Its run ended at ${summary.ended_at}.`] : [];
  const text = [[headline], delay, ...lists, ending, summary.run === NO_RUN ? [] : statisticsLines(summary)]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n');
  const { status, reason, pages, items, failed, complete, lost } = summary;
  const warnings = summary.warnings.map(({ message }) => printable(message)).join('\n');
  const texts = {
    warnings,
    changes: totals ? [`${totals}:`, ...lists.flat()].join('\n') : '',
    headline,
    summary: text,
  };
  const values = { run: { status, reason, pages, items, failed, complete, lost, ...texts } };
  return { summary, changes, headline, text, values, attachment };
}

interface NoticePlan {
  label: string;
  load(): Promise<SendNotice>;
  /** Given if it has `on: change`. */
  outboxName: string | undefined;
}

async function deliver({ load, label }: NoticePlan, message: NoticeMessage, context: MonitorContext): Promise<void> {
  const { allowPrivateNetwork, allowAddresses, signal, allowPause } = context;
  const patiently = waitingOutPauses(label, context);
  const attempt: DeliveryContext['attempt'] = (exchange) => retrying(() => patiently(exchange), signal, PAUSES_MS);
  const send = await load();
  await send(message, { allowPrivateNetwork, allowAddresses, signal, allowPause, attempt });
}

/** Sends what earlier runs could not, oldest first, up to the first failure. */
async function deliverLate(plan: NoticePlan, outbox: Outbox, before: number, context: MonitorContext): Promise<void> {
  const { events, conceal } = context;
  for (const run of outbox.runs().filter((number) => number < before)) {
    const { summary, changes } = outbox.read(run);
    await deliver(plan, await compose(summary, changes, context, { isLate: true }), context);
    outbox.remove(run);
    events.emit('log', { level: 'info', message: conceal(`${plan.label} about run ${summary.run} was sent late.`) });
    context.allowPause(0);
  }
}

/** Puts this run's changes into the outbox, and sends those that wait there from earlier runs. */
async function catchUp(plan: NoticePlan, ended: RunSummary, context: MonitorContext) {
  const { label, outboxName } = plan;
  if (ended.status !== 'finished' || outboxName === undefined) return undefined;
  const found = await context.changes?.();
  if (!found) return undefined;
  // Comparing large runs takes time, which is not the server's.
  context.allowPause(0);
  const { changes, runNumber } = found;
  const outbox = new Outbox(path.join(found.unsentDir, outboxName));
  try {
    const dropped = changes ? outbox.add(runNumber, { summary: mapStrings(ended, context.conceal), changes }) : 0;
    if (dropped > 0) context.warn(`${label} has too many unsent messages, so the oldest is dropped.`);
    await deliverLate(plan, outbox, runNumber, context);
  } catch (error) {
    // This run's own message may still get through.
    context.warn(`${label} has unsent changes, which the next run tries again: ${messageOf(error)}`);
  }
  return changes && { changes, markSent: () => outbox.remove(runNumber) };
}

/** Sends one message once the run has ended, if it ended in one of these ways. */
export function noticeAtEnd(wanted: readonly Trigger[], plan: NoticePlan, context: MonitorContext): FinishMonitor {
  const { events, conceal } = context;
  let ended: RunSummary | undefined;
  events.on('end', (summary) => {
    ended = summary;
  });
  return async () => {
    if (!ended) return;
    const news = await catchUp(plan, ended, context);
    if (!news && !triggersOf(ended).some((trigger) => wanted.includes(trigger))) return;
    if (ended.reason === 'incomplete' && context.isKnownIncomplete) return;
    await deliver(plan, await compose(ended, news?.changes, context), context).catch((error: unknown) => {
      if (news) context.warn(`${plan.label} is kept with its changes, and the next run tries it again.`);
      throw error;
    });
    news?.markSent();
    events.emit('log', { level: 'info', message: conceal(`${plan.label} was sent.`) });
  };
}
