import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { freePort } from '../support/servers.ts';

export const PASSWORD = 'p@ss:w/rd é';

/** A PostgreSQL server for the tests of one file. It takes passwords by SCRAM, and is not in UTC. */
export function usePostgres() {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-postgres-'));
  const newest = Math.max(...fs.readdirSync('/usr/lib/postgresql').map(Number));
  // PostgreSQL will not run as root.
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  const owner = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  const run = (program, ...args) =>
    execFileSync(`/usr/lib/postgresql/${newest}/bin/${program}`, ['-D', 'data', ...args], {
      cwd: dir,
      stdio: 'ignore',
      ...owner,
    });
  let port;
  let databases = 0;

  const start = (more = '') => {
    const settings = `-p ${port} -h 127.0.0.1 -k '' -c fsync=off -c timezone=Asia/Tokyo ${more}`;
    run('pg_ctl', '-w', '-l', 'log', '-o', settings, 'start');
  };
  const stop = () => run('pg_ctl', '-w', '-m', 'fast', 'stop');

  async function query(database, text) {
    const client = new pg.Client({ host: '127.0.0.1', port, user: 'crawler', password: PASSWORD, database });
    await client.connect();
    try {
      return (await client.query({ text, rowMode: 'array' })).rows;
    } finally {
      await client.end();
    }
  }

  beforeAll(async () => {
    if (owner) fs.chownSync(dir, owner.uid, owner.gid);
    fs.writeFileSync(path.join(dir, 'password'), PASSWORD);
    run(
      'initdb',
      '-U',
      'crawler',
      '--pwfile=password',
      '-A',
      'scram-sha-256',
      '-E',
      'UTF8',
      '--no-locale',
      '--no-sync',
    );
    port = await freePort();
    start();
  });
  afterAll(() => {
    if (fs.existsSync(path.join(dir, 'data/postmaster.pid'))) stop();
    fs.rmSync(dir, { recursive: true });
  });

  /** A new, empty database. */
  async function database() {
    const name = `shop${databases++}`;
    await query('postgres', `CREATE DATABASE ${name}`);
    const urlFor = (credentials) => `postgres://${credentials}@127.0.0.1:${port}/${name}`;
    const entry = { postgres: urlFor(`crawler:${encodeURIComponent(PASSWORD)}`) };
    return { entry, urlFor, port, query: (text) => query(name, text) };
  }

  /** Until the test ends, the server offers TLS with a self-signed certificate, which this gives. */
  function offerTls() {
    const request =
      'req -x509 -newkey rsa:2048 -nodes -subj /CN=db.example -addext subjectAltName=IP:127.0.0.1 -keyout data/server.key -out data/server.crt';
    execFileSync('openssl', request.split(' '), { cwd: dir, stdio: 'ignore', ...owner });
    stop();
    start('-c ssl=on');
    onTestFinished(() => {
      stop();
      start();
    });
    return fs.readFileSync(path.join(dir, 'data/server.crt'), 'utf8');
  }
  return { database, start, stop, offerTls };
}
