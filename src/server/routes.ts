import { type Handler, json } from './http.ts';
import type { Stores } from './stores.ts';
import type { Supervisor } from './supervisor.ts';

export function routes(supervisor: Supervisor, _stores: Stores): Handler {
  return () => json({ spiders: supervisor.jobs.map(({ name }) => ({ name })), problems: supervisor.problems });
}
