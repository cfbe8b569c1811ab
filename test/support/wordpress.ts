import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { freePort, startProgram } from './servers.ts';

const WORDPRESS = '/usr/share/wordpress';
const run = promisify(execFile);

const AUTHORS = ['News desk', 'Garden club', 'Workshop team'];
const TITLES = [
  ['Pruning apple trees in winter', 'Garden', 'fruit, tools'],
  ['Bread & butter pudding, three ways', 'Kitchen', 'baking'],
  ['Why won’t the kettle boil?', 'Repairs', 'electrics, tools, safety'],
  ['10 seeds to sow in March', 'Garden', 'seeds'],
  ['Crème brûlée without a torch', 'Kitchen', 'baking, eggs'],
  ['A bicycle for £25', 'Repairs', 'bicycles, money'],
  ['Notes from the “open shed” day', 'Events', ''],
  ['Compost: a beginner’s guide', 'Garden', 'soil, money'],
  ['Sharpening chisels by hand', 'Repairs', 'tools'],
  ['Soup', 'Kitchen', 'money, vegetables'],
  ['The 2024 plant swap in numbers', 'Events', 'seeds, fruit'],
  ['Rewiring a lamp (safely)', 'Repairs', 'electrics, safety'],
  ['Tomatoes on a north-facing balcony', 'Garden', 'vegetables, soil'],
  ['Pickles that keep until spring', 'Kitchen', 'vegetables'],
  ['Repair café moves to the library', 'Events', 'bicycles, electrics'],
  ['What we learned from a year of keeping hens on the allotment', 'Garden', 'eggs'],
  ['Darning wool socks', 'Repairs', 'money'],
  ['Flatbread in 20 minutes', 'Kitchen', 'baking'],
];

/** Oldest first, five to a listing page. */
export const POSTS = TITLES.map(([title, category, tags], index) => ({
  title,
  category,
  tags: tags.split(', ').filter(Boolean),
  author: AUTHORS[(index + Math.floor(index / 4)) % AUTHORS.length],
  date: new Date(Date.UTC(2024, 0, 9 + index * 23, 7 + (index % 11), index * 3)).toISOString(),
  content:
    `<p>Entry ${index + 1} in our notebook took ${index * 7 + 12} minutes to try out.</p>\n` +
    `<p>It is filed under ${category.toLowerCase()}, and ${index + 3} members have tried it since.</p>`,
}));

const configuration = (dir, url) => `<?php
define('DB_NAME', 'wordpress');
define('DB_USER', 'root');
define('DB_PASSWORD', '');
define('DB_HOST', 'localhost:${dir}/socket');
define('DB_CHARSET', 'utf8mb4');
define('WP_HOME', '${url}');
define('WP_SITEURL', '${url}');
define('WP_HTTP_BLOCK_EXTERNAL', true);
define('DISABLE_WP_CRON', true);
$table_prefix = 'wp_';
// Hooks that are in place before WordPress loads: it sends no request and no mail.
$wp_filter['pre_http_request'][10][] = ['accepted_args' => 0, 'function' => fn() => new WP_Error('blocked')];
$wp_filter['pre_wp_mail'][10][] = ['accepted_args' => 0, 'function' => fn() => false];
require_once ABSPATH . 'wp-settings.php';
`;

const ROUTER = `<?php
if (is_file(__DIR__ . parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH))) return false;
$_SERVER['SCRIPT_NAME'] = $_SERVER['PHP_SELF'] = '/index.php';
unset($_SERVER['PATH_INFO']);
require __DIR__ . '/index.php';
`;

const INSTALL = `
require ABSPATH . 'wp-admin/includes/upgrade.php';
wp_install('The Shed Notebook', 'admin', 'admin@example.com', true, '', wp_generate_password());`;

