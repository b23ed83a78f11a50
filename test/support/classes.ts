import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as validator from 'class-validator';
import fc from 'fast-check';

// Generates classes with decorators of class-transformer and class-validator, and values for them.

const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
export const RUNS = seconds
  ? { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: 1e9, interruptAfterTimeLimit: seconds * 1000 }
  : { seed: 14, numRuns: 300 };
export const TIMEOUT = seconds * 1000 + 60_000;

const sometimes = <T>(arbitrary: fc.Arbitrary<T>, oneIn = 3) =>
  fc.oneof({ weight: oneIn - 1, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary });
const directions = fc.constantFrom(
  {},
  {},
  { toClassOnly: true },
  { toPlainOnly: true },
  { toClassOnly: true, toPlainOnly: true },
);
const someGroups = sometimes(fc.constantFrom(['a'], ['b'], ['a', 'b']), 4);
export const askedGroups = fc.constantFrom<string[]>([], [], ['a'], ['a', 'b']);

const RULES: Record<string, Record<string, (options: object) => PropertyDecorator>> = {
  string: {
    IsString: (options) => validator.IsString(options),
    MinLength: (options) => validator.MinLength(2, options),
    Length: (options) => validator.Length(1, 3, options),
    Matches: (options) => validator.Matches(/^[ab]+$/, options),
    IsIn: (options) => validator.IsIn(['a', 'ab'], options),
    IsNotEmpty: (options) => validator.IsNotEmpty(options),
    NotEquals: (options) => validator.NotEquals('b', options),
  },
  number: {
    IsInt: (options) => validator.IsInt(options),
    Min1: (options) => validator.Min(1, options),
    Min5: (options) => validator.Min(5, options),
    Max: (options) => validator.Max(7, { ...options, message: '$property of $target: $value is over $constraint1' }),
    IsPositive: (options) => validator.IsPositive(options),
    IsEnum: (options) => validator.IsEnum({ 1: 'one', 6: 'six', one: 1, six: 6 }, options),
    IsDefined: (options) => validator.IsDefined(options),
  },
  boolean: {
    IsBoolean: (options) => validator.IsBoolean(options),
    Equals: (options) => validator.Equals(true, options),
  },
  date: {
    IsDate: (options) => validator.IsDate(options),
    MinDate: (options) => validator.MinDate(new Date('2024-01-01'), options),
  },
};
const SCALARS: Record<string, any> = { string: String, number: Number, boolean: Boolean, date: Date };
const SAMPLES: Record<string, any[]> = {
  string: ['', 'a', 'b', 'ab', 'ab', 'abcd', 'é"\n'],
  number: [-1, 0, 1, 1.5, 6, 6, 9],
  boolean: [true, false],
  date: ['2023-12-31', '2024-02-29T10:00:00Z', '2025-01-01T00:00:00.500+02:00'],
};

const property = fc.record({
  kind: fc.constantFrom('string', 'number', 'boolean', 'date', 'class', 'class', 'tagged', 'chosen'),
  target: fc.nat(5),
  collection: fc.constantFrom('none', 'none', 'none', 'list', 'list', 'lists', 'set', 'map'),
  typed: fc.boolean(),
  keepsTag: fc.boolean(),
  expose: sometimes(fc.record({ renamed: fc.boolean(), direction: directions, groups: someGroups }), 2),
  exclude: sometimes(directions, 6),
  transforms: sometimes(fc.array(fc.record({ direction: directions, groups: someGroups }), { maxLength: 2 }), 4),
  rules: fc.array(fc.record({ pick: fc.nat(9), groups: someGroups, always: sometimes(fc.constant(true), 8) }), {
    maxLength: 2,
  }),
  condition: fc.constantFrom('none', 'none', 'optional', 'optional', 'validateIf'),
  initialized: fc.boolean(),
  getter: sometimes(fc.constant(true), 8),
});
export type PropertySpec = typeof property extends fc.Arbitrary<infer T> ? T : never;

const classSpec = fc.record({
  properties: fc.array(property, { minLength: 1, maxLength: 4 }),
  extendsPrevious: sometimes(fc.constant(true), 4),
  excludesAll: sometimes(fc.constant(true), 6),
});
export const classSpecs = fc.array(classSpec, { minLength: 1, maxLength: 4 });
type ClassSpecs = typeof classSpecs extends fc.Arbitrary<infer T> ? T : never;

