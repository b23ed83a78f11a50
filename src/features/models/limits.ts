/** What one value from a client may make the process do. docs/http.md has the same table. */
export const MODEL_LIMITS = {
  boundKeys: 10_000,
  issues: 100,
} as const;
