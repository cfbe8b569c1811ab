import fs from 'node:fs';
import { expect, test } from 'vitest';
import { openDatabase } from '../../src/state/database.ts';
import { MIGRATIONS } from '../../src/state/migrations.ts';
import { crawl, parseLines } from '../support/command.ts';
import { folder } from '../support/folder.ts';

// Each fixture is an unfinished run as that version of the format stored it. It is never edited.
test.each(MIGRATIONS.map((_, index) => index + 1))(
  'state of version %i is exported, resumed and remembered',
  async (version) => {
    const scratch = folder({ '.crawl/shop/lock': '' });
    fs.cpSync(new URL(`fixtures/version-${version}`, import.meta.url), scratch.dir, { recursive: true });
    const database = openDatabase(scratch.at('.crawl/shop/state.db'));
    database.exec(scratch.read('state.sql'));
    database.close();
    const command = (...args) => crawl(args, { cwd: scratch.dir });

    const [kettle, gone, pot] = [
      { name: 'Kettle', price: 19.99 },
      { name: 'Gone', price: null },
      { name: 'Pot', price: 7 },
    ];
    // Since version 2, a row waits while a resume may still bring its page.
    const [stored, rest] = version === 1 ? [[kettle, gone], [pot]] : [[kettle], [pot, gone]];
    expect(parseLines((await command('export', 'shop')).stdout)).toEqual(stored);
    expect((await command('run', 'spider.yaml', '--resume')).code).toBe(0);
    expect(JSON.parse(scratch.read('whole.json'))).toEqual([...stored, ...rest]);
    const lines = [...stored, ...rest].map(({ name, price }) => `${name},${price ?? ''}\n`);
    expect(scratch.read('added.csv')).toBe(`name,price\n${lines.join('')}`);

    scratch.write('site/gone.html', '<b>3</b>');
    expect(parseLines((await command('run', 'spider.yaml', '-O', '-')).stdout)).toEqual([{ name: 'Gone', price: 3 }]);
  },
);
