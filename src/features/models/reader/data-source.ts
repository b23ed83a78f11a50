import type { Subject } from './issues';

/** Where the data came from. */
export interface DataSource {
  readonly subject: Subject;
  /** A form or a query, in which every value is text and a list of one looks like a single value. */
  readonly isText: boolean;
  /** What a file of type application/json holds, for a field that wants data. Any other value stays as it is. */
  readonly unwrap?: (value: unknown) => unknown;
}
