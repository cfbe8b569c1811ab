import { hash } from 'node:crypto';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { freePort, startProgram } from '../support/servers.ts';

const MODULES = ['mpm_event', 'authn_core', 'authn_file', 'authz_core', 'authz_user', 'auth_digest'];

async function startApache() {
  const port = await freePort();
  const files = folder({
    'site/a.html': '<h1>A</h1><a href="b.html?q=é,1">b</a>',
    'site/b.html': '<h1>B</h1>',
    users: `zoë:Members only:${hash('md5', 'zoë:Members only:pass wörd')}\n`,
  });
  const { dir } = files;
  // Started by root, Apache reads its files as another user.
  fs.chmodSync(dir, 0o755);
  files.write(
    'httpd.conf',
    `${MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join('\n')}
    ServerName localhost
    Listen 127.0.0.1:${port}
    PidFile httpd.pid
    DefaultRuntimeDir .
    ErrorLog error.log
    CustomLog access.log "%>s %U %{Authorization}i"
    DocumentRoot site
    <Location />
      AuthType Digest
      AuthName "Members only"
      AuthUserFile users
      Require valid-user
    </Location>`,
  );
  await startProgram('/usr/sbin/apache2', ['-d', dir, '-f', 'httpd.conf', '-X'], { port, signal: 'SIGKILL' });
  return { url: `http://127.0.0.1:${port}/a.html`, log: () => files.read('access.log') };
}

test("Apache's Digest challenge is answered, and with `digest: true` the password is never sent", async () => {
  const { url, log } = await startApache();
  const auth = { user: 'zoë', password: '{{ secrets.password }}' };
  const spider = project({ start_urls: [url], secrets: ['password'], retries: 0, auth: { ...auth, digest: true } });
  const titles = async (password) =>
    (await spider.run([], { CRAWL_SECRET_PASSWORD: password })).items.map(({ title }) => title);
  expect(await titles('pass wörd')).toEqual(['A', 'B']);
  expect(log()).not.toContain('Basic');
  expect(log().match(/^401/gm)).toHaveLength(1);
  expect(await titles('wrong')).toEqual([]);
  spider.define({ auth });
  expect(await titles('pass wörd')).toEqual(['A', 'B']);
});
