import { checkOptions } from '../../errors/option-errors';
import { RouterError } from '../../errors/router-error';
import type { Rule, Rules } from '../../support/option-rules';
import { isString } from '../../support/type-guards';
import type { Exchange } from '../exchange';
import { Reply } from './reply';

export interface FileOptions {
  /** The folder that the path is relative to and cannot leave. Give it whenever a client has a say in the path. */
  readonly root?: string;
  /** Has the browser save the file, under its own name or this one. */
  readonly download?: boolean | string;
  /** A content type or an extension. By default the file's extension decides. */
  readonly type?: string;
  /** How long a cache may keep the file, in seconds. */
  readonly maxAge?: number;
}

const FILLED_TEXT: Rule = ['a string that is not empty', (value) => isString(value) && value !== ''];
const FILE_RULES: Rules = {
  root: FILLED_TEXT,
  download: ['true, false or a file name', (value) => typeof value === 'boolean' || isString(value)],
  type: FILLED_TEXT,
  maxAge: ['a whole number of seconds, 0 or more', (value) => Number.isSafeInteger(value) && (value as number) >= 0],
};

class FileReply extends Reply {
  readonly #path: string;
  readonly #options: FileOptions;

  constructor(path: string, options: FileOptions) {
    super(200);
    this.#path = path;
    this.#options = options;
  }

  override resolve(exchange: Exchange): Promise<Reply> {
    const { resolveFile } = require('./resolve-file') as typeof import('./resolve-file');
    return resolveFile(this.copy(), this.#path, this.#options, exchange);
  }
}

/**
 * Streams a file, and answers conditional and range requests for it. A missing file is a 404.
 * @example return file(name, { root: 'uploads', download: true });
 */
export function file(path: string, options: FileOptions = {}): Reply {
  if (!isString(path)) throw new RouterError('ERR_REPLY', `file() takes a path as a string, not ${typeof path}.`);
  checkOptions('file() option', FILE_RULES, options);
  // An environment variable that is not set must not open the whole disk.
  if ('root' in options && options.root === undefined) {
    throw new RouterError('ERR_OPTION', 'The file() option "root" is undefined. Give a folder, or leave the key out.');
  }
  return new FileReply(path, { ...options });
}
