import { expect, test } from 'vitest';
import { openVersioned } from '../../src/state/database.ts';
import { SpiderFolder } from '../../src/state/folder.ts';
import { isLocked, lockSpider } from '../../src/state/lock.ts';
import { folder } from '../support/folder.ts';

const FIRST = "CREATE TABLE notes (text); INSERT INTO notes VALUES ('kept')";

test('migrates an older database, and leaves it as it was if a migration fails', () => {
  const file = folder().at('test.db');
  openVersioned(file, [FIRST]).close();
  expect(() => openVersioned(file, [FIRST, 'DELETE FROM notes; nonsense'])).toThrow('syntax error');
  const database = openVersioned(file, [FIRST, 'ALTER TABLE notes ADD seen DEFAULT 1']);
  expect(database.rows('SELECT * FROM notes')).toEqual([['kept', 1]]);
  database.close();
  expect(() => openVersioned(file, [FIRST])).toThrow('its format is version 2, and this one reads up to 1');
});

test('says that the disk is full', () => {
  const database = openVersioned(folder().at('test.db'), [FIRST]);
  database.exec('PRAGMA max_page_count = 10');
  expect(() => database.run('INSERT INTO notes VALUES (?)', ['x'.repeat(100_000)])).toThrow(
    /test\.db: the disk is full$/,
  );
});

test('a lock keeps out a second run in the same process, until it is freed', () => {
  const spider = new SpiderFolder(folder().dir, 'test');
  spider.make();
  const unlock = lockSpider(spider);
  expect(isLocked(spider)).toBe(true);
  expect(() => lockSpider(spider)).toThrow('already running');
  unlock();
  expect(isLocked(spider)).toBe(false);
  lockSpider(spider)();
});

const ADD = { table: 'notes', sql: (each) => `INSERT INTO notes VALUES ${each('(?)')}` };
const REMOVE = { table: 'notes', last: true as const, sql: (each) => `DELETE FROM notes WHERE text IN (${each('?')})` };

test('batched writes are seen by every statement, and are committed or rolled back with their transaction', () => {
  const file = folder().at('test.db');
  const [database, other] = [openVersioned(file, [FIRST]), openVersioned(file, [FIRST])];
  const countIn = (reader) => reader.value('SELECT count(*) FROM notes');
  database.exec('BEGIN');
  database.runBatched(REMOVE, ['kept']);
  for (let note = 0; note < 139; note++) database.runBatched(ADD, [`note ${note}`]);
  database.runBatched(REMOVE, ['note 138']);
  expect([countIn(database), countIn(other)]).toEqual([138, 1]);
  const before = database.totalChanges;
  database.runBatched(ADD, ['counted']);
  expect(database.totalChanges).toBe(before + 1);
  database.runBatched(ADD, ['committed']);
  database.exec('COMMIT; BEGIN');
  database.runBatched(ADD, ['undone']);
  database.rollBack();
  expect([countIn(database), countIn(other)]).toEqual([140, 140]);
  database.runBatched(ADD, ['outside a transaction']);
  expect(countIn(other)).toBe(141);
});
