// Reads an action from a request, and refuses what is not one.
import type { IncomingMessage } from 'node:http';
import { isObject, type JsonObject } from '../core/json.ts';
import { HttpError } from '../server/access.ts';
import type { Action, ActionRequest } from './api.ts';

const LARGEST_BYTES = 64 * 1024;

type Check = (value: unknown) => boolean;
const index: Check = (value) => Number.isInteger(value) && Number(value) >= 0;
const text: Check = (value) => typeof value === 'string';
const flag: Check = (value) => typeof value === 'boolean';

const KEYS: { [A in Action as A['type']]: Record<Exclude<keyof A, 'type'>, Check> } = {
  pick: { element: index, take: (value) => value === undefined || text(value) },
  correct: { field: index, element: index },
  rename: { field: index, name: text },
  take: { field: index, take: text },
  all: { field: index, all: flag },
  part: { field: index, part: text },
  widen: { field: index },
  remove: { field: index },
  kind: { kind: (value) => value === 'list' || value === 'detail' },
  next: { element: (value) => value === false || index(value) },
  follow: { element: index },
  restart: { element: index },
  forgetDetail: {},
  show: { page: index },
  undo: {},
  redo: {},
  save: { file: text, replace: flag },
  quit: {},
};

function isAction(value: JsonObject): boolean {
  const keys = Object.entries(KEYS).find(([type]) => type === value.type)?.[1];
  return keys !== undefined && Object.entries({ ...keys, shown: index }).every(([key, check]) => check(value[key]));
}

export async function readAction(request: IncomingMessage): Promise<ActionRequest> {
  // A form on another site cannot send this type.
  if (request.headers['content-type'] !== 'application/json') throw new HttpError(415, 'An action is sent as JSON.');
  let body = '';
  for await (const chunk of request.setEncoding('utf8')) {
    body += chunk;
    if (body.length > LARGEST_BYTES) throw new HttpError(413, 'The action is too large.');
  }
  try {
    const value: unknown = JSON.parse(body);
    if (isObject(value) && isAction(value)) return value as unknown as ActionRequest;
  } catch {
    // It gets the same answer as JSON that is no action.
  }
  throw new HttpError(400, 'That is not an action of the picker.');
}
