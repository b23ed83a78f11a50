import { toList } from '../../engine/support/lists';
import { isObject, isString } from '../../engine/support/type-guards';
import type { Json } from '../../features/models/schema/json-schema';
import type { Schemas } from './schemas';

/** Gives each tagged union in a part of the document its `discriminator`. Members may hold the union, so this comes last. */
export function addDiscriminators(part: unknown, schemas: Schemas): void {
  if (typeof part !== 'object' || part === null) return;
  for (const inner of Object.values(part)) addDiscriminators(inner, schemas);
  const union = part as Json;
  const members = union.oneOf ?? union.anyOf;
  if (!Array.isArray(members) || members.length < 2 || !members.every(isObject)) return;
  const tagsByMember = members.map((member) => new Map(listTags(member, schemas)));
  for (const propertyName of tagsByMember[0]!.keys()) {
    const tags = tagsByMember.map((each) => each.get(propertyName) ?? [undefined]);
    if (!tags.flat().every(isString) || new Set(tags.flat()).size < tags.flat().length) continue;
    const mapping = members.flatMap(({ $ref }, index) => ($ref ? tags[index]!.map((tag) => [tag, $ref]) : []));
    union.discriminator ??= { propertyName, ...(mapping.length > 0 && { mapping: Object.fromEntries(mapping) }) };
  }
}

/** The required keys of an object, each with the values that it is limited to. */
function listTags(member: Json, schemas: Schemas): [string, readonly unknown[]][] {
  const { properties, required, allOf } = schemas.resolve(member);
  const own = toList(required as string[]).map((key): [string, readonly unknown[]] => {
    const { const: tag, enum: tags = [tag] } = schemas.resolve(((properties as Json)?.[key] ?? {}) as Json);
    return [key, toList(tags)];
  });
  return [...toList(allOf as Json[]).flatMap((each) => listTags(each, schemas)), ...own];
}
