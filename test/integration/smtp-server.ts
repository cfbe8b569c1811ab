import { execFileSync } from 'node:child_process';
import { parseLines } from '../support/command.ts';
import { folder } from '../support/folder.ts';
import { freePort, startProgram } from '../support/servers.ts';

// aiosmtpd, with each message read by Python's own parser and printed as a line of JSON.
const SERVER = `
import email, email.policy, json, logging, ssl, sys, threading, warnings
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
warnings.simplefilter('ignore')
logging.disable()
port, mode = int(sys.argv[1]), sys.argv[2]

class Printer:
    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        print(json.dumps({
            'from': envelope.mail_from, 'to': envelope.rcpt_tos, 'subject': message['subject'],
            'text': message.get_body().get_content(),
            'attachments': {part.get_filename(): part.get_content() for part in message.iter_attachments()},
            'encrypted': server.transport.get_extra_info('ssl_object') is not None,
            'authenticated': bool(session.authenticated),
        }), flush=True)
        return '250 OK'

def authenticate(server, session, envelope, mechanism, login):
    return AuthResult(success=(login.login, login.password) == (b'me@shop.example', b'p/ss w@rd'), handled=False)

options = {}
if mode != 'plain':
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain('ca.pem', 'key.pem')
    options = {'tls_context' if mode == 'starttls' else 'ssl_context': context}
Controller(Printer(), hostname='127.0.0.1', port=port, ready_timeout=60, server_hostname='mail.test',
           authenticator=authenticate, auth_require_tls=False, data_size_limit=int(sys.argv[3]), **options).start()
threading.Event().wait()
`;

/** A real SMTP server. `mode` is `plain`, `starttls` or `tls`; its certificate, `ca`, is for 127.0.0.1 only. */
export async function startSmtp(mode = 'plain', largestBytes = 10_240_000) {
  const { dir, at } = folder();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem -days 2';
  const names = '-subj /CN=mail -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', `${request} ${names}`.split(' '), { cwd: dir, stdio: 'ignore' });
  const port = await freePort();
  const { printed } = await startProgram('/usr/bin/python3', ['-c', SERVER, String(port), mode, String(largestBytes)], {
    port,
    cwd: dir,
  });
  return { port, ca: at('ca.pem'), messages: () => parseLines(printed()) };
}
