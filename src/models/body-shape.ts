import type { TransformationType } from 'class-transformer';
import { fault, type Place } from '../errors/faults';
import { isClass, type Class } from '../support/classes';
import { getMessage } from '../support/thrown';
import { loadValidator, rulesOf, type ClassRule } from './class-rules';
import { SCALARS, typeOfValue } from './scalars';
import { convertedProperties, excludesAll, transformer, transformOf } from './transformer';

/** One property that a body class declares. */
export interface Field {
  readonly property: string;
  /** Its key in the body: `@Expose({ name })` can rename it. */
  readonly key: string;
  /** A scalar type, `Object` for free-form data, `File`, a Shape, or nothing when it cannot be seen. */
  readonly type: unknown;
  /** `undefined` when nothing says whether it is a list. */
  readonly isList: boolean | undefined;
  readonly isSet: boolean;
  readonly isMap: boolean;
  /** `@Type` names the type, which asks for text to be converted to it. */
  readonly converts: boolean;
  readonly subtypes?: { readonly key: string; readonly keep: boolean; readonly shapes: ReadonlyMap<unknown, Shape> };
  /** Its `@Transform`s. They take the place of the checks on its type. */
  readonly transform?: (value: unknown, source: object) => unknown;
  readonly initial: unknown;
  readonly rules: readonly ClassRule[];
}

const TO_CLASS = 0 as TransformationType;

/** What a `@Body` class declares, worked out once. */
export class Shape {
  readonly fields: Field[] = [];
  readonly validate: ReturnType<typeof loadValidator> | undefined;

  /** @param known the shapes met so far, since a class may hold itself */
  constructor(
    readonly type: Class,
    place: () => Place,
    known = new Map<Class, Shape>(),
  ) {
    known.set(type, this);
    const refuse = (problem: string, fix: string): never => {
      throw fault('ERR_VALUE', `The body class ${type.name} ${problem}`, place(), fix);
    };
    const storage =
      transformer().storage ??
      refuse(
        'cannot be read, as the bundle has two builds of class-transformer',
        'Mark class-transformer as external.',
      );
    let sample: Record<string, unknown> = {};
    try {
      sample = new type() as Record<string, unknown>;
    } catch (error) {
      refuse(`cannot be built without arguments: ${getMessage(error)}`, 'Let its constructor work with none.');
    }
    const rules = rulesOf(type);
    const exposed = storage.getExposedProperties(type, TO_CLASS);
    const decorated = [...rules.map(({ propertyName }) => propertyName), ...convertedProperties(storage, type)];
    const declared = new Set(excludesAll(storage, type) ? exposed : [...Object.keys(sample), ...exposed, ...decorated]);
    if (declared.size === 0) {
      refuse(
        'declares no property',
        'Give its properties an initializer or a decorator such as @Expose(), or take unchecked data with @Body(Object).',
      );
    }
    this.validate = rules.length > 0 ? loadValidator(type, place) : undefined;

    const shapeOf = (inner: Class): Shape => known.get(inner) ?? new Shape(inner, place, known);
    const excluded = storage.getExcludedProperties(type, TO_CLASS);
    for (const property of declared) {
      const exposure = exposed.includes(property) ? storage.findExposeMetadata(type, property).options : undefined;
      if (excluded.includes(property) || exposure?.groups?.length || !isWritable(sample, property)) continue;
      const own = rules.filter(({ propertyName }) => propertyName === property);
      this.fields.push({
        property,
        key: exposure?.name ?? property,
        rules: own,
        ...describe(type, property, sample, own, shapeOf),
      });
    }
  }
}

function isWritable(sample: object, property: string): boolean {
  for (let holder: object | null = sample; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const found = Object.getOwnPropertyDescriptor(holder, property);
    if (found) {
      return (
        property !== '__proto__' &&
        (found.set !== undefined || (found.writable === true && typeof found.value !== 'function'))
      );
    }
  }
  return true;
}

function describe(
  owner: Class,
  property: string,
  sample: Record<string, unknown>,
  rules: readonly ClassRule[],
  shapeOf: (type: Class) => Shape,
): Omit<Field, 'property' | 'key' | 'rules'> {
  const storage = transformer().storage!;
  const initial = sample[property];
  const recorded: unknown = Reflect.getMetadata('design:type', sample, property);
  const byInitial = Array.isArray(initial) ? Array : typeOfValue(initial);
  const declared = recorded === Object || recorded === undefined ? byInitial : recorded;
  const isCollection = [Array, Set, Map].includes(declared as never);
  const typed = storage.findTypeMetadata(owner, property) as ReturnType<typeof storage.findTypeMetadata> | undefined;
  const named: unknown = typed?.typeFunction?.({ newObject: sample, object: {}, property });
  const type = named ?? (isCollection ? (typeOfValue(initial) as unknown[] | undefined)?.[0] : declared);
  const { discriminator, keepDiscriminatorProperty = false } = typed?.options ?? {};
  const listedByRule = rules.some(({ name, each }) => each || name === 'isArray');

  return {
    type: isBodyClass(type) && !discriminator ? shapeOf(type) : type,
    isList: declared === Map ? false : isCollection || listedByRule || (declared === undefined ? undefined : false),
    isSet: declared === Set,
    isMap: declared === Map,
    converts: named !== undefined,
    subtypes: discriminator && {
      key: discriminator.property,
      keep: keepDiscriminatorProperty,
      shapes: new Map(discriminator.subTypes.map(({ name, value }) => [name, shapeOf(value as Class)])),
    },
    transform: transformOf(storage, owner, property, TO_CLASS),
    initial,
  };
}

export function isFileType(type: unknown): boolean {
  return (
    typeof type === 'function' &&
    (type.name === 'File' || type.name === 'Blob') &&
    Symbol.toStringTag in (type.prototype as object)
  );
}

/** A class of the user's, as opposed to a built-in one. */
export function isBodyClass(type: unknown): type is Class {
  return (
    isClass(type) &&
    !SCALARS.has(type) &&
    !isFileType(type) &&
    ![Object, Array, Set, Map, Function, Buffer, Uint8Array, URL].includes(type as never)
  );
}
