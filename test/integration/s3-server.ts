import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import aws4 from 'aws4';
import { freePort, startProgram } from '../support/servers.ts';

// OpenStack Swift with its S3 API, all in one process. It checks signatures, checksums, regions and the time.
const SERVER = `
import array, logging.handlers, os, sys, eventlet, eventlet.wsgi
# A library of Swift's sets up a log to UDP port 514 when it is imported.
logging.handlers.SysLogHandler.createSocket = logging.handlers.SysLogHandler.emit = lambda *args: None
from swift.common import utils
utils.HASH_PATH_SUFFIX = b'test'
# Its log would go to the machine's syslog.
utils.ThreadSafeSysLogHandler = lambda *args, **keys: logging.StreamHandler()
from swift.account.server import AccountController
from swift.container.server import ContainerController
from swift.obj.mem_server import ObjectController
from swift.common.ring import RingData
from swift.common.wsgi import loadapp, ConfigString, SwiftHttpProtocol
utils.eventlet_monkey_patch()

here = os.getcwd()
os.mkdir('disk')
serve = lambda socket, app: eventlet.wsgi.server(socket, app, log_output=False, protocol=SwiftHttpProtocol, capitalize_response_headers=False)
for name, server in dict(account=AccountController, container=ContainerController, object=ObjectController).items():
    socket = eventlet.listen(('127.0.0.1', 0))
    device = dict(id=0, region=1, zone=1, weight=1, device='disk', ip='127.0.0.1', port=socket.getsockname()[1])
    RingData([array.array('H', [0, 0])], [device], 31).save(name + '.ring.gz')
    eventlet.spawn(serve, socket, server(dict(devices=here, swift_dir=here, mount_check='false', node_timeout=60, conn_timeout=60)))

proxy = loadapp(ConfigString(f'''
[DEFAULT]
swift_dir = {here}
[pipeline:main]
pipeline = s3api tempauth slo proxy-server
[app:proxy-server]
use = egg:swift#proxy
account_autocreate = true
node_timeout = 60
conn_timeout = 60
[filter:s3api]
use = egg:swift#s3api
location = eu-central-1
storage_domain = localhost
[filter:tempauth]
use = egg:swift#tempauth
user_shop_writer = s3cr3t/+key .admin
user_shop_guest = guest-key
[filter:slo]
use = egg:swift#slo
'''))

class NoCache:
    def __getattr__(self, name): return lambda *args, **keys: None

serve(eventlet.listen(('127.0.0.1', int(sys.argv[1]))), lambda env, start: proxy({**env, 'swift.cache': NoCache()}, start))
`;

export const KEYS = { region: 'eu-central-1', access_key: 'shop:writer', secret_key: 's3cr3t/+key' };

/** A real S3 server for a whole suite. `send` makes a signed request to it. */
export async function startS3() {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'spiderfile-swift-'));
  const port = await freePort();
  const server = await startProgram('/usr/bin/python3', ['-c', SERVER, String(port)], { port, cwd: dir, suite: true });
  const endpoint = `http://127.0.0.1:${port}`;
  const send = (method, target) => {
    const request = { service: 's3', region: KEYS.region, host: `127.0.0.1:${port}`, method, path: target };
    const { headers } = aws4.sign(request, { accessKeyId: KEYS.access_key, secretAccessKey: KEYS.secret_key });
    return fetch(endpoint + target, { method, headers: headers as Record<string, string> });
  };
  const stop = () => server.stop().then(() => fs.rmSync(dir, { recursive: true, force: true }));
  return { endpoint, port, send, stop };
}
