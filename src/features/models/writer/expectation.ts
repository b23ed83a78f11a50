import type { ReplyShape } from '../../../core/controllers/returns';
import type { Class } from '../../../engine/support/classes';
import type { Discriminator, TypeDecorator } from '../class-model';
import { isUserClass, toItemType, type ItemType, type ValueType } from '../value-type';
import { findClass } from './view';

/** What `@Returns` allows at one place of a reply. */
export type Allowed =
  | ReplyShape
  /** A field of a class, whose items may stand in any collection. */
  | { readonly kind: 'field'; readonly item: ItemType; readonly isMap: boolean };

/** A `@Type`, with the object whose property has it. */
export interface AppliedTypeDecorator {
  readonly decorator: TypeDecorator;
  readonly holder: object;
  readonly property: string;
}

export function allowField({ item, collection }: ValueType, isTransformed: boolean): Allowed | undefined {
  // What a @Transform makes is the programmer's own choice, unless @Type names its class.
  const isOpen = item.kind === 'freeForm' || (isTransformed && (item.kind === 'scalar' || item.kind === 'unknown'));
  return isOpen ? undefined : { kind: 'field', item, isMap: collection === 'map' };
}

/** The classes that a `@Type` gives a value. Without a tag or a class to go by, every subtype has a say. */
export function listDeclaredClasses({ decorator, holder, property }: AppliedTypeDecorator, value: object): Class[] {
  const { discriminator } = decorator;
  const subtype = discriminator && findSubtype(discriminator, value);
  if (subtype) return [subtype.type];
  const chosen = decorator.choose({ newObject: {}, object: holder, property });
  const subtypes = findClass(value) ? [] : (discriminator?.subtypes.map(({ type }) => type) ?? []);
  return [chosen, ...subtypes].filter(isUserClass);
}

export function findSubtype({ key, subtypes }: Discriminator, value: object): Discriminator['subtypes'][0] | undefined {
  const tag = (value as Record<string, unknown>)[key];
  return (
    subtypes.find(({ type }) => type === findClass(value)) ??
    subtypes.find(({ type }) => value instanceof type) ??
    subtypes.find((subtype) => subtype.tag === tag)
  );
}

/** What a `@Type` function says, as an item type. */
export function resolveChosen(item: ItemType, holder: object, property: string): ItemType {
  return item.kind === 'chosen' ? toItemType(item.choose({ newObject: {}, object: holder, property })) : item;
}
