import { closeSync, constants, existsSync, fstatSync, open, read, realpath, type BigIntStats } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { promisify } from 'node:util';
import { HttpError } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import { warnProcess } from '../../engine/errors/warnings';
import { getCode } from '../../engine/support/thrown';
import { findHostName, IS_WORKERD } from '../running/host';
import type { ByteRange } from './byte-range';

export const CHUNK_BYTES = 64 * 1024;
const WELL_KNOWN = `.well-known${sep}`;
const NO_FILE_CODES = ['ENOENT', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG', 'ELOOP', 'ENXIO'];
// Opening a named pipe would otherwise wait for a writer.
const READ_FLAGS = constants.O_RDONLY | constants.O_NONBLOCK;

const openPath = promisify(open);
const readInto = promisify(read);
const findRealPath = promisify(realpath.native);

/**
 * A descriptor that is never read once it is closed, when its number may stand for another file. `stat` and `close`
 * need no disk, so they spare the trip to the thread pool, which is most of what a small file costs.
 */
export class OpenFile {
  readonly #descriptor: number;
  #state: 'open' | 'closing' | 'closed' = 'open';
  #isReading = false;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  stat(): BigIntStats {
    return fstatSync(this.#descriptor, { bigint: true });
  }

  /** One read at a time. It gives fewer bytes if the file has shrunk. */
  async read(position: number, length: number): Promise<Buffer> {
    if (this.#state !== 'open') throw new Error('The file has been closed, as its request has ended');
    const buffer = Buffer.allocUnsafeSlow(length);
    this.#isReading = true;
    try {
      const { bytesRead } = await readInto(this.#descriptor, buffer, 0, length, position);
      return bytesRead === length ? buffer : buffer.subarray(0, bytesRead);
    } finally {
      this.#isReading = false;
      if (this.#state !== 'open') this.close();
    }
  }

  close(): void {
    if (this.#state === 'closed') return;
    this.#state = this.#isReading ? 'closing' : 'closed';
    if (this.#isReading) return;
    try {
      closeSync(this.#descriptor);
    } catch {
      // Nothing was written, so nothing is lost.
    }
  }
}

/** Throws the same 404 for a path that is missing and one that is off limits. */
export async function openFile(path: string, root: string | undefined): Promise<OpenFile> {
  if (path.includes('\0')) throw new HttpError(404);
  try {
    return new OpenFile(await openPath(root === undefined ? path : await findInRoot(path, root), READ_FLAGS));
  } catch (error) {
    // A 404 would hide that no file of the project is there.
    if (IS_WORKERD) {
      const problem = `file() cannot read ${JSON.stringify(path)} on ${findHostName()}, which has no disk.`;
      throw new RouterError('ERR_REPLY', `${problem} Serve it as a static asset, or return its bytes.`, {
        cause: error,
      });
    }
    if (!NO_FILE_CODES.includes(getCode(error))) throw error;
    if (root !== undefined) warnIfMissing(root);
    throw new HttpError(404);
  }
}

/** Once for the process, as a root may come from the request, and each text of a warning is kept. */
let hasWarnedOfRoot = false;

function warnIfMissing(root: string): void {
  if (hasWarnedOfRoot || existsSync(root)) return;
  hasWarnedOfRoot = true;
  warnProcess({
    code: 'WARN_ARGUMENT',
    problem: `file() got the root ${JSON.stringify(resolve(root))}, which does not exist, so each file in it is a 404`,
    places: [],
    fix: 'Create the folder, or correct the root. A relative root starts at the working directory.',
  });
}

async function findInRoot(path: string, root: string): Promise<string> {
  const asked = join('.', path);
  if (hasDotName(asked)) throw new HttpError(404);
  // Not `join`: after a link in the root, ".." means what the disk says.
  const realPath = await findRealPath(`${root}${sep}${asked}`);
  const passesNoLink = !root.includes('..') && realPath === join(resolve(root), asked);
  if (passesNoLink) return realPath;
  const realRoot = await findRealPath(root);
  if (isPublicIn(realRoot, realPath)) return realPath;
  // A deploy may have pointed the root at another folder between the two looks.
  const pathInRealRoot = await findRealPath(join(realRoot, asked));
  if (isPublicIn(realRoot, pathInRealRoot)) return pathInRealRoot;
  throw new HttpError(404);
}

function isPublicIn(realRoot: string, realPath: string): boolean {
  const found = relative(realRoot, realPath);
  // It is absolute on another drive of Windows.
  return !hasDotName(found) && !isAbsolute(found);
}

/** `..` is such a name too. The folder `.well-known` is meant for the public, but only at the top (RFC 8615, 3). */
function hasDotName(path: string): boolean {
  const rest = path.startsWith(WELL_KNOWN) ? path.slice(WELL_KNOWN.length) : path;
  return rest.split(sep).some((name) => name.startsWith('.'));
}

/** Stops early if the file has shrunk, which the check of Content-Length then reports. */
export async function* readRange(file: OpenFile, { start, end }: ByteRange): AsyncGenerator<Uint8Array> {
  let position = start;
  while (position <= end) {
    const bytes = await file.read(position, Math.min(CHUNK_BYTES, end - position + 1));
    if (bytes.length === 0) return;
    position += bytes.length;
    // The file need not stay open while a slow client takes the last chunk.
    if (position > end) file.close();
    yield bytes;
  }
}
