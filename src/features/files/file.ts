import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange } from '../../engine/http/exchange';
import { Reply } from '../../engine/http/response/reply';
import type { Rule, Rules } from '../../engine/support/option-rules';
import { Lazy } from '../../engine/support/slot';
import { isString } from '../../engine/support/type-guards';
import type { FileOptions } from './resolve-file';

const resolver = new Lazy(() => require('./resolve-file') as typeof import('./resolve-file'));

const FILLED_TEXT: Rule = ['a string that is not empty', (value) => isString(value) && value !== ''];
const FILE_RULES: Rules = {
  root: FILLED_TEXT,
  download: ['true, false or a file name', (value) => typeof value === 'boolean' || isString(value)],
  type: FILLED_TEXT,
  maxAge: [
    'a number of seconds, 0 or more',
    (value) => typeof value === 'number' && value >= 0 && value <= Number.MAX_SAFE_INTEGER,
  ],
};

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
