import 'reflect-metadata';
import type { HandlerTarget } from '../../core/controllers/handler-target';
import type { Place } from '../../engine/errors/faults';
import type { Warn } from '../../engine/errors/warnings';
import type { RouteRecord } from '../../engine/route/route-record';
import { locateClass } from '../../engine/services/locate-class';
import { classChain, findClassName, type Class } from '../../engine/support/classes';
import { warnOfNestHooks, warnOfNestInject } from './nest-services';

const GUARDS = '__guards__';
/** By the metadata key that each writes: the decorator, and what takes its place. */
const DECORATORS = new Map<unknown, readonly [name: string, fix: string]>([
  ['__controller__', ['@Controller', 'Give the path and the host to @RouteGroup.']],
  ['__interceptors__', ['@UseInterceptors', 'Write the interceptor as middleware, and add it with @Use.']],
  ['__pipes__', ['@UsePipes', "Validate with a body class, or with a schema on routemark's decorators."]],
  ['__exceptionFilters__', ['@UseFilters', 'Catch the error in middleware, or in the app option onError.']],
  ['__httpCode__', ['@HttpCode', 'Use @Returns(type, { status }), or return json(value, status).']],
  ['__headers__', ['@Header', 'Set the header on the reply.']],
  ['__redirect__', ['@Redirect', 'Return redirect(url).']],
  ['__renderTemplate__', ['@Render', 'Render the template in the method, and return the result.']],
  ['__sse__', ['@Sse', 'Return the stream of events from a @Get method.']],
  ['__version__', ['@Version', 'Put the version in the path.']],
]);

/** Finds the decorators that a move from Nest has left behind, by their metadata. Nest itself is never loaded. */
export class NestLeftovers {
  readonly #warn: Warn;
  readonly #checkedClasses = new WeakSet<Class>();

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  check({ type, method }: HandlerTarget, record: RouteRecord): void {
    const lineage = classChain(type);
    if (!this.#checkedClasses.has(type)) this.#checkClass(type, lineage, record);

    const place = (): Place => ({ label: `${findClassName(type)}.${method}`, source: record.source });
    for (const each of lineage) {
      const body = findOwnMethod(each, method);
      if (body) this.#checkKeys(body, place, 'its route is');
      if (!Reflect.hasOwnMetadata('__routeArguments__', each, method)) continue;
      const fix = "Use routemark's @RouteParam, @QueryParam, @Header, @Body or createParamDecorator.";
      this.#report('parameter decorator', place(), fix);
    }
  }

  #checkClass(type: Class, lineage: readonly Class[], record: RouteRecord): void {
    this.#checkedClasses.add(type);
    for (const each of lineage) this.#checkKeys(each, () => locateClass(type, record.source), 'its routes are');
    warnOfNestInject(type, this.#warn);
    warnOfNestHooks(type, this.#warn);
    for (const method of listNestRoutes(type)) {
      const place = { ...locateClass(type, record.source), label: `${findClassName(type)}.${method}` };
      this.#report('route decorator', place, 'Import @Get, @Post and the others from routemark.');
    }
  }

  #checkKeys(holder: object, locate: () => Place, routes: string): void {
    for (const key of Reflect.getOwnMetadataKeys(holder)) {
      const known = DECORATORS.get(key);
      // @Controller({ path }) writes an empty version.
      if (known && Reflect.getOwnMetadata(key, holder) !== undefined) this.#report(known[0], locate(), known[1]);
      if (key !== GUARDS) continue;
      const place = locate();
      this.#warn({
        code: 'WARN_IGNORED_GUARD',
        problem: `Nest's @UseGuards is ignored on ${place.label}, so ${routes} unguarded`,
        places: [place],
        fix: 'Write the guard as middleware that throws an HttpError, and add it with @Use.',
      });
    }
  }

  #report(decorator: string, place: Place, fix: string): void {
    const problem = `Nest's ${decorator} is ignored on ${place.label}`;
    this.#warn({ code: 'WARN_NEST_DECORATOR', problem, places: [place], fix });
  }
}

/** The methods that have one of Nest's route decorators. */
export function listNestRoutes(type: Class): string[] {
  return classChain(type).flatMap((each) =>
    Object.getOwnPropertyNames(each.prototype).filter((name) => {
      const body = name === 'constructor' ? undefined : findOwnMethod(each, name);
      // Other libraries use these plain keys too, but Nest's method is a number.
      return body && typeof Reflect.getOwnMetadata('method', body) === 'number' && Reflect.hasOwnMetadata('path', body);
    }),
  );
}

/** By its descriptor, so that no getter runs. */
function findOwnMethod(type: Class, name: string): object | undefined {
  const value: unknown = Object.getOwnPropertyDescriptor(type.prototype, name)?.value;
  return typeof value === 'function' ? value : undefined;
}
