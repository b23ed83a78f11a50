import { ensureMethodMetadata, warnOfDecorator } from '../../engine/declarations/metadata';
import { warnOfExtraArguments } from '../../engine/errors/call-warning';
import { dropNullFields, readFields } from '../../engine/route/arguments';
import type { RouteOptions, UpgradeOptions } from '../../engine/route/fields';
import { isMiddleware, type Middleware } from '../../engine/route/handler';
import { captureSource } from '../../engine/support/source';
import { isObject, isPlainObject, isString } from '../../engine/support/type-guards';
import { isBareUse, warnOfBareUse } from './bare-use';
import { checkFirstArgument, readDecoratorTarget } from './decorator-target';

// The first signature of each is the legacy one, the second the standard one.
export interface RouteDecorator {
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void;
  (method: unknown, context: ClassMethodDecoratorContext): void;
}

export type GroupDecorator = (
  target: abstract new (...args: never[]) => unknown,
  context?: ClassDecoratorContext,
) => void;

type VerbDecorator = (path?: string | null, fields?: Omit<RouteOptions, 'method'>) => RouteDecorator;

/**
 * Makes a method the handler of a route. Without `method` it takes every method. Repeatable.
 * @example `@Route('/users/{id::int}', { name: 'user.show', method: 'GET' })`
 * @example `@Route('user.update', '/users/[id]', 'PUT|PATCH', { middleware: ['auth'] })`
 */
export function Route(path?: string | null, fields?: RouteOptions): RouteDecorator;
export function Route(
  name: string | null,
  path: string,
  methods?: string | readonly string[] | null,
  fields?: RouteOptions,
): RouteDecorator;
export function Route(name: string | null, path: string, fields: RouteOptions): RouteDecorator;
export function Route(
  first?: string | null,
  second?: string | RouteOptions,
  third?: unknown,
  fourth?: RouteOptions,
): RouteDecorator {
  if (!isString(second)) {
    warnOfExtraArguments('@Route(path, fields)', [third, fourth], warnOfDecorator);
    return declareRoute('Route', first, isObject(second) ? readOwnFields('@Route', second) : second);
  }

  const skipsMethods = isObject(third);
  const methods = skipsMethods ? undefined : (third as RouteOptions['method']);
  const fields = readOwnFields('@Route', skipsMethods ? (third as RouteOptions) : fourth);
  if (skipsMethods) warnOfExtraArguments('@Route(name, path, fields)', [fourth], warnOfDecorator);
  const mistake = String(first).startsWith('/')
    ? `takes "${first}" as a name, because a second string follows`
    : undefined;
  return declareRoute('Route', second, { ...fields, name: first, method: methods ?? fields?.method }, mistake);
}

/** @example @Get('/posts/{id}') show() {} */
export const Get = createVerbDecorator('Get');
/** @example @Post('/posts') create(@Body() post: NewPost) {} */
export const Post = createVerbDecorator('Post');
/** @example @Put('/posts/{id}') replace(@Body() post: NewPost) {} */
export const Put = createVerbDecorator('Put');
/** @example @Patch('/posts/{id}') update(@Body(NewPost, { partial: true }) changes: Partial<NewPost>) {} */
export const Patch = createVerbDecorator('Patch');
/** @example @Delete('/posts/{id}') remove() {} */
export const Delete = createVerbDecorator('Delete');
/** @example @Head('/posts/{id}') exists() {} */
export const Head = createVerbDecorator('Head');
/** @example @Options('/posts') describe() {} */
export const Options = createVerbDecorator('Options');

/**
 * Makes a method the handler of a WebSocket. It gets ws's `WebSocket` and the Context, once the guards have passed.
 * @example `@Upgrade('/live') join(socket: WebSocket, ctx: Context) { socket.send('hello'); }`
 */
export const Upgrade: (path?: string | null, fields?: UpgradeOptions) => RouteDecorator =
  createVerbDecorator('Upgrade');

function createVerbDecorator(name: string): VerbDecorator {
  return (path, given, ...extra: unknown[]) => {
    warnOfExtraArguments(`@${name}(path, fields)`, extra, warnOfDecorator);
    const fields = isObject(given) ? readOwnFields(`@${name}`, given) : (given ?? {});
    const areFieldsValid = isObject(fields) && !('method' in fields);
    const mistake = areFieldsValid ? undefined : 'takes a path and then fields other than "method"';
    return declareRoute(name, path, { method: name, ...fields }, mistake);
  };
}

/** A `mistake` in the arguments is thrown once the decorator is applied, when the message can name the method. */
function declareRoute(
  decorator: string,
  givenPath: string | null | undefined,
  givenFields: RouteOptions | undefined,
  mistake?: string,
): RouteDecorator {
  const path = givenPath ?? '';
  const fields = dropNullFields(givenFields ?? {});
  const source = captureSource();
  checkFirstArgument(decorator, path, source);
  return (...args: unknown[]) => {
    const target = readDecoratorTarget(decorator, ['method'], args, source);
    if (mistake || !isObject(fields)) {
      target.refuse(
        mistake ?? 'takes its fields as an object',
        "Write @Route('/path', { name, method }) or @Route('name', '/path', 'GET').",
      );
    }
    // Decorators run from the bottom up.
    ensureMethodMetadata(target.metadata, target.member).routes.unshift({ path, fields, source: target.source });
  };
}

/**
 * A path, a name prefix and fields for all the routes of a class.
 * @example @RouteGroup('/admin', { name: 'admin', middleware: 'auth' }) class AdminController {}
 */
export function RouteGroup(path?: string | null, fields?: RouteOptions): GroupDecorator;
export function RouteGroup(fields: RouteOptions): GroupDecorator;
export function RouteGroup(...given: unknown[]): GroupDecorator {
  const [givenPath, givenFields, ...extra] = isPlainObject(given[0]) ? ['', ...given] : given;
  warnOfExtraArguments('@RouteGroup(path, fields)', extra, warnOfDecorator);
  const path = (givenPath ?? '') as string;
  const fields = readOwnFields('@RouteGroup', (givenFields ?? {}) as RouteOptions);
  const source = captureSource();
  checkFirstArgument('RouteGroup', path, source);
  return (...args: unknown[]) => {
    const target = readDecoratorTarget('RouteGroup', ['class'], args, source);
    if (target.metadata.group) {
      target.refuse('stands twice on one class', 'Keep one, and give the other to a subclass.');
    }
    target.metadata.group = { path, fields, source: target.source };
  };
}

/**
 * Middleware for a class or a method. It also runs when code or a route file names the method as a handler.
 * @example @Use(auth) @Delete('/posts/{id}') remove() {}
 */
export function Use(...middleware: (Middleware | readonly Middleware[])[]): RouteDecorator & GroupDecorator {
  const source = captureSource();
  if (isBareUse(middleware)) {
    warnOfBareUse(middleware, source);
    // What a decorator returns takes the place of its class or method.
    return undefined as never;
  }
  return (...args: unknown[]) => {
    const target = readDecoratorTarget('Use', ['class', 'method'], args, source);
    const list = middleware.flat();
    if (!list.every(isMiddleware)) {
      target.refuse(
        'takes functions, classes and aliases',
        'If one is undefined, look for two files that import each other.',
      );
    }
    const metadata = target.kind === 'class' ? target.metadata : ensureMethodMetadata(target.metadata, target.member);
    metadata.middleware.unshift(...list);
  };
}

function readOwnFields<Fields>(decorator: string, fields: Fields): Fields {
  return readFields(decorator, fields, warnOfDecorator);
}
