import { inspect } from 'node:util';
import type { RouteInfo } from '../../core/app/seam';
import { isCalledAsClassDecorator } from '../../core/decorators/bare-use';
import { lacksParentheses, readDecoratorTarget, refuseCall } from '../../core/decorators/decorator-target';
import type { GroupDecorator, RouteDecorator } from '../../core/decorators/route';
import { ensureMethodMetadata } from '../../engine/declarations/metadata';
import { checkOptions } from '../../engine/errors/option-errors';
import { Context } from '../../engine/http/context';
import { MIDDLEWARE } from '../../engine/route/fields';
import type { Middleware } from '../../engine/route/handler';
import { MARK, UNCALLED_MARK, type Mark, type MarkKind, type MarkUse } from '../../engine/route/mark';
import { isClass } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import type { Rules } from '../../engine/support/option-rules';
import { captureSource, type LazySource } from '../../engine/support/source';
import { isObject, isPlainObject, isString } from '../../engine/support/type-guards';

export interface RouteMarkOptions {
  /** Runs once for a request, at the place of the decorator's outermost use. */
  readonly middleware?: Middleware | readonly Middleware[];
  /** Fields for the operations that it stands on. They beat those of middleware. */
  readonly openapi?: Record<string, unknown>;
}

/** A decorator for a class or a method, which is also accepted wherever middleware is. */
export interface RouteMark extends RouteDecorator, GroupDecorator, Mark {}

/** What `createRouteDecorator` gives. */
export interface RouteMarker<Args extends readonly unknown[] = []> {
  (...args: Args): RouteMark;
  /** The arguments of the use nearest to the handler. `undefined` if the route has none, or no route matched. */
  readonly get: (from: Context | RouteInfo) => Readonly<Args> | undefined;
  /** The arguments of every use, outermost first. */
  readonly getAll: (from: Context | RouteInfo) => readonly Readonly<Args>[];
}

const OPTION_RULES: Rules = { middleware: MIDDLEWARE, openapi: ['an object', isPlainObject] };
const NO_USES = Object.freeze([]);

/**
 * Makes a decorator that says something about routes, which middleware and handlers can read.
 * @example const Roles = createRouteDecorator<Role[]>('roles', { middleware: hasRole });
 */
export function createRouteDecorator<Args extends readonly unknown[] = []>(
  name: string,
  options: RouteMarkOptions = {},
): RouteMarker<Args> {
  const kind = readKind(name, options, captureSource());

  function marker(...args: Args): RouteMark {
    const source = captureSource();
    if (lacksParentheses(args) || (args.length === 1 && isClass(args[0]) && isCalledAsClassDecorator(marker))) {
      refuseCall(`@${name}`, 'stands without parentheses', source, 'Add them, with its arguments.');
    }
    const label = `@${name}(${args.map(describeArgument).join(', ')})`;
    return createMark({ kind, args: Object.freeze(args), label }, source);
  }

  function getAll(from: Context | RouteInfo): readonly Readonly<Args>[] {
    const marks = (from as Context | undefined)?.marks;
    // Answering "none" for anything else would open the routes that a guard asks about.
    if (!marks) {
      refuseCall(
        `@${name}`,
        'is read from the Context',
        captureSource(),
        'Pass ctx to get and getAll, or in a plugin a route that has loaded.',
      );
    }
    return (marks.get(kind) ?? NO_USES) as readonly Args[];
  }

  return Object.assign(marker, {
    get: (from: Context | RouteInfo) => getAll(from).at(-1),
    getAll,
    [UNCALLED_MARK]: name,
  });
}

function readKind(name: string, options: RouteMarkOptions, source: LazySource): MarkKind {
  const label = 'createRouteDecorator';
  if (!isString(name) || name === '' || !isObject(options as unknown)) {
    refuseCall(label, 'takes a name, and then an object', source, `Write: ${label}('roles', { middleware: hasRole })`);
  }
  checkOptions('option', OPTION_RULES, options, () => ({ label, source: source() }));
  if ('middleware' in options && options.middleware === undefined) {
    const fix = 'Look for two files that import each other. If you mean none, leave it out.';
    refuseCall(label, `got middleware: undefined, so @${name} would guard nothing`, source, fix);
  }
  return { name, middleware: [...toList(options.middleware)], openapi: options.openapi };
}

function createMark(use: MarkUse, source: LazySource): RouteMark {
  const decorate = (...args: unknown[]): void => {
    if (args[0] instanceof Context) {
      const fix = 'Put it in a list of middleware, where the app finds it at start.';
      refuseCall(use.label, 'cannot be called with a request', source, fix);
    }
    const target = readDecoratorTarget(use.kind.name, ['class', 'method'], args, source);
    const metadata = target.kind === 'class' ? target.metadata : ensureMethodMetadata(target.metadata, target.member);
    // Decorators run from the bottom up.
    metadata.middleware.unshift(mark);
  };
  const mark = Object.assign(Object.defineProperty(decorate, 'name', { value: use.label }), { [MARK]: use });
  return mark;
}

function describeArgument(value: unknown): string {
  if (typeof value === 'function') return value.name || '(anonymous)';
  return inspect(value, { breakLength: Infinity, compact: true, depth: 1 });
}
