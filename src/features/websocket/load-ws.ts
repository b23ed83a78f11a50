import { requireFromProject } from '../../engine/errors/missing-peer';

type Ws = typeof import('ws');

let ws: Ws | undefined;

export function hasWs(): boolean {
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
