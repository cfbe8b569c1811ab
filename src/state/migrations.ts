// The tables of the state database, version by version.
import type { Migration } from './database.ts';
import { judgeOldRuns } from './version-2.ts';

/**
 * The state format. Entry n leads from version n to n + 1, and never changes once it is released.
 * Only the newest run can be continued, so the tables of work under way have no column for the run.
 */
export const MIGRATIONS: readonly Migration[] = [
  `
  CREATE TABLE runs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    record TEXT NOT NULL
  );
  CREATE TABLE journal (
    seq INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    rules TEXT NOT NULL,
    url TEXT NOT NULL,
    data TEXT NOT NULL,
    body BLOB
  );
  CREATE TABLE failures (
    run INTEGER NOT NULL,
    url TEXT NOT NULL,
    reason TEXT NOT NULL,
    message TEXT NOT NULL,
    referrer TEXT,
    queued TEXT NOT NULL
  );
  CREATE INDEX failures_by_run ON failures (run);
  CREATE TABLE skips (run INTEGER NOT NULL, url TEXT NOT NULL, reason TEXT NOT NULL, referrer TEXT);
  CREATE INDEX skips_by_run ON skips (run);
  CREATE TABLE samples (
    run INTEGER NOT NULL,
    second INTEGER NOT NULL,
    data TEXT NOT NULL,
    PRIMARY KEY (run, second)
  ) WITHOUT ROWID;
  CREATE TABLE finished_pages (
    key TEXT PRIMARY KEY,
    url TEXT NOT NULL,
    at INTEGER NOT NULL,
    run INTEGER NOT NULL,
    seq INTEGER NOT NULL
  ) WITHOUT ROWID;

  CREATE TABLE frontier (
    host TEXT NOT NULL,
    priority INTEGER NOT NULL,
    id INTEGER NOT NULL,
    queued TEXT NOT NULL,
    PRIMARY KEY (host, priority, id)
  ) WITHOUT ROWID;
  CREATE TABLE seen (key TEXT PRIMARY KEY) WITHOUT ROWID;
  CREATE TABLE outcomes (key TEXT PRIMARY KEY, outcome TEXT NOT NULL);
  CREATE TABLE waiting (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL,
    written INTEGER NOT NULL,
    url TEXT NOT NULL,
    partial TEXT NOT NULL
  );
  CREATE INDEX waiting_by_key ON waiting (key);
  CREATE TABLE cursors (output TEXT PRIMARY KEY, cursor TEXT NOT NULL);
  `,
  (database) => {
    database.exec(`
    ALTER TABLE failures ADD COLUMN lost INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE read_pages (run INTEGER NOT NULL, digests BLOB NOT NULL);
    CREATE INDEX read_pages_by_run ON read_pages (run);
    CREATE TABLE refusals (output TEXT NOT NULL, seq INTEGER NOT NULL, PRIMARY KEY (output, seq)) WITHOUT ROWID;

    ALTER TABLE journal ADD COLUMN once TEXT;
    ALTER TABLE journal ADD COLUMN partial INTEGER;
    CREATE TABLE item_sets (
      id INTEGER PRIMARY KEY,
      params TEXT NOT NULL,
      reader TEXT NOT NULL,
      key TEXT NOT NULL,
      through INTEGER NOT NULL,
      UNIQUE (params, reader, key)
    );
    CREATE TABLE remembered_items (
      item_set INTEGER NOT NULL,
      key TEXT NOT NULL,
      value TEXT NOT NULL,
      UNIQUE (item_set, key)
    );
    CREATE TABLE passed_over (item_set INTEGER NOT NULL, seqs TEXT NOT NULL);

    ALTER TABLE finished_pages RENAME TO old_pages;
    CREATE TABLE finished_pages (
      key TEXT NOT NULL,
      scope TEXT NOT NULL,
      url TEXT NOT NULL,
      at INTEGER NOT NULL,
      PRIMARY KEY (key, scope)
    ) WITHOUT ROWID;
    CREATE TABLE run_pages (
      key TEXT PRIMARY KEY,
      url TEXT NOT NULL,
      referrer TEXT,
      at INTEGER NOT NULL,
      state TEXT NOT NULL,
      seq INTEGER
    ) WITHOUT ROWID;
    CREATE TABLE cut_off_pages (url TEXT PRIMARY KEY) WITHOUT ROWID;
    CREATE TABLE provisional_pages (
      scope TEXT NOT NULL,
      key TEXT NOT NULL,
      setting TEXT NOT NULL,
      digest TEXT NOT NULL,
      PRIMARY KEY (scope, key, setting)
    ) WITHOUT ROWID;
    CREATE TABLE taken_items (
      scope TEXT NOT NULL,
      page TEXT NOT NULL,
      output TEXT NOT NULL,
      digest TEXT NOT NULL,
      url TEXT NOT NULL,
      at INTEGER NOT NULL,
      PRIMARY KEY (scope, page, output, digest)
    ) WITHOUT ROWID;
    INSERT INTO finished_pages SELECT key, '', url, at FROM old_pages WHERE run IS NOT (SELECT max(number) FROM runs);
    INSERT INTO run_pages
      SELECT key, url, NULL, at, 'finished', seq FROM old_pages WHERE run = (SELECT max(number) FROM runs);
    DROP TABLE old_pages;
    `);
    judgeOldRuns(database);
  },
];
