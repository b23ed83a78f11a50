import { toList } from '../../engine/support/lists';
import { isObject } from '../../engine/support/type-guards';
import type { Json } from '../../features/models/schema/json-schema';

/**
 * A generator writes a list that holds itself as a type that TypeScript refuses, unless an object lies between. So the
 * reference that closes such a circle is negated twice: a validator reads the same rule, and a generator `unknown`.
 * @param resolve gives the component of a reference, and any other schema as it is
 */
export function hideCircles(components: Iterable<Json>, resolve: (schema: Json) => Json): void {
  const open = new Set<Json>();
  const done = new Set<Json>();
  const visit = (schema: Json): void => {
    if (done.has(schema)) return;
    open.add(schema);
    const target = resolve(schema);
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
  for (const component of components) visit(component);
}

function listPartsOutsideObjects({ type, items, prefixItems, anyOf, oneOf, allOf }: Json): Json[] {
  const listed = toList(type).includes('array') ? [items, prefixItems] : [];
  return [...listed, anyOf, oneOf, allOf].flat().filter(isObject);
}

/** Whether it is the union of all that JSON can hold, and so says nothing. `ref` is how it refers to itself. */
export function spellsOutJson({ anyOf }: Json, ref: string): boolean {
  const members = toList(anyOf).filter(isObject);
  const has = (wanted: Json): boolean => members.some((member) => JSON.stringify(member) === JSON.stringify(wanted));
  const record = { type: 'object', propertyNames: { type: 'string' }, additionalProperties: { $ref: ref } };
  const scalars = ['string', 'number', 'boolean', 'null'].map((type) => ({ type }));
  return [...scalars, { type: 'array', items: { $ref: ref } }, record].every(has);
}
