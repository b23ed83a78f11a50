import { ensureMethodMetadata, warnOfDecorator, type ValueDeclaration } from '../../engine/declarations/metadata';
import type { ValueOptions } from '../../engine/declarations/value-options';
import { warnOfCall } from '../../engine/errors/call-warning';
import type { Context } from '../../engine/http/context';
import type { Class } from '../../engine/support/classes';
import { captureSource } from '../../engine/support/source';
import { isObject, isPlainObject } from '../../engine/support/type-guards';
import { isSchema, type StandardSchema } from '../../engine/values/standard-schema';
import {
  checkFirstArgument,
  lacksParentheses,
  readDecoratorTarget,
  refuseCall,
  refuseWithoutParentheses,
  type DecoratorTarget,
} from './decorator-target';

/** For a property, a constructor parameter or a handler parameter. The second signature is the standard one. */
export interface ValueDecorator {
  (target: object, key: string | symbol | undefined, index?: number): void;
  (value: unknown, context: ClassFieldDecoratorContext | ClassAccessorDecoratorContext): void;
}

/** A class, a list of one, a schema, or `Object`, `String` or `Buffer` for unchecked data, text or bytes. */
export type BodyType = Class<unknown> | readonly [Class<unknown>] | StandardSchema;

export interface QueryOptions {
  /** A key that was not sent has no initializer and no rules, as a PATCH needs. */
  readonly partial?: boolean;
  /** The groups of class-transformer and class-validator. */
  readonly groups?: readonly string[];
}

export interface BodyOptions extends Pick<ValueOptions, 'schema' | 'default' | 'optional'>, QueryOptions {
  readonly type?: BodyType;
  /** The value stands under this key, as in `{ "user": ... }`. */
  readonly key?: string;
}

/**
 * Binds a route parameter to a constructor argument. Those with an `order` come first, then the rest by name;
 * with no `order` at all, they come as declared.
 * @example `@ConstructorParam('userId', 1) readonly userId: number;`
 */
export function ConstructorParam<Service>(
  name?: string | null,
  order?: number | null,
  options?: ValueOptions<Service>,
): ValueDecorator;
export function ConstructorParam<Service>(
  name: string | null | undefined,
  options: ValueOptions<Service>,
): ValueDecorator;
export function ConstructorParam(
  name?: string | null,
  order?: number | ValueOptions | null,
  options?: ValueOptions,
): ValueDecorator {
  if (isObject(order)) return createValueDecorator('ConstructorParam', name, order);
  return createValueDecorator('ConstructorParam', name, options, (order ?? undefined) as number | undefined);
}

/**
 * A route parameter or default, converted to the declared type.
 * @example show(@RouteParam('id') id: number) {}
 */
export function RouteParam<Service>(name?: string, options?: ValueOptions<Service>): ValueDecorator {
  return createValueDecorator('RouteParam', name, options as ValueOptions);
}

/** @example `list(@QueryParam('page', { default: 1 }) page: number)` */
export function QueryParam<Service>(name?: string, options?: ValueOptions<Service>): ValueDecorator {
  return createValueDecorator('QueryParam', name, options as ValueOptions);
}

/**
 * A request header, converted to the declared type.
 * @example show(@Header('x-page', { default: 1 }) page: number) {}
 */
export function Header<Service>(name: string, options?: ValueOptions<Service>): ValueDecorator {
  return createValueDecorator('Header', name, options as ValueOptions);
}

/**
 * The request body, built into a class or checked by a schema. Without an argument, the declared type.
 * @example create(@Body() post: NewPost) {}
 */
export function Body(type?: BodyType, options?: BodyOptions): ValueDecorator;
export function Body(options: BodyOptions): ValueDecorator;
export function Body(type?: BodyType | BodyOptions, options?: BodyOptions, ...extra: unknown[]): ValueDecorator {
  if (lacksParentheses([type, options, ...extra])) {
    warnOfCall('@Body without parentheses reads nothing', 'Write @Body().', warnOfDecorator);
  } else warnOfUnreadOptions('Body', options);
  return createValueDecorator('Body', undefined, { ...options, ...toBodyOptions(type) } as ValueOptions);
}

