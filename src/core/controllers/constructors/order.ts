import { allMetadata, ownMetadata, type ValueDeclaration } from '../../../engine/declarations/metadata';
import { RouterError } from '../../../engine/errors/router-error';
import { findConstructorOwner } from '../../../engine/services/constructor-info';
import type { Class } from '../../../engine/support/classes';

export interface ConstructorParamInfo {
  readonly name: string;
  /** `undefined` where the decorator stands on a constructor parameter. */
  readonly property: string | undefined;
  readonly order: number | undefined;
}

/** The decorated properties, base class first. One that a subclass declares again keeps its place. */
export function listValueProperties(type: Class): ValueDeclaration[] {
  return [...new Map(allMetadata(type).flatMap(({ properties }) => [...properties])).values()];
}

/** Every `@ConstructorParam` of a class, by the order rule. */
export function listOrderedParams(type: Class): ValueDeclaration[] {
  const onParameters = [...(ownMetadata(findConstructorOwner(type))?.params ?? [])].sort(([a], [b]) => a - b);
  const declared = [...listValueProperties(type), ...onParameters.map(([, value]) => value)].filter(
    ({ decorator }) => decorator === 'ConstructorParam',
  );
  const ordered = declared.filter(({ order }) => order !== undefined).sort((a, b) => a.order! - b.order!);
  if (ordered.length === 0) return declared;
  return [...ordered, ...declared.filter(({ order }) => order === undefined).sort(byName)];
}

/** By code unit, so that no locale changes the order. */
function byName({ name: a = '' }: ValueDeclaration, { name: b = '' }: ValueDeclaration): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/**
 * The `@ConstructorParam`s of a class, in the order in which its constructor and `construct` take them.
 * @example constructorParams(PostController).map(({ name }) => name)
 */
export function constructorParams(type: Class): ConstructorParamInfo[] {
  if (typeof type !== 'function') {
    throw new RouterError('ERR_CONSTRUCTOR', 'constructorParams takes a class, not an instance or a name.');
  }
  return listOrderedParams(type).map(({ name, property, order }) => ({ name: name!, property, order }));
}
