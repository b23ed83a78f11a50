import { fault, type Place } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { ResolvedMiddleware } from '../../engine/http/chain';
import { readPossibleAlias } from '../../engine/route/arguments';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { describeHandler, isExpressMiddleware, type Middleware } from '../../engine/route/handler';
import { isMark, MARK, UNCALLED_MARK, type MarkUse } from '../../engine/route/mark';
import { locateClass } from '../../engine/services/locate-class';
import { hasMethod } from '../../engine/support/class-members';
import { classOf, isClass, type Class } from '../../engine/support/classes';
import { suggest } from '../../engine/support/did-you-mean';
import { isPlainObject, isString } from '../../engine/support/type-guards';
import type { ValuePlan } from '../../engine/values/value-plan';
import type { Injector } from './injector';
import { createInvoker } from './invocation';
import { reportMissingMethod } from './missing-method';

export interface MiddlewarePlan extends ResolvedMiddleware {
  readonly type?: Class;
  /** What a middleware class reads from the request. */
  readonly values?: readonly ValuePlan[];
  /** What it adds to the operations that it guards. */
  readonly openapi?: Record<string, unknown>;
  /** Set on the step that stands for a use of a route decorator, and does nothing. */
  readonly mark?: MarkUse;
  /** The use of a route decorator whose `middleware` this is. */
  readonly broughtBy?: MarkUse;
}

/** The aliases that led to a middleware. `undefined` stands for a route decorator among them. */
type AliasTrail = readonly (string | undefined)[];

export type Aliases = Readonly<Record<string, Middleware | readonly Middleware[]>>;

/** Turns functions, classes, objects and aliases into the steps of a request. */
export class MiddlewarePlanner {
  readonly #injector: Injector;
  readonly #aliases: Aliases;
  readonly #logger: AppLogger;

  constructor(injector: Injector, aliases: Aliases, logger: AppLogger) {
    this.#injector = injector;
    this.#aliases = aliases;
    this.#logger = logger;
  }

  /** Gives a list, because an alias may stand for several middleware. */
  plan(middleware: Middleware, place: () => Place, route?: CompiledRoute, aliases: AliasTrail = []): MiddlewarePlan[] {
    const refuse = (problem: string, fix: string): never => {
      throw fault('ERR_MIDDLEWARE', problem, place(), fix);
    };
    if (isString(middleware)) {
      const possibleAlias = readPossibleAlias(middleware);
      if (possibleAlias !== undefined) return this.#planIfKnown(possibleAlias, place, route);
      if (aliases.includes(middleware)) {
        refuse(`The middleware alias "${middleware}" stands for itself`, 'Break the circle.');
      }
      if (!Object.hasOwn(this.#aliases, middleware)) {
        const known = suggest(middleware, Object.keys(this.#aliases));
        refuse(
          `Unknown middleware "${middleware}"`,
          `${known} Aliases are an option of the app: middleware: { ${JSON.stringify(middleware)}: ... }.`,
        );
      }
      return [this.#aliases[middleware]!]
        .flat()
        .flatMap((each) => this.plan(each, place, route, [...aliases, middleware]));
    }
    if (isMark(middleware)) return this.#planMark(middleware[MARK], place, route, aliases);
    if (UNCALLED_MARK in middleware) {
      const name = String(middleware[UNCALLED_MARK]);
      refuse(`@${name} stands among middleware without parentheses`, 'Add them, with its arguments.');
    }
    const label = aliases.at(-1) ?? describeHandler(middleware);
    const described: unknown = Reflect.get(middleware, 'openapi') ?? Reflect.get(classOf(middleware), 'openapi');
    const openapi = isPlainObject(described) ? described : undefined;
    if (isClass(middleware)) {
      const instance = this.#injector.plan(middleware, {
        route,
        isMiddleware: true,
        place: () => locateClass(middleware, place().source),
      });
      if (!hasMethod(middleware, 'handle')) {
        const problem = `The middleware ${middleware.name} has no method "handle"`;
        const fix = 'Give it handle(ctx, next).';
        reportMissingMethod(
          middleware,
          'handle',
          { code: 'ERR_MIDDLEWARE', problem, place: place(), fix },
          this.#logger,
        );
      }
      return [
        { label, openapi, run: createInvoker(instance, 'handle', []), type: middleware, values: instance.values },
      ];
    }
    if (typeof middleware !== 'function') return [{ label, openapi, run: (ctx, next) => middleware.handle(ctx, next) }];
    if (isExpressMiddleware(middleware)) {
      refuse(
        `The middleware ${label} takes (req, res, next)`,
        'Wrap Express middleware in fromExpress(), or in fromConnect() if it needs only node:http.',
      );
    }
    return [{ label, openapi, run: middleware }];
  }

  #planMark(use: MarkUse, place: () => Place, route: CompiledRoute | undefined, aliases: AliasTrail): MiddlewarePlan[] {
    // One value may stand in several places, and each is a use of its own.
    const mark = { ...use };
    const brought = (mark.kind.middleware as readonly Middleware[])
      .flatMap((each) => this.plan(each, place, route, [...aliases, undefined]))
      .map((step) => ({ broughtBy: mark, ...step }));
    // The middleware of a route decorator may count on there being a route, and its arguments.
    const steps = route ? brought : brought.map(skipWithoutRoute);
    return [{ label: mark.label, mark, run: (_, next) => next() }, ...steps];
  }

  #planIfKnown(alias: string, place: () => Place, route: CompiledRoute | undefined): MiddlewarePlan[] {
    if (Object.hasOwn(this.#aliases, alias)) return this.plan(alias, place, route);
    this.#logger.warnOf({
      code: 'WARN_IGNORED_GUARD',
      problem: `"${alias}" stands in the place of fields and is no alias of the app, so the route is unguarded by it`,
      places: [place()],
      fix: `${suggest(alias, Object.keys(this.#aliases))} Give fields as an object, as in { middleware: 'auth' }.`.trim(),
    });
    return [];
  }
}

function skipWithoutRoute(step: MiddlewarePlan): MiddlewarePlan {
  const { run } = step;
  return { ...step, run: (ctx, next) => (ctx.route ? run(ctx, next) : next()) };
}
