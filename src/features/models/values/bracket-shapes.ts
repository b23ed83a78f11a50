import type { NumberedGroup, Shape, Shaper } from './brackets';
import { ignore, isThenable } from '../../../engine/support/promises';
import { getValidator } from '../../../engine/values/run-schema';
import type { StandardSchema } from '../../../engine/values/standard-schema';
import { readModel, type ClassModel } from '../class-model';
import { listInputFields, listItemClasses, type Field } from '../fields';
import { isKnownCollection } from '../value-type';

// In `qty[41]`, 41 may be an index or an id. The class or schema that gets the value decides.

const DIGITS = /^\d+$/;

export function shapeForClass(model: ClassModel): Shaper {
  return { choose: (group) => findDeclaredShape([model], group.path, group) };
}

/** @param models the classes that the object at the start of the path may have */
function findDeclaredShape(models: readonly ClassModel[], path: readonly string[], group: NumberedGroup): Shape {
  const [key, ...rest] = path;
  const fields = models.flatMap(listInputFields);
  if (key === undefined) return fields.some((field) => DIGITS.test(field.key)) ? 'object' : 'list';
  const field = fields.find((each) => each.key === key) ?? fields.find((each) => each.name === key);
  // A number that no class declares is an index of a list in a list.
  if (!field) return DIGITS.test(key) ? findDeclaredShape(models, rest, group) : group.guess;

  const isCollection = isKnownCollection(field.collection);
  if (isCollection && rest.length === 0) return field.collection === 'map' ? 'object' : 'list';
  if (field.item.kind === 'freeForm' && rest.length === 0) {
    if (demandsObject(field)) return 'object';
    // Without type metadata, the property may be declared as an array.
    return group.isGapless || field.recordedType === undefined ? group.guess : 'object';
  }
  const isLeftToTransform = field.transforms.length > 0 && !field.isConverted;
  if (isLeftToTransform || field.item.kind === 'freeForm' || field.item.kind === 'chosen') return group.guess;
  const itemModels = listItemClasses(field).map((type) => readModel(type, 'input', models[0]!.groups));
  return findDeclaredShape(itemModels, isCollection ? rest.slice(1) : rest, group);
}

function demandsObject({ rules }: Field): boolean {
  return rules.some(({ name, each }) => !each && (name === 'isObject' || name === 'isNotEmptyObject'));
}

/**
 * A schema does not tell its types, but it looks into a value only if that has the shape it wants. So each group is
 * offered as the guess, and then the other way. One that the schema never looks into keeps the guess.
 */
export function expandAsSchemaReads<T>(schema: StandardSchema, expand: (shaper: Shaper) => T): T {
  const settled = new Map<string, Shape>();
  const identify = ({ path }: NumberedGroup): string => path.join('][');

  for (let round = 0, idleRounds = 0; idleRounds < 2; round++) {
    let offered = 0;
    const settledBefore = settled.size;
    const trial = expand({
      isTrial: true,
      choose: (group) => settled.get(identify(group)) ?? (round % 2 === 0 ? group.guess : opposite(group.guess)),
      wrap(group, value) {
        const id = identify(group);
        if (settled.has(id)) return value;
        offered++;
        return watchReads(value, (shape) => {
          if (!settled.has(id)) settled.set(id, shape);
        });
      },
    });
    if (offered === 0) return trial;
    probe(schema, trial);
    if (settled.size - settledBefore === offered) break;
    idleRounds = settled.size === settledBefore ? idleRounds + 1 : 0;
  }
  return expand({ choose: (group) => settled.get(identify(group)) ?? group.guess });
}

function watchReads(value: object, report: (shape: Shape) => void): object {
  const shape = Array.isArray(value) ? 'list' : 'object';
  return new Proxy(value, {
    get(target, key) {
      if (typeof key === 'string' && (DIGITS.test(key) || (key === 'length' && shape === 'list'))) report(shape);
      return Reflect.get(target, key) as unknown;
    },
    // valibot's record takes a list too, and asks it for its keys.
    ownKeys(target) {
      report('object');
      return Reflect.ownKeys(target);
    },
  });
}

/** Runs a schema only to see what it reads. */
export function probe(schema: StandardSchema, trial: unknown): void {
  try {
    const result = getValidator(schema)(trial);
    if (isThenable(result)) result.then(ignore, ignore);
  } catch {
    // A transform may throw on a shape that was only tried. The run that counts is still to come.
  }
}

function opposite(shape: Shape): Shape {
  return shape === 'list' ? 'object' : 'list';
}
