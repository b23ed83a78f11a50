/** A getter may throw: that of an ORM for what has not been loaded, and any for a field that is not set yet. */
export function tryRead(source: object, name: string | symbol): unknown {
  try {
    return (source as Record<string | symbol, unknown>)[name];
  } catch {
    return undefined;
  }
}