export interface BuiltProperty extends PropertySpec {
  name: string;
  key: string;
  classes: BuiltClass[];
}
export interface BuiltClass {
  type: new () => any;
  properties: BuiltProperty[];
  excludesAll: boolean;
}

/** Each class may hold and extend those before it. Gives the last. */
export function buildClasses(specs: ClassSpecs): BuiltClass {
  const built: BuiltClass[] = [];
  for (const [index, spec] of specs.entries()) {
    const base = spec.extendsPrevious ? built.at(-1) : undefined;
    const own = spec.properties.map((each, position) => settle(each, `p${index}${position}`, built));
    const type: any = class extends (base?.type ?? class {}) {
      constructor() {
        super();
        for (const { name, kind, collection, initialized, getter } of own) {
          if (!getter)
            (this as any)[name] =
              initialized && collection === 'none' && kind !== 'date' ? SAMPLES[kind]?.[1] : undefined;
        }
      }
    };
    Object.defineProperty(type, 'name', { value: `Class${index}` });
    // class-transformer does not pass @Exclude() on to a subclass, and routemark does.
    const excludesAll = Boolean(spec.excludesAll || base?.excludesAll);
    if (excludesAll) Exclude()(type);
    for (const each of own) decorate(type.prototype, each);
    built.push({ type, properties: [...(base?.properties ?? []), ...own], excludesAll });
  }
  return built.at(-1)!;
}

function settle(spec: PropertySpec, name: string, earlier: BuiltClass[]): BuiltProperty {
  const kind = spec.getter || (earlier.length === 0 && !(spec.kind in SCALARS)) ? 'string' : spec.kind;
  const pool = [...new Set([0, 1].map((step) => earlier[(spec.target + step) % earlier.length]!))];
  const isComplex = kind === 'tagged' || kind === 'chosen';
  // class-transformer looks for a tag only in a single value or a plain list.
  const collection = spec.getter || (isComplex && spec.collection !== 'list') ? 'none' : spec.collection;
  return {
    ...spec,
    name,
    key: spec.expose?.renamed ? `${name}_key` : name,
    kind,
    collection,
    typed: spec.typed || !['string', 'number', 'boolean'].includes(kind) || collection !== 'none',
    classes: kind in SCALARS ? [] : pool.slice(0, kind === 'class' ? 1 : 2),
    // class-transformer drops the tag of a class with @Exclude(), and routemark keeps it.
    keepsTag: spec.keepsTag && !pool.some((each) => each?.excludesAll),
    // An @Exclude that an @Expose with a name defeats is a leak of class-transformer's.
    exclude: spec.expose?.renamed ? undefined : spec.exclude,
  };
}

function decorate(prototype: object, spec: BuiltProperty) {
  const { name, kind, collection, classes, expose, exclude, condition } = spec;
  const apply = (decorator: PropertyDecorator) => decorator(prototype, name);
  const recorded = { none: SCALARS[kind] ?? classes[0]?.type, list: Array, lists: Array, set: Set, map: Map }[
    collection
  ];
  Reflect.defineMetadata('design:type', recorded, prototype, name);
  if (spec.getter) Object.defineProperty(prototype, name, { get: () => 'ab' });

  const subTypes = classes.map(({ type }, index) => ({ name: `tag${index}`, value: type }));
  if (kind === 'tagged')
    apply(
      Type(() => Object, { discriminator: { property: 'tag', subTypes }, keepDiscriminatorProperty: spec.keepsTag }),
    );
  else if (kind === 'chosen') apply(Type((help) => chooseClass(spec, help!.object).type));
  else if (spec.typed) apply(Type(() => SCALARS[kind] ?? classes[0]!.type));

  if (expose)
    apply(Expose({ name: expose.renamed ? spec.key : undefined, groups: expose.groups, ...expose.direction }));
  if (exclude) apply(Exclude(exclude));
  for (const [index, { direction, groups }] of (spec.transforms ?? []).entries()) {
    const change = (value: any) =>
      ({ string: `${value}${'ab'[index]}`, number: value * 2 + index })[typeof value as 'string'] ?? value;
    apply(Transform(({ value }) => change(value), { groups, ...direction }));
  }

  const choices = Object.values(RULES[kind] ?? {});
  for (const { pick, groups, always } of collection === 'lists' || choices.length === 0 ? [] : spec.rules) {
    apply(choices[pick % choices.length]!({ groups, always, each: collection !== 'none' }));
  }
  if (collection === 'list' && spec.initialized) apply(validator.ArrayMaxSize(1));
  if (classes.length > 0) apply(validator.ValidateNested({ always: true, each: collection === 'list' }));
  if (condition === 'optional') apply(validator.IsOptional({ always: true }));
  if (condition === 'validateIf')
    apply(validator.ValidateIf((_, value) => value !== 'a' && value !== 0, { always: true }));
}

