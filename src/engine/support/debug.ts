import { debuglog, type DebugLogger } from 'node:util';

// The debuglog of workerd prints whatever NODE_DEBUG says.
const silent: DebugLogger = Object.assign(() => {}, { enabled: false });

/**
 * Says why something was chosen, under `NODE_DEBUG=routemark`. Ask `debug.enabled` before any work that only it needs.
 * @example debug('guess: %s has a method "%s", by the text of its class', type.name, method);
 */
export const debug = process.env.NODE_DEBUG ? debuglog('routemark') : silent;
