// Fills in what version 2 of the state knows of a run, for the runs that version 1 stored.
import type { Database } from './database.ts';
import { ReadPages } from './read-pages.ts';

/** The parts of a version 1 record that are read here. */
interface OldRun {
  number: number;
  reason?: string;
  params: object;
  firstSeq: number;
  lastSeq: number;
  counters: { items: number; skipped: Record<string, number>; dropped: Record<string, number> };
}

const LOST_FAILURE = `reason IN ('connection', 'tls', 'proxy', 'timeout', 'bad_response', 'bad_encoding', 'http_408',
  'http_429', 'robots_unreachable', 'retry_after') OR reason GLOB 'http_5??'`;

/** The journal's URLs are the only record that version 1 has of the pages that a run read. */
function addReadPages(database: Database, run: OldRun): void {
  const pages = new ReadPages(database);
  const sql = "SELECT json_group_array(DISTINCT url) FROM journal WHERE seq > ? AND seq <= ? AND kind = 'item'";
  for (let after = run.firstSeq; after < run.lastSeq; after += 10_000) {
    const urls = database.value<string>(sql, [after, Math.min(after + 10_000, run.lastSeq)]) ?? '[]';
    for (const url of JSON.parse(urls)) pages.add(url);
    pages.save(run);
  }
}

/** Marks each run as inherited, counts what it lost, and decides whether it was complete. */
export function judgeOldRuns(database: Database): void {
  database.exec(`UPDATE failures SET lost = 1 WHERE ${LOST_FAILURE}`);
  const lastComplete = new Map<string, OldRun>();
  let newest: OldRun | undefined;
  for (const [text] of database.rows<[string]>('SELECT record FROM runs ORDER BY number')) {
    const run: OldRun = JSON.parse(text);
    const { items, skipped, dropped } = run.counters;
    const params = JSON.stringify(Object.entries(run.params).sort());
    const lost = database.value<number>('SELECT count(*) FROM failures WHERE run = ? AND lost', [run.number]) ?? 0;
    const wasRefused = Object.keys(dropped).some((reason) => reason.startsWith('refused by '));
    const hasFewerItems = !skipped.once && !dropped.once && items * 2 < (lastComplete.get(params)?.counters.items ?? 0);
    const complete = run.reason === 'done' && lost === 0 && !wasRefused && !hasFewerItems;
    if (complete) lastComplete.set(params, run);
    // Patched in SQL, so that large integers in the record keep their digits.
    const patch = JSON.stringify({ isInherited: true, complete, losses: lost > 0 ? { page: lost } : undefined });
    database.run('UPDATE runs SET record = json_patch(record, ?) WHERE number = ?', [patch, run.number]);
    newest = run;
  }
  for (const run of new Set([...lastComplete.values(), newest])) if (run) addReadPages(database, run);
}
