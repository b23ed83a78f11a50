// Reads what the decorators of Nest, @nestjs/swagger and routing-controllers record. None of these is ever loaded.
import 'reflect-metadata';
import { classChain, type Class } from '../../engine/support/classes';
import { listOwnMethods, STORAGE } from './signs';

/** A decorator that does nothing here. */
export interface Leftover {
  readonly name: string;
  readonly fix: string;
  readonly isGuard?: boolean;
}

/** What routing-controllers records of one use. */
interface Entry {
  readonly target?: unknown;
  /** The prototype, for a parameter. */
  readonly object?: unknown;
  readonly method?: string;
  readonly type?: string;
  readonly afterAction?: boolean;
}

const GUARDS = ['@UseGuards', '@Authorized', '@UseBefore'];
/** By metadata key. Any other key of @nestjs/swagger spells its decorator. */
const NAMES = new Map([
  ['__controller__', '@Controller'],
  ['__injectable__', '@Injectable'],
  ['__guards__', '@UseGuards'],
  ['__interceptors__', '@UseInterceptors'],
  ['__pipes__', '@UsePipes'],
  ['__exceptionFilters__', '@UseFilters'],
  ['__catch__', '@Catch'],
  ['__httpCode__', '@HttpCode'],
  ['__headers__', '@Header'],
  ['__redirect__', '@Redirect'],
  ['__renderTemplate__', '@Render'],
  ['__sse__', '@Sse'],
  ['__version__', '@Version'],
  ['optional:paramtypes', '@Optional'],
  ['optional:properties_metadata', '@Optional'],
  ['class_serializer:options', '@SerializeOptions'],
  ['swagger/apiUseTags', '@ApiTags'],
  ['swagger/apiHeaders', '@ApiHeader'],
  ['swagger/apiParameters', '@ApiParam, @ApiQuery, @ApiHeader or @ApiBody'],
  ['swagger/apiSecurity', '@ApiSecurity or @Api…Auth'],
]);
/** The same by the type that routing-controllers records. */
const RECORDED_TYPES = new Map([
  ['default', '@Controller'],
  ['json', '@JsonController'],
  ['success-code', '@HttpCode'],
  ['rendered-template', '@Render'],
]);
/** What takes the place of a decorator. The first that fits its name applies. */
const FIXES: readonly (readonly [RegExp, string])[] = [
  [/Guards|Authorized|UseBefore/, 'Write the guard as middleware that throws an HttpError, and add it with @Use.'],
  [/ApiExclude/, 'Write { openapi: false } in the fields of the route or its @RouteGroup.'],
  [/@Api/, 'Say it in the field "openapi" of the route or its @RouteGroup, or with @Returns.'],
  [/parameter/, "Use routemark's @RouteParam, @QueryParam, @Header, @Body or createParamDecorator."],
  [/route decorator/, 'Import @Get, @Post and the others from routemark.'],
  [/Controller/, 'Give the path and the host to @RouteGroup.'],
  [/Interceptor|UseAfter/, 'Write it as middleware, and add it with @Use.'],
  [/pipe/i, 'Remove it. The declared type converts a value, and a body class or a schema checks it.'],
  [/Filters|Catch/, 'Catch the error in middleware, or in the app option onError.'],
  [/Options/, 'Declare what is sent with @Returns(type, { groups }).'],
  [/HttpCode/, 'Use @Returns(type, { status }), or return json(value, status).'],
  [/OnNull|OnUndefined/, 'Throw an HttpError in the method, or return a reply with that status.'],
  [/Header|ContentType|Location/, 'Set the header on the reply.'],
  [/Redirect/, 'Return redirect(url).'],
  [/Render/, 'Render the template in the method, and return the result.'],
  [/Sse/, 'Return the stream of events from a @Get method.'],
  [/Version/, 'Use the route field "version".'],
  [/Optional/, "Use tsyringe's @inject(token, { isOptional: true })."],
];

/** Those on a method, or without one on the class, with those of its bases. */
export function listForeignDecorators(type: Class, method?: string): Leftover[] {
  return classChain(type).flatMap((each) => [
    ...listNestNames(each, method).map((name) => describeLeftover("Nest's", name)),
    ...listRecordedNames(each, method).map((name) => describeLeftover("routing-controllers'", name)),
  ]);
}

/** The methods that have a route decorator of another framework. */
export function listForeignRoutes(type: Class): { owner: string; method: string }[] {
  return classChain(type).flatMap((each) => [
    ...listOwnMethods(each)
      // Other libraries use these plain keys too, but Nest's method is a number.
      .filter(([, body]) => typeof Reflect.getOwnMetadata('method', body) === 'number')
      .flatMap(([name, body]) => (Reflect.hasOwnMetadata('path', body) ? { owner: "Nest's", method: name } : [])),
    ...listEntries('actions', each).map(({ method }) => ({ owner: "routing-controllers'", method: method! })),
  ]);
}

function listNestNames(type: Class, method: string | undefined): string[] {
  const holder = method === undefined ? type : listOwnMethods(type).find(([name]) => name === method)?.[1];
  if (!holder) return [];
  // @Controller({ path }) writes an empty version.
  const keys = Reflect.getOwnMetadataKeys(holder).filter((key) => Reflect.getOwnMetadata(key, holder) !== undefined);
  const names = keys.map(String).flatMap((key) => NAMES.get(key) ?? (key.startsWith('swagger/api') ? toName(key) : []));
  const hasParameters = method !== undefined && Reflect.hasOwnMetadata('__routeArguments__', type, method);
  return hasParameters ? [...names, 'parameter decorator'] : names;
}

function listRecordedNames(type: Class, method: string | undefined): string[] {
  const list = (name: string): Entry[] => listEntries(name, type).filter((entry) => entry.method === method);
  const typed = [...list('controllers'), ...list('responseHandlers')];
  return [
    ...typed.map((entry) => RECORDED_TYPES.get(entry.type!) ?? toName(entry.type!)),
    ...list('uses').map(({ afterAction }) => (afterAction ? '@UseAfter' : '@UseBefore')),
    ...list('useInterceptors').map(() => '@UseInterceptor'),
    ...list('params').map((entry) => `parameter decorator (${toName(entry.type!).slice(1)})`),
  ];
}

function listEntries(list: string, type: Class): Entry[] {
  const storage = Reflect.get(globalThis, STORAGE) as Partial<Record<string, Entry[]>> | undefined;
  return storage?.[list]?.filter(({ target, object }) => target === type || object === type.prototype) ?? [];
}

/** `@OnNull` for `on-null`, and `@ApiResponse` for `swagger/apiResponse`. */
function toName(key: string): string {
  return `@${key.replace(/(?:^swagger\/|^|-)(\w)/g, (_, letter: string) => letter.toUpperCase())}`;
}

export function describeLeftover(owner: string, name: string): Leftover {
  const fix = FIXES.find(([pattern]) => pattern.test(name))?.[1] ?? 'Remove it.';
  return { name: `${owner} ${name}`, fix, isGuard: GUARDS.includes(name) };
}
