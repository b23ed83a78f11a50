import type { Rule, Rules } from '../../engine/support/option-rules';
import { isString } from '../../engine/support/type-guards';

export interface FileOptions {
  /** The folder that the path is relative to and cannot leave. Give it whenever a client has a say in the path. */
  readonly root?: string;
  /** Has the browser save the file, under its own name or this one. */
  readonly download?: boolean | string;
  /** A content type or an extension. By default the file's extension decides. */
  readonly type?: string;
  /** How long a cache may keep the file, in seconds, rounded down. */
  readonly maxAge?: number;
}

const FILLED_TEXT: Rule = ['a string that is not empty', (value) => isString(value) && value !== ''];
export const FILE_RULES: Rules = {
  root: FILLED_TEXT,
  download: ['true, false or a file name', (value) => typeof value === 'boolean' || isString(value)],
  type: FILLED_TEXT,
  maxAge: [
    'a number of seconds, 0 or more',
    (value) => typeof value === 'number' && value >= 0 && value <= Number.MAX_SAFE_INTEGER,
  ],
};
