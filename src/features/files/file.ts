import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange } from '../../engine/http/exchange';
import { Reply } from '../../engine/http/response/reply';
import { Lazy } from '../../engine/support/slot';
import { isString } from '../../engine/support/type-guards';
import { FILE_RULES, type FileOptions } from './file-options';

const resolver = new Lazy(() => require('./resolve-file') as typeof import('./resolve-file'));

class FileReply extends Reply {
  readonly #path: string;
  readonly #options: FileOptions;

  constructor(path: string, options: FileOptions) {
    super(200);
    this.#path = path;
    this.#options = options;
  }

  override resolve(exchange: Exchange, head = this.copy()): Promise<Reply> {
    return resolver.get().resolveFile(head, this.#path, this.#options, exchange);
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
