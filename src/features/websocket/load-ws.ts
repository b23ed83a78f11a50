import { requireFromProject } from '../running/missing-peer';
import { IS_WORKERD } from '../running/host';

type Ws = typeof import('ws');

let ws: Ws | undefined;

export function hasWs(): boolean {
  // ws may not even load there, and no handshake gets as far as needing it.
  if (IS_WORKERD) return true;

  try {
    loadWs();
    return true;
  } catch {
    return false;
  }
}

/** @internal The project's own. */
export function loadWs(): Ws {
  try {
    ws ??= require('ws') as Ws;
  } catch (cause) {
    ws = requireFromProject<Ws>('ws', 'An @Upgrade route', 'ERR_HANDLER', cause);
  }
  return ws;
}
