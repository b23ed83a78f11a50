import { isPlainObject } from '../../engine/support/type-guards';
import type { Json } from '../../features/models/schema/json-schema';

/** What a string, bytes or a Reply are taken for, unless the route names their media type. */
export const GUESSED_TYPES = ['text/plain', 'application/octet-stream', '*/*'];
const SHAPING_KEYWORDS = ['$ref', 'type', 'anyOf', 'oneOf', 'allOf'];

/** The schemas that were made of a class or a Standard Schema. Each says all, so nothing shows through it. */
export const wholeSchemas = new WeakSet<Json>();

/** Objects merge at every depth. Any other value, and a schema of another shape, replaces what was there. */
export function merge(base: Json, added: Json): Json {
  const merged = new Map(Object.entries(base));
  // A parameter has one or the other.
  if (added.in && (added.content ?? added.schema)) merged.delete(added.content ? 'schema' : 'content');
  for (const [key, value] of Object.entries(added)) {
    const old = merged.get(key);
    const isMerged = isPlainObject(old) && isPlainObject(value) && !replaces(old, value, key);
    merged.set(key, isMerged ? merge(key === 'content' ? dropGuesses(old, value) : old, value) : value);
  }
  return Object.fromEntries(merged);
}

function replaces(old: Json, value: Json, key: string): boolean {
  const differs = (keyword: string): boolean => keyword in value && value[keyword] !== old[keyword];
  return wholeSchemas.has(value) || (key !== 'properties' && SHAPING_KEYWORDS.some(differs));
}

function dropGuesses(content: Json, named: Json): Json {
  return Object.fromEntries(Object.entries(content).filter(([type]) => type in named || !GUESSED_TYPES.includes(type)));
}
