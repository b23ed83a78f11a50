import { toList } from '../../engine/support/lists';
import { isObject } from '../../engine/support/type-guards';
import type { Json } from '../../features/models/schema/json-schema';
import type { Schemas } from './schemas';

/**
 * A generator writes a list that holds itself as a type that TypeScript refuses, unless an object lies between. So the
 * reference that closes such a circle is negated twice: a validator reads the same rule, and a generator `unknown`.
 */
export function hideCircles(schemas: Schemas): void {
  const open = new Set<Json>();
  const done = new Set<Json>();
  const visit = (schema: Json): void => {
    if (done.has(schema)) return;
    open.add(schema);
    const target = schemas.resolve(schema);
    if (target !== schema && open.has(target)) {
      schema.not = { not: { $ref: schema.$ref } };
      delete schema.$ref;
    } else if (target !== schema) {
      visit(target);
    }
    for (const part of listPartsOutsideObjects(schema)) visit(part);
    open.delete(schema);
    done.add(schema);
  };
  for (const component of schemas.named.values()) visit(component);
}

function listPartsOutsideObjects({ type, items, prefixItems, anyOf, oneOf, allOf }: Json): Json[] {
  const listed = toList(type).includes('array') ? [items, prefixItems] : [];
  return [...listed, anyOf, oneOf, allOf].flat().filter(isObject);
}
