import { openDatabase } from '../../../src/state/database.ts';

/** Runs one statement on a connection of its own. */
export function querySqlite(file, sql) {
  const database = openDatabase(file);
  try {
    return sql.startsWith('SELECT') ? database.rows(sql) : database.exec(sql);
  } finally {
    database.close();
  }
}
