import { isSchema, type StandardSchema } from '../models/standard-schema';
import type { Class } from '../support/classes';
import { captureSource } from '../support/source';
import { isObject, isPlainObject } from '../support/type-guards';
import { checkFirstArgument, readDecoratorTarget } from './decorator-target';
import { methodIn, type ValueDeclaration } from './metadata';
import type { ValueOptions } from './value-options';

/** For a property, a constructor parameter or a handler parameter. The second signature is the standard one. */
export interface ValueDecorator {
  (target: object, key: string | symbol | undefined, index?: number): void;
  (value: unknown, context: ClassFieldDecoratorContext | ClassAccessorDecoratorContext): void;
}

/** A class, a list of one, a schema, or `Object`, `String` or `Buffer` for unchecked data, text or bytes. */
export type BodyType = Class<unknown> | readonly [Class<unknown>] | StandardSchema;

export interface BodyOptions extends Omit<ValueOptions, 'type'> {
  readonly type?: BodyType;
}

/**
 * Binds a route parameter to a constructor argument. Those with an `order` come first, then the rest by name;
 * with no `order` at all, they come as declared.
 * @example `@ConstructorParam('userId', 1) readonly userId: number;`
 */
export function ConstructorParam(name?: string, order?: number, options?: ValueOptions): ValueDecorator;
export function ConstructorParam(name: string | undefined, options: ValueOptions): ValueDecorator;
export function ConstructorParam(name?: string, order?: number | ValueOptions, options?: ValueOptions): ValueDecorator {
  return isObject(order)
    ? declare('ConstructorParam', name, order)
    : declare('ConstructorParam', name, options, order as number);
}

/** A route parameter or default, converted to the declared type. */
export function RouteParam(name?: string, options?: ValueOptions): ValueDecorator {
  return declare('RouteParam', name, options);
}

/** @example `list(@QueryParam('page', { default: 1 }) page: number)` */
export function QueryParam(name?: string, options?: ValueOptions): ValueDecorator {
  return declare('QueryParam', name, options);
}

/** A request header, converted to the declared type. */
export function Header(name: string, options?: ValueOptions): ValueDecorator {
  return declare('Header', name, options);
}

/** The request body, built into a class or checked by a schema. Without an argument, the declared type. */
export function Body(type?: BodyType, options?: BodyOptions): ValueDecorator;
export function Body(options: BodyOptions): ValueDecorator;
export function Body(type?: BodyType | BodyOptions, options?: BodyOptions): ValueDecorator {
  const given = isSchema(type) ? { schema: type } : isPlainObject(type) ? type : type && { type };
  return declare('Body', undefined, { ...options, ...given } as ValueOptions);
}

function declare(
  decorator: ValueDeclaration['decorator'],
  name?: string,
  options: ValueOptions = {},
  order?: number,
): ValueDecorator {
  const called = captureSource();
  checkFirstArgument(decorator, name, called);
  return (...args: unknown[]) => {
    const { kind, metadata, member, index, declaredType, source, refuse } = readDecoratorTarget(
      decorator,
      ['property', 'parameter'],
      args,
      called,
    );
    if (order !== undefined && !Number.isFinite(order))
      refuse('takes a number as its order', 'Pass a number, or leave it out.');
    if (!isObject(options))
      refuse('takes its options as an object', `Write @${decorator}('${name}', { type: Number }).`);
    const property = kind === 'property' ? member : undefined;
    if (decorator === 'ConstructorParam' && !property && member)
      refuse('cannot stand on a parameter of a method', 'Use @RouteParam there.');

    const declared: Map<unknown, ValueDeclaration> = property
      ? metadata.properties
      : (member ? methodIn(metadata, member) : metadata).params;
    if (declared.has(property ?? index)) refuse('is the second source of one value', 'Keep one of the decorators.');
    declared.set(property ?? index, {
      decorator,
      name: name ?? property,
      order,
      options,
      property,
      declaredType,
      source,
    });
  };
}
