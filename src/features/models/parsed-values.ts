// A @Transform runs in both directions. One that parses a request's JSON text would fail on its own result, when a
// handler returns what it was sent. Any other failure must stay one, as the transform may be there to mask a value.

const parsedValues = new WeakSet<object>();

/** Call it with what a property's transforms have made of a request's value. */
export function noteParsed(value: unknown): void {
  if (typeof value === 'object' && value !== null) parsedValues.add(value);
}

export function isParsedAgain(value: unknown, error: unknown): boolean {
  return (error as Error | undefined)?.name === 'SyntaxError' && parsedValues.has(value as object);
}
