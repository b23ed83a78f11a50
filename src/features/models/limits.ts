import { MOST_ISSUES } from '../../engine/values/standard-schema';

/** What one value from a client may make the process do. docs/http.md has the same table. */
export const MODEL_LIMITS = {
  boundKeys: 10_000,
  issues: MOST_ISSUES,
} as const;
