import type { DependencyContainer } from 'tsyringe';
import type { TrustProxy } from '../../engine/http/client';
import type { Context, ServiceToken } from '../../engine/http/context';
import { MIDDLEWARE } from '../../engine/route/fields';
import type { Middleware } from '../../engine/route/handler';
import { isClass, type Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import type { Logger } from '../../engine/support/logger';
import {
  BYTES,
  findProblem,
  FUNCTION,
  mapOf,
  MILLISECONDS,
  OBJECT,
  oneOf,
  oneOrMany,
  PATHS,
  TEXT,
  type Rules,
} from '../../engine/support/option-rules';
import { isFunction, isObject, isPlainObject, isString } from '../../engine/support/type-guards';
import type { SourceOptions } from '../finder/discovery';
import { ROUTER_RULES, type RouterOptions } from '../table/router';
import type { Plugin } from './seam';

export interface AppOptions extends RouterOptions, SourceOptions {
  /** Where services come from. tsyringe's root container by default. */
  readonly container?: DependencyContainer;
  /**
   * Services of which this app has one instance each. Factories run in this order when the app starts, and are awaited.
   * @example provide: [{ token: 'pool', useFactory: () => new Pool(), dispose: (pool) => pool.end() }]
   */
  readonly provide?: readonly Provider[];
  /**
   * For tests: wins over `provide` and the container. With it, even `[]`, the app has its own instance of each singleton class.
   * @example overrides: [{ token: Mailer, useValue: fakeMailer }]
   */
  readonly overrides?: readonly Provider[];
  /** Singletons that no controller takes, such as a queue's worker. They are built and checked at start, and their hooks run. */
  readonly services?: readonly ServiceToken[];
  /** They are set up in this order, before any route is found. */
  readonly plugins?: readonly Plugin[];
  /** Aliases, as in `{ auth: AuthMiddleware }`. */
  readonly middleware?: Readonly<Record<string, Middleware | readonly Middleware[]>>;
  /** With `'throw'`, a miss is raised through the middleware and `onError`; with `'json'` it is an ordinary reply. */
  readonly notFound?: { readonly mode?: 'json' | 'throw'; readonly message?: string };
  /** Sees whatever is thrown. What it returns is sent; returning nothing keeps the standard reply. */
  readonly onError?: (error: unknown, ctx: Context) => unknown;
  /** Gets each returned object that would be sent as JSON, such as a JSX element. What it returns is sent instead; nothing keeps the JSON. */
  readonly render?: (value: object, ctx: Context) => unknown;
  /** `console` by default. */
  readonly logger?: Logger;
  /** The codes of warnings to leave out, as in `['WARN_UNREACHABLE']`. */
  readonly ignoreWarnings?: readonly string[];
  /** `true` for `X-Forwarded-Prefix`, or a header's name. Set it only behind a proxy that writes that header. */
  readonly forwardedPrefix?: boolean | string;
  /** The route parameters that `ctx.url` takes from the current request, as in `['locale']`. */
  readonly keepParams?: readonly string[];
  /** The proxies whose `X-Forwarded-For`, `-Proto` and `-Host` count: a count of hops, or addresses and subnets. */
  readonly trustProxy?: TrustProxy;
  /** The largest request body, in bytes. 1 MiB by default. */
  readonly bodyLimit?: number;
  /** The milliseconds after which a request that has no reply yet gets a 503. None by default. */
  readonly timeout?: number;
  /** The request header that names a version of the API, and the version of a request without it. */
  readonly versions?: { readonly header: string; readonly default?: string };
  /** For routes that are `signed`, each of at least 32 bytes. The first signs, and all verify. */
  readonly signingKeys?: readonly (string | Uint8Array | undefined)[];
  /** What belongs to the whole OpenAPI document. */
  readonly openapi?: DocumentOptions;
}

/** An entry of `provide` or `overrides`. */
export type Provider = {
  /** A class may have a private constructor. */
  readonly token: ServiceToken | { readonly prototype: object };
  /** Runs when the app closes, after its requests and stop hooks. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- In a list, one key cannot give another its type.
  readonly dispose?: (instance: any) => unknown;
} & (
  | { readonly useValue: unknown }
  | { readonly useClass: Class }
  | { readonly useFactory: (container: DependencyContainer) => unknown }
);

/** Any other field of an OpenAPI document, such as `tags`, may stand here too. */
export interface DocumentOptions {
  /** Title and version come from package.json by default. */
  readonly info?: { readonly title?: string; readonly version?: string; readonly [field: string]: unknown };
  readonly servers?: readonly object[];
  readonly security?: readonly Readonly<Record<string, readonly string[]>>[];
  readonly components?: Readonly<Record<string, object>>;
  /** The type of error replies, if `onError` gives them another: a class, a schema or a JSON Schema. */
  readonly error?: object;
  readonly [field: string]: unknown;
}

const NOT_FOUND_RULES: Rules = { mode: oneOf('json', 'throw'), message: TEXT };

export const APP_RULES: Rules = {
  ...ROUTER_RULES,
  controllers: oneOrMany(
    'a path or a class, a mount such as { from, path }',
    (value) => isString(value) || isClass(value) || isPlainObject(value),
  ),
  exclude: PATHS,
  pages: oneOrMany('a path, a mount such as { from, path }', (value) => isString(value) || isPlainObject(value)),
  routes: PATHS,
  context: OBJECT,
  locators: [
    'an array of objects with locate(router, context)',
    (value) => Array.isArray(value) && value.every((each) => hasMethod(each, 'locate')),
  ],
  cache: TEXT,
  cwd: TEXT,
  load: FUNCTION,
  container: ['a tsyringe container', (value) => hasMethod(value, 'createChildContainer')],
  services: [
    'an array of classes or tokens. If a class is undefined there, look for two files that import each other',
    (value) =>
      Array.isArray(value) && value.every((each) => isClass(each) || isString(each) || typeof each === 'symbol'),
  ],
  middleware: mapOf('middleware by alias', (value) => value !== undefined && MIDDLEWARE[1](value)),
  notFound: [
    "{ mode: 'json' or 'throw', message }",
    (value) =>
      isObject(value) && !Object.entries(value).some(([key, each]) => findProblem('', NOT_FOUND_RULES, key, each)),
  ],
  onError: FUNCTION,
  render: FUNCTION,
  logger: ['an object with error, warn and info', (value) => hasMethod(value, 'error')],
  ignoreWarnings: [
    "an array of codes, such as ['WARN_UNREACHABLE']",
    (value) => Array.isArray(value) && value.every(isString),
  ],
  forwardedPrefix: [
    "true, false or a header's name",
    (value) => typeof value === 'boolean' || (isString(value) && /^[\w-]+$/.test(value)),
  ],
  keepParams: ["an array of names, such as ['locale']", (value) => Array.isArray(value) && value.every(isString)],
  trustProxy: [
    "false, a count of hops, or addresses such as 'loopback'. Trusting everyone would let any client forge its address",
    (value) => value === false || (Number.isInteger(value) && (value as number) >= 0) || toList(value).every(isString),
  ],
  bodyLimit: BYTES,
  timeout: MILLISECONDS,
  // Their features check the rest, and never print a key.
  provide: ['an array', Array.isArray],
  overrides: ['an array', Array.isArray],
  plugins: ['an array', Array.isArray],
  versions: OBJECT,
  signingKeys: ['an array', () => true],
  openapi: OBJECT,
};

function hasMethod(value: unknown, method: string): boolean {
  return isFunction((value as Record<string, unknown> | null | undefined)?.[method]);
}
