import { debug } from '../../../engine/support/debug';
import { ignore, isThenable } from '../../../engine/support/promises';

const SAMPLE_KEY = 'routemarkSample';

/** Whether a user's function reads its text as JSON. A `JSON.parse` in it proves nothing: it may decode the text first. */
export function parsesJson(call: (text: string) => unknown): boolean {
  debug('guess: whether a transform parses JSON, by a sample. Only OpenAPI uses it');
  const read = (sample: unknown, key: string | number): unknown => {
    try {
      const result = call(JSON.stringify(sample));
      if (isThenable(result)) result.then(ignore, ignore);
      return (result as Record<string, unknown> | undefined)?.[key];
    } catch {
      // It wants some other text.
      return undefined;
    }
  };
  return read({ [SAMPLE_KEY]: 7 }, SAMPLE_KEY) === 7 || read([7], 0) === 7;
}
