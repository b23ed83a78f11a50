import { createRequire } from 'node:module';
import { join } from 'node:path';
import { canResolve } from '../../core/finder/files';
import { RouterError } from '../../engine/errors/router-error';

/** The `require` of the first folder that has the package. A linked routemark does not see those of its project. */
export function findPeer(name: string, folders: readonly string[]): NodeJS.Require | undefined {
  return folders.map((folder) => createRequire(join(folder, 'index.js'))).find((each) => canResolve(each, name));
}

/** @param missing the message, if it is not there or fails to load */
export function requirePeer<Peer>(name: string, folders: readonly string[], missing: string): Peer {
  try {
    return (findPeer(name, folders) ?? require)(name) as Peer;
  } catch (cause) {
    throw new RouterError('ERR_LOAD', missing, { cause });
  }
}
