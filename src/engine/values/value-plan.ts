import { types } from 'node:util';
import type { ValueDeclaration } from '../declarations/metadata';
import type { Place } from '../errors/faults';
import type { Warning } from '../errors/warnings';
import type { Context } from '../http/context';
import type { Class } from '../support/classes';
import type { ParameterDefault } from '../support/parse-function';
import { isThenable } from '../support/promises';

/** A property's first value, by the syntax. `hidden`: none is written, but the constructor calls code that may set one. */
export interface Initializer {
  readonly kind: 'literal' | 'computed' | 'hidden';
  readonly value: unknown;
}

/** Where a value decorator stands. */
export interface DeclaredValue {
  readonly declaration: ValueDeclaration;
  /** What TypeScript recorded for the property or parameter. */
  readonly declaredType: unknown;
  readonly place: () => Place;
  /** For a property that is set after `new`: what a new instance holds there. Unless that is a literal, it runs the constructor. */
  readonly initial?: () => unknown;
  readonly findInitializer?: () => Initializer;
  /** For a parameter: its own default, which applies when it is given `undefined`. */
  readonly findDefault?: () => ParameterDefault | undefined;
}

/** How one value is read from a request. */
export interface ValuePlan extends DeclaredValue {
  /** A scalar type, one in brackets, or a ClassReader. Nothing when a schema decides. */
  readonly type: unknown;
  /** The only values that it takes. */
  readonly members?: readonly unknown[];
  readonly warnings?: readonly Warning[];
  /** `read` may give a promise. */
  readonly isAsync: boolean;
  readonly read: (ctx: Context) => unknown;
  /** The name of its `load`, if it has one. `type` is then that of the row's key. */
  readonly loader?: string;
  /** Gives that key, and loads nothing. */
  readonly readUnloaded?: (ctx: Context) => unknown;
  /** Each may refuse the key, before anything is loaded. A feature adds to them as the class is planned. */
  readonly keyChecks?: ((key: unknown, ctx: Context) => unknown)[];
  /** The last word on a property, once the instance shows what its initializer is. */
  readonly settle: (value: unknown, initial: unknown) => unknown;
}

export function isFromRoute({ decorator }: ValueDeclaration): boolean {
  return decorator === 'ConstructorParam' || decorator === 'RouteParam';
}

/** For a value that may have to be waited for, and that no initializer has a say on. */
export function planWholeValue(declared: DeclaredValue, type: unknown, read: ValuePlan['read']): ValuePlan {
  return { ...declared, type, isAsync: true, read, settle: (value) => value };
}

/** Reads the values in order, waits only where one has to be waited for, and gives them to `use`. */
export function createValueReader<Extra>(
  plans: readonly ValuePlan[],
  use: (values: unknown[], ctx: Context, extra: Extra) => unknown,
): (ctx: Context, extra?: Extra) => unknown {
  const reads = plans.map(({ read }) => read);
  const readFrom = (start: number, values: unknown[], ctx: Context, extra: Extra): unknown => {
    for (let index = start; index < reads.length; index++) {
      const value = reads[index]!(ctx);
      if (plans[index]!.isAsync && isThenable(value)) {
        return Promise.resolve(value).then((settled) => {
          values[index] = settled;
          return readFrom(index + 1, values, ctx, extra);
        });
      }
      values[index] = value;
    }
    if (start > 0) ctx.exchange.lifetime.throwIfTimedOut();
    return use(values, ctx, extra);
  };
  return (ctx, extra) => readFrom(0, new Array<unknown>(reads.length), ctx, extra as Extra);
}

/**
 * A request may change what it is given, so each gets its own copy of a default.
 * @param canRebuild true for the classes of a body. Any other instance is kept, since only it knows how it is built.
 */
export function copyDefault(value: unknown, canRebuild?: (type: Class) => boolean): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (types.isDate(value)) return new Date(value);
  const copy = (item: unknown): unknown => copyDefault(item, canRebuild);
  const copyEntry = <Key>([key, item]: [Key, unknown]): [Key, unknown] => [key, copy(item)];
  if (Array.isArray(value)) return value.map(copy);
  const type = value.constructor as Class | undefined;
  if (type === Set) return new Set([...(value as Set<unknown>)].map(copy));
  if (type === Map) return new Map([...(value as Map<unknown, unknown>)].map(copyEntry));
  if (!type || (type !== Object && !canRebuild?.(type))) return value;
  const fields = Object.fromEntries(Object.entries(value).map(copyEntry));
  return type === Object ? fields : Object.assign(new type(), fields);
}