const FILL = `
require ABSPATH . 'wp-admin/includes/taxonomy.php';
wp_delete_post(1, true);
update_option('posts_per_page', 5);
update_option('show_avatars', 0);
$wp_rewrite->set_permalink_structure('/%year%/%monthnum%/%postname%/');
foreach ($input as $post) {
  $login = sanitize_title($post['author']);
  wp_insert_post([
    'post_status' => 'publish',
    'post_title' => $post['title'],
    'post_content' => $post['content'],
    'post_date' => gmdate('Y-m-d H:i:s', strtotime($post['date'])),
    'post_category' => [wp_create_category($post['category'])],
    'tags_input' => $post['tags'],
    'post_author' => username_exists($login) ?: wp_insert_user(
      ['user_login' => $login, 'user_pass' => wp_generate_password(), 'display_name' => $post['author'], 'role' => 'author']),
  ]);
}`;

/** Debian's own wp-config.php reads /etc, so the top folder is copied, and the rest is linked. */
function layOut(root, config) {
  fs.mkdirSync(`${root}/wp-content`, { recursive: true });
  for (const name of fs.readdirSync(WORDPRESS).filter((file) => file.endsWith('.php')))
    fs.copyFileSync(`${WORDPRESS}/${name}`, `${root}/${name}`);
  for (const name of ['wp-admin', 'wp-includes', 'wp-content/themes'])
    fs.symlinkSync(`${WORDPRESS}/${name}`, `${root}/${name}`);
  fs.writeFileSync(`${root}/wp-config.php`, config);
  fs.writeFileSync(`${root}/router.php`, ROUTER);
}

/** Debian's WordPress with `POSTS`, on a free loopback port. Start it in `beforeAll`, and return its `stop`. */
export async function startWordPress(theme = 'twentytwentyone') {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-wordpress-'));
  const root = `${dir}/site`;
  const programs = [];
  const stop = async () => {
    for (const program of programs.splice(0).reverse()) await program.stop();
    fs.rmSync(dir, { recursive: true, force: true });
  };
  const script = async (code, input) =>
    (await run('php', ['-r', `$input = json_decode($argv[1], true); ${code}`, JSON.stringify(input)], { cwd: root }))
      .stdout;
  /** Runs PHP inside WordPress, with `input` as `$input`, and gives what it prints. */
  const php = (code, input = null) => script(`require 'wp-load.php'; ${code}`, input);
  const switchTheme = async (name) => {
    if (!fs.existsSync(`${WORDPRESS}/wp-content/themes/${name}`)) throw new Error(`install wordpress-theme-${name}`);
    await php('switch_theme($input);', name);
  };
  try {
    // A server that starts removes the temporary tables in its tmpdir, even those of another.
    const data = ['--no-defaults', `--datadir=${dir}/data`, `--tmpdir=${dir}`, `--user=${os.userInfo().username}`];
    const small = ['--innodb-log-file-size=4M', '--innodb-flush-log-at-trx-commit=0'];
    await run('mariadb-install-db', [...data, ...small, '--skip-test-db', '--auth-root-authentication-method=normal']);
    fs.mkdirSync(`${dir}/data/wordpress`);
    const dataPort = await freePort();
    const listen = [`--socket=${dir}/socket`, '--bind-address=127.0.0.1', `--port=${dataPort}`];
    programs.push(await startProgram('mariadbd', [...data, ...small, ...listen], { port: dataPort, suite: true }));

    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    layOut(root, configuration(dir, url));
    // The port is taken before the slow steps, or another program might take it meanwhile.
    const server = ['-d', 'opcache.enable_cli=1', '-S', `127.0.0.1:${port}`, 'router.php'];
    programs.push(await startProgram('php', server, { port, suite: true, cwd: root }));
    await script(`define('WP_INSTALLING', true); require 'wp-load.php'; ${INSTALL}`, null);
    await php(FILL, POSTS);
    await php('flush_rewrite_rules(false);');
    await switchTheme(theme);
    return { url, php, switchTheme, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
