import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { ErrorCode } from '../../engine/errors/codes';
import { RouterError } from '../../engine/errors/router-error';

/**
 * An optional peer that routemark's own `require` has not found, as when routemark is linked into the project.
 * That first try stays with the caller: a bundler lets a package be missing only if a literal names it inside `try`.
 * @param neededBy as in "fromExpress"
 */
export function requireFromProject<Peer>(name: string, neededBy: string, code: ErrorCode, cause: unknown): Peer {
  try {
    return createRequire(join(process.cwd(), 'index.js'))(name) as Peer;
  } catch {
    throw new RouterError(code, `${neededBy} needs ${name}.\nRun: npm install ${name}`, { cause });
  }
}
