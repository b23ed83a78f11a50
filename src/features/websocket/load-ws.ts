import { createRequire } from 'node:module';
import { join } from 'node:path';
import { RouterError } from '../../engine/errors/router-error';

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
    try {
      ws = createRequire(join(process.cwd(), 'index.js'))('ws') as Ws;
    } catch {
      throw new RouterError('ERR_HANDLER', 'An @Upgrade route needs ws.\nRun: npm install ws', { cause });
    }
  }
  return ws;
}