/**
 * The whole query, built into a class or checked by a schema. Without an argument, the declared type.
 * @example `list(@Query(Search) search: Search)`
 */
export function Query(type?: Class<unknown> | StandardSchema, options?: QueryOptions): ValueDecorator;
export function Query(
  type?: Class<unknown> | StandardSchema,
  options?: QueryOptions,
  ...extra: unknown[]
): ValueDecorator {
  refuseWithoutParentheses('@Query', [type, options, ...extra]);
  if (typeof type === 'string') {
    const fix = `For one value, write @QueryParam('${type}').`;
    refuseCall('@Query', 'takes a class or a schema, not a name', captureSource(), fix);
  }
  warnOfUnreadOptions('Query', options);
  return createValueDecorator('Query', undefined, { ...options, ...toBodyOptions(type) } as ValueOptions);
}

/**
 * Makes a decorator that stands wherever `@RouteParam` does. `read` runs after the middleware, may be async, and may
 * throw an `HttpError`.
 * @example const Cookie = createParamDecorator((ctx, name: string) => ctx.cookie(name));
 */
export function createParamDecorator<Args extends unknown[] = []>(
  read: (ctx: Context, ...args: Args) => unknown,
): (...args: Args) => ValueDecorator {
  if (typeof read !== 'function') {
    const fix = 'Write: createParamDecorator((ctx) => ctx.state.user)';
    refuseCall('createParamDecorator', 'takes a function', captureSource(), fix);
  }
  const definition = { source: captureSource(), functionName: read.name };
  return (...args) => {
    refuseWithoutParentheses('A decorator from createParamDecorator', args);
    return createValueDecorator('ParamDecorator', undefined, {}, undefined, {
      read: (ctx) => read(ctx, ...args),
      definition,
    });
  };
}

function warnOfUnreadOptions(decorator: string, options: unknown): void {
  if (options && !isObject(options)) {
    warnOfCall(
      `@${decorator} takes its options as an object, and ignores anything else`,
      `Write @${decorator}({ … }).`,
      warnOfDecorator,
    );
  }
}

function toBodyOptions(first: BodyType | BodyOptions | undefined): object {
  if (isSchema(first)) return { schema: first };
  if (isPlainObject(first)) return first;
  return first ? { type: first } : {};
}

function createValueDecorator(
  decorator: ValueDeclaration['decorator'],
  name?: string | null,
  options: ValueOptions = {},
  order?: number,
  custom?: Pick<ValueDeclaration, 'read' | 'definition'>,
): ValueDecorator {
  const callSource = captureSource();
  checkFirstArgument(decorator, name, callSource);
  return (...args: unknown[]) => {
    const target = readDecoratorTarget(decorator, ['property', 'parameter'], args, callSource);
    const { kind, member, declaredType, source, refuse } = target;
    if (order !== undefined && !Number.isFinite(order)) {
      refuse('takes a number as its order', 'Pass a number, or leave it out.');
    }
    if (!isObject(options)) {
      refuse('takes its options as an object', `Write @${decorator}('${name}', { type: Number }).`);
    }
    const property = kind === 'property' ? member : undefined;
    if (decorator === 'ConstructorParam' && kind === 'parameter' && member) {
      refuse('cannot stand on a parameter of a method', 'Use @RouteParam there.');
    }

    const declarations = findDeclarations(target);
    const key = property ?? target.index;
    if (declarations.has(key)) refuse('is the second source of one value', 'Keep one of the decorators.');
    declarations.set(key, {
      decorator,
      name: name ?? property,
      order,
      options,
      property,
      declaredType,
      method: kind === 'parameter' ? (Reflect.get(args[0] as object, member) as ValueDeclaration['method']) : undefined,
      isStandard: isObject(args[1]),
      source,
      ...custom,
    });
  };
}

/** The declarations of the constructor's parameters, the properties, or a method's parameters. */
function findDeclarations({ kind, metadata, member }: DecoratorTarget): Map<string | number, ValueDeclaration> {
  if (!member) return metadata.params;
  if (kind === 'property') return metadata.properties;
  return ensureMethodMetadata(metadata, member).params;
}
