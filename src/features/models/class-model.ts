import 'reflect-metadata';
import type { TransformationType, TransformFnParams, TypeHelpOptions } from 'class-transformer';
import { classChain, type Class } from '../../engine/support/classes';
import { listRules, type ClassRule } from './class-rules';
import { listDecoratedProperties, loadTransformerStorage } from './transformer';

/** `input` is class-transformer's plain to class, and `output` its class to plain. */
export type Direction = 'input' | 'output';

export const TRANSFORMATION_TYPES: Readonly<Record<Direction, TransformationType>> = { input: 0, output: 1 };

export type TransformFunction = (params: TransformFnParams) => unknown;

export interface Discriminator {
  /** The key of the tag. */
  readonly key: string;
  readonly keepsTag: boolean;
  readonly subtypes: readonly { readonly tag: string; readonly type: Class }[];
}

/** What `@Type` says. */
export interface TypeDecorator {
  /** It may choose by the data in `help.object`. */
  readonly choose: (help: TypeHelpOptions) => unknown;
  /** The function declares no parameter, so its answer holds for every value. */
  readonly isFixed: boolean;
  readonly discriminator: Discriminator | undefined;
}

export interface PropertyModel {
  readonly name: string;
  /** Its key in JSON, which `@Expose({ name })` can change. */
  readonly key: string;
  /** What TypeScript recorded. `Object` for a union or an interface, and missing without type metadata. */
  readonly recordedType: unknown;
  readonly typeDecorator: TypeDecorator | undefined;
  /** `exposed` has `@Expose`, so it counts even where a value lacks it. `hidden` never passes. `plain` passes if it is there. */
  readonly access: 'exposed' | 'plain' | 'hidden';
  /** In the order in which they run. */
  readonly transforms: readonly TransformFunction[];
  /** class-validator's. For `output` they only tell the type. */
  readonly rules: readonly ClassRule[];
}

/** What a class declares for one direction and one choice of groups. The reader, the writer and JSON Schema all read this. */
export interface ClassModel {
  readonly type: Class;
  readonly direction: Direction;
  readonly groups: readonly string[];
  /** The class has `@Exclude()` itself, so a property without a decorator is hidden too. */
  readonly excludesAll: boolean;
  /** Each property with a decorator of class-transformer or class-validator, by name. */
  readonly properties: ReadonlyMap<string, PropertyModel>;
}

const NO_GROUPS: readonly string[] = [];
const models = new WeakMap<Class, Map<string, ClassModel>>();

/** Read once for each class, direction and choice of groups. */
export function readModel(type: Class, direction: Direction, groups: readonly string[] = NO_GROUPS): ClassModel {
  const variants = models.get(type) ?? new Map<string, ClassModel>();
  models.set(type, variants);
  const variant = JSON.stringify([direction, groups]);
  const model = variants.get(variant) ?? createModel(type, direction, groups);
  variants.set(variant, model);
  return model;
}

/** The model of a property, also of one that has no decorator. */
export function findProperty(model: ClassModel, name: string): PropertyModel {
  return (
    model.properties.get(name) ?? {
      name,
      key: name,
      recordedType: readDesignType(model.type, name),
      typeDecorator: undefined,
      access: model.excludesAll ? 'hidden' : 'plain',
      transforms: [],
      rules: [],
    }
  );
}

function createModel(type: Class, direction: Direction, groups: readonly string[]): ClassModel {
  const storage = loadTransformerStorage();
  const transformation = TRANSFORMATION_TYPES[direction];
  const exposed = storage.getExposedProperties(type, transformation);
  const excluded = storage.getExcludedProperties(type, transformation);
  const excludesAll = hasExcludeAll(type);
  const rules = listRules(type, direction === 'input' ? groups : NO_GROUPS);

  const describe = (name: string): PropertyModel => {
    // As in class-transformer, the name and the groups of an @Expose hold in both directions, whichever one it names.
    const exposeOptions = storage.findExposeMetadata(type, name)?.options;
    const isExposed = exposed.includes(name);
    const isHidden =
      excluded.includes(name) || !isInGroups(exposeOptions?.groups, groups) || (excludesAll && !isExposed);
    const visibleAccess = isExposed ? 'exposed' : 'plain';
    return {
      name,
      key: exposeOptions?.name || name,
      recordedType: readDesignType(type, name),
      typeDecorator: readTypeDecorator(type, name),
      access: isHidden ? 'hidden' : visibleAccess,
      transforms: storage
        .findTransformMetadatas(type, name, transformation)
        .filter(({ options }) => isInGroups(options?.groups, groups))
        .map(({ transformFn }) => transformFn),
      rules: rules.filter(({ propertyName }) => propertyName === name),
    };
  };
  // A property whose rules are all of other groups is declared too.
  const ruled = listRules(type, NO_GROUPS).map(({ propertyName }) => propertyName);
  const names = new Set([...exposed, ...ruled, ...listDecoratedProperties(type)]);
  return {
    type,
    direction,
    groups,
    excludesAll,
    properties: new Map([...names].map((name) => [name, describe(name)])),
  };
}

/** class-transformer's rule, in which an empty list of groups passes only while no group is asked for. */
function isInGroups(declared: readonly string[] | undefined, asked: readonly string[]): boolean {
  if (!declared) return true;
  return asked.length === 0 ? declared.length === 0 : declared.some((group) => asked.includes(group));
}

/** The nearest class that says decides. class-transformer does not look at base classes, and would show more. */
function hasExcludeAll(type: Class): boolean {
  const strategies = classChain(type).map((each) => loadTransformerStorage().getStrategy(each));
  return strategies.findLast((strategy) => strategy !== 'none') === 'excludeAll';
}

function readDesignType(type: Class, name: string): unknown {
  const recorded: unknown = Reflect.getMetadata('design:type', type.prototype as object, name);
  // A class of @nestjs/mapped-types has only the copy that `@Type` took.
  return recorded ?? loadTransformerStorage().findTypeMetadata(type, name)?.reflectedType;
}

function readTypeDecorator(type: Class, name: string): TypeDecorator | undefined {
  const metadata = loadTransformerStorage().findTypeMetadata(type, name);
  if (!metadata) return undefined;
  const { typeFunction = (): unknown => metadata.reflectedType, options } = metadata;
  const { property, subTypes } = options?.discriminator ?? {};
  const subtypes = subTypes?.map(({ name: tag, value }) => ({ tag, type: value as Class }));
  const keepsTag = options?.keepDiscriminatorProperty === true;
  return {
    choose: typeFunction,
    isFixed: typeFunction.length === 0,
    discriminator: property && subtypes ? { key: property, keepsTag, subtypes } : undefined,
  };
}
