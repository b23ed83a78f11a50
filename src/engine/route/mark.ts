/** The key is shared, so that a library's decorator works with the app's copy of the package. */
export const MARK = Symbol.for('routemark.mark');
/** Set on what `createRouteDecorator` gives, which is a function and would otherwise pass for middleware. */
export const UNCALLED_MARK = Symbol.for('routemark.uncalledMark');

/** What one call of `createRouteDecorator` has defined. Its identity tells it from another of the same name. */
export interface MarkKind {
  readonly name: string;
  readonly middleware: readonly unknown[];
  readonly openapi: Record<string, unknown> | undefined;
}

/** One use of a user's route decorator, such as `Roles('admin')`. */
export interface MarkUse {
  readonly kind: MarkKind;
  readonly args: readonly unknown[];
  /** As in `@roles('admin')`. */
  readonly label: string;
}

/** A use as it stands in a list of middleware, which is how groups and subclasses hand it on. */
export interface Mark {
  readonly [MARK]: MarkUse;
}

/** The arguments of each decorator on a route, outermost first. */
export type MarkArguments = ReadonlyMap<MarkKind, readonly (readonly unknown[])[]>;

export function isMark(value: unknown): value is Mark {
  return typeof value === 'function' && MARK in value;
}
