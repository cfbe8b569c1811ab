import net from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { BSON } from 'mongodb';
import { listen } from '../../support/site.ts';

const [OP_REPLY, OP_QUERY, OP_MSG] = [1, 2004, 2013];

const int32s = (...numbers) => Buffer.from(new Int32Array(numbers).buffer);
const documentAt = (bytes, start) =>
  BSON.deserialize(bytes.subarray(start, start + bytes.readInt32LE(start)), { useBigInt64: true });

/** The command in an OP_MSG: a body, and lists of documents that belong in it. */
function commandIn(message) {
  const command = {};
  for (let at = 20; at < message.length; at += 1 + message.readInt32LE(at + 1)) {
    if (message[at] === 0) {
      Object.assign(command, documentAt(message, at + 1));
      continue;
    }
    const [nameEnd, end] = [message.indexOf(0, at + 5), at + 1 + message.readInt32LE(at + 1)];
    const documents = [];
    for (let next = nameEnd + 1; next < end; next += message.readInt32LE(next))
      documents.push(documentAt(message, next));
    command[message.toString('utf8', at + 5, nameEnd)] = documents;
  }
  return command;
}

function upsert(documents, { q, u }) {
  const wanted = Object.entries(q).map(([field, condition]) => [field, condition.$eq ?? condition]);
  const found = documents.find((document) =>
    wanted.every(([field, value]) => isDeepStrictEqual(document[field], value)),
  );
  if (found) Object.assign(found, u.$set);
  else documents.push({ ...Object.fromEntries(wanted), ...u.$setOnInsert, ...u.$set });
}

/**
 * Speaks MongoDB's wire protocol, as far as upserts need it. `hello` is laid over its greeting, `refuse` may give the
 * write error for a document, and `intercept` may give the answer to a command, or `hang up`.
 */
export async function mongodbStandIn({ hello = {}, refuse = (_document) => {}, intercept = (_command) => {} } = {}) {
  const collections = {};
  const commands = [];
  function answer(command) {
    if (command.ismaster || command.isMaster || command.hello) {
      const limits = { maxBsonObjectSize: 2 ** 24, maxMessageSizeBytes: 48e6, maxWriteBatchSize: 1e5 };
      return { ismaster: true, minWireVersion: 0, maxWireVersion: 21, ...limits, ...hello };
    }
    commands.push(command);
    const intercepted = intercept(command);
    if (intercepted || !command.update) return intercepted ?? {};
    const name = `${command.$db}.${command.update}`;
    collections[name] ??= [];
    for (const [index, update] of command.updates.entries()) {
      const error = refuse(update.u.$set);
      if (error) return { n: index, nModified: 0, writeErrors: [{ index, ...error }] };
      upsert(collections[name], update);
    }
    return { n: command.updates.length, nModified: 0 };
  }
  function reply(socket, message) {
    const isQuery = message.readInt32LE(12) === OP_QUERY;
    const result = answer(isQuery ? documentAt(message, message.indexOf(0, 20) + 9) : commandIn(message));
    if (result === 'hang up') return socket.destroy();
    const body = Buffer.concat([
      isQuery ? int32s(0, 0, 0, 0, 1) : Buffer.alloc(5),
      BSON.serialize({ ok: 1, ...result }),
    ]);
    socket.write(
      Buffer.concat([int32s(16 + body.length, 0, message.readInt32LE(4), isQuery ? OP_REPLY : OP_MSG), body]),
    );
  }
  const server = net.createServer((socket) => {
    let received = Buffer.alloc(0);
    socket.on('data', (bytes) => {
      received = Buffer.concat([received, bytes]);
      while (received.length >= 4 && received.length >= received.readInt32LE(0)) {
        reply(socket, received.subarray(0, received.readInt32LE(0)));
        received = received.subarray(received.readInt32LE(0));
      }
    });
  });
  const address = `127.0.0.1:${await listen(server)}`;
  return { address, url: `mongodb://${address}/shop`, collections, commands };
}
