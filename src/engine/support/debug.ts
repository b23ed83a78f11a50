import { debuglog } from 'node:util';

/**
 * Says why something was chosen, under `NODE_DEBUG=routemark`. Ask `debug.enabled` before any work that only it needs.
 * @example debug('guess: %s has a method "%s", by the text of its class', type.name, method);
 */
export const debug = debuglog('routemark');
