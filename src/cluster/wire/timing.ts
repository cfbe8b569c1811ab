// The cluster's intervals and time limits.
// Every machine measures these on its own clock. No time of day is ever compared.

/** How often a worker sends a heartbeat, and a run renews its keys. */
export const HEARTBEAT_MS = 500;
/** A worker gives up its visits this long after it sent the last heartbeat that the run answered. */
export const TRUSTED_MS = 4000;
/** Longer, so that a worker which has been silent for this long can no longer send a request. */
export const GONE_MS = 5000;
/** Workers that are already running join a run within this time. */
export const JOINING_MS = 2000;
/** A run that has not renewed its keys for this long is dead. */
export const RUN_LIFE_MS = 10_000;
/** When the keys of a dead run expire, if no worker or other run is there to remove them. */
export const KEY_LIFE_MS = 3_600_000;