function chooseClass({ classes, name, key }: BuiltProperty, holder: Record<string, unknown>): BuiltClass {
  return classes[Array.isArray(holder[key] ?? holder[name]) ? classes.length - 1 : 0]!;
}

/** Choices from a stream of generated numbers. */
export const choices = fc.infiniteStream(fc.nat(1000)).map((stream) => {
  const pick = <T>(from: readonly T[]): T => from[stream.next().value % from.length]!;
  return pick;
});
type Pick = <T>(from: readonly T[]) => T;

/** JSON for a class. With `wild`, some values are of the wrong type. */
export function makeJson({ properties }: BuiltClass, pick: Pick, wild = false): Record<string, unknown> {
  const data: Record<string, unknown> = {};
  const odd = () => pick([null, 'a', '2023-02-29', 1, true, {}, [], [null], [{}]]);
  for (const spec of properties) {
    const item = () => {
      if (wild && pick([0, 0, 0, 0, 0, 0, 0, 1])) return odd();
      if (spec.kind in SAMPLES) return pick(SAMPLES[spec.kind]!);
      const chosen =
        spec.kind === 'chosen'
          ? chooseClass(spec, { [spec.key]: spec.collection === 'list' ? [] : {} })
          : pick(spec.classes);
      return {
        ...makeJson(chosen, pick, wild),
        ...(spec.kind === 'tagged' && { tag: `tag${spec.classes.indexOf(chosen)}` }),
      };
    };
    const state = pick(['sent', 'sent', 'sent', 'sent', 'sent', 'absent', 'null', wild ? 'odd' : 'sent']);
    if (state === 'null') data[spec.key] = null;
    else if (state === 'odd') data[spec.key] = odd();
    else if (state === 'sent') data[spec.key] = collect(spec.collection, item, pick, true);
  }
  return data;
}

/** An instance of a class, in which some of what it holds are plain rows. */
export function makeInstance(built: BuiltClass, pick: Pick, asRow = false): object {
  const instance = asRow ? {} : new built.type();
  for (const spec of built.properties.filter(({ getter }) => !getter)) {
    const item = () => {
      if (spec.kind in SAMPLES) return spec.kind === 'date' ? new Date(pick(SAMPLES.date!)) : pick(SAMPLES[spec.kind]!);
      const chosen =
        spec.kind === 'chosen'
          ? chooseClass(spec, { [spec.key]: spec.collection === 'list' ? [] : {} })
          : pick(spec.classes);
      return makeInstance(chosen, pick, spec.kind !== 'tagged' && pick([false, true]));
    };
    const state = pick(['set', 'set', 'set', 'set', 'absent', 'null']);
    if (state !== 'absent') instance[spec.name] = state === 'null' ? null : collect(spec.collection, item, pick, false);
  }
  return instance;
}

function collect(collection: string, item: () => unknown, pick: Pick, asJson: boolean): unknown {
  if (collection === 'none') return item();
  const items = () => Array.from({ length: pick([0, 1, 1, 2]) }, item);
  if (collection === 'lists') return [items(), items()];
  if (collection === 'set' && !asJson) return new Set(items());
  if (collection !== 'map') return items();
  const entries = items().map((each, index) => [`k${index}`, each] as const);
  return asJson ? Object.fromEntries(entries) : new Map(entries);
}

/** class-validator looks through every class that it has seen, so a long run would slow down. */
export function forgetRules() {
  const storage = validator.getMetadataStorage() as any;
  storage.validationMetadatas.clear();
}
