import type { Requirements } from '../pattern/pattern';
import type { Class } from '../support/classes';
import { toList } from '../support/lists';
import {
  BYTES,
  FLAG,
  mapOf,
  MILLISECONDS,
  NUMBER,
  OBJECT,
  oneOf,
  oneOrMany,
  TEXT,
  type Rule,
  type Rules,
} from '../support/option-rules';
import type { Source } from '../support/source';
import { isObject, isString } from '../support/type-guards';
import { isHandler, isMiddleware, type Handler, type Middleware } from './handler';

export type Defaults = Readonly<Record<string, string | number | boolean | null | undefined>>;

/** Fields of an OpenAPI operation, merged over the generated ones. */
export interface OperationFields {
  readonly summary?: string;
  readonly description?: string;
  readonly tags?: readonly string[];
  readonly responses?: Readonly<Record<string, unknown>>;
  readonly [field: string]: unknown;
}

/** A class, a scalar constructor, a Standard Schema, `[type]`, or an object of types. */
export type ReplyType =
  | Class<unknown>
  | BigIntConstructor
  | { readonly '~standard': object }
  | readonly [ReplyType]
  | { readonly [key: string]: ReplyType };

/** What routes and groups share. */
export interface GroupFields {
  /** `'GET'`, `'put|patch'` or an array. Unset means every method. */
  readonly method?: string | readonly string[] | null;
  readonly host?: string | readonly string[] | null;
  /** The higher wins, whatever the paths look like. */
  readonly priority?: number;
  readonly requirements?: Requirements;
  readonly defaults?: Defaults;
  readonly middleware?: Middleware | readonly Middleware[];
  /** The application's own data. */
  readonly options?: Readonly<Record<string, unknown>>;
  /** The largest request body, in bytes. */
  readonly bodyLimit?: number;
  /** The milliseconds after which a request that has no reply yet gets a 503. 0 lifts that of a group or the app. */
  readonly timeout?: number;
  /** Builds the controller for each request, with a child container. */
  readonly scope?: 'request';
  /** `false` leaves the route out of the OpenAPI document. */
  readonly openapi?: OperationFields | false;
  /** The versions of the API that it serves. Unset means every one. It needs the app option `versions`. */
  readonly version?: string | readonly string[];
  /** Only a link that the app has signed gets in. It needs the app option `signingKeys`. */
  readonly signed?: boolean;
}

/** The fields of `@Route`, `@RouteGroup` and the verbs. */
export interface RouteOptions extends GroupFields {
  /** What `@Returns` says, for a function or a page. */
  readonly returns?: ReplyType;
  /** The status of a plain value that the handler returns. */
  readonly status?: number;
  readonly name?: string | null;
  /** The name of a group made with `router.group`. */
  readonly group?: string;
}

/** A named group, a `@RouteGroup`, a mount or a group in a route file. Its `group` is the named group above it. */
export interface GroupDefinition extends RouteOptions {
  readonly path: string;
  /** The full name of the nearest group above that has one, where `group` may be the key of one without. */
  readonly namedParent?: string;
}

/** The fields of `@Upgrade`. */
export interface UpgradeOptions extends Omit<RouteOptions, 'method' | 'returns' | 'status' | 'openapi'> {
  /** The other sites whose pages may connect, as in `'https://app.example.com'`. `'*'` means any. */
  readonly origins?: string | readonly string[];
}

export interface RouteFields extends RouteOptions, Pick<UpgradeOptions, 'origins'> {
  readonly path: string;
  readonly handler?: Handler;
  /** Where errors say that the route comes from. The caller, unless given. */
  readonly source?: Source;
}

export const METHODS: readonly string[] = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
/** What a WebSocket route has in the place of a method. No request's own method selects it. */
export const UPGRADE = 'UPGRADE';
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^\s/?#*@]+$/i;
const METHOD_NAME = /^[\w!#$%&'+.^`~-]+$/;

/** Upper-case names, or nothing for every method. */
export function toMethods(method: GroupFields['method']): string[] | undefined {
  const given = toList(method ?? undefined);
  // A route's method is read again each time that it is merged, and is most often one plain name.
  if (given.length === 1 && METHODS.includes(given[0]!)) return [given[0]!];
  const names = given.flatMap((each) => each.split('|').map((name) => name.trim().toUpperCase()));
  return names.length === 0 || names.includes('*') ? undefined : [...new Set(names)];
}

export function isUpgradeRoute({ method }: { readonly method: readonly string[] | undefined }): boolean {
  return method?.length === 1 && method[0] === UPGRADE;
}

export function isVersioned({ version }: { readonly version: readonly string[] | undefined }): boolean {
  return version !== undefined;
}

/** What a header can carry as it is, without the comma that joins two of them. */
export function isVersion(value: unknown): value is string {
  return isString(value) && /^[!-+\--~]+$/.test(value);
}

export const STATUS: Rule = [
  'a status from 200 to 299. For another, return respond(value, { status })',
  (value) => Number.isInteger(value) && (value as number) >= 200 && (value as number) <= 299,
];
export const PATTERNS: Rule = mapOf(
  'strings or regular expressions',
  (value) => isString(value) || Object.prototype.toString.call(value) === '[object RegExp]',
);
export const MIDDLEWARE: Rule = oneOrMany('a function, a class or an alias', isMiddleware);

export const GROUP_RULES: Rules = {
  method: oneOrMany("a method such as 'GET' or 'put|patch'", (value) => {
    return isString(value) && (toMethods(value) ?? []).every((name) => METHOD_NAME.test(name));
  }),
  host: oneOrMany('a host name', (value) => isString(value) && value !== ''),
  priority: NUMBER,
  requirements: PATTERNS,
  defaults: mapOf(
    'strings, numbers or booleans',
    (value) => value === null || !['object', 'function'].includes(typeof value),
  ),
  middleware: MIDDLEWARE,
  options: OBJECT,
  bodyLimit: BYTES,
  timeout: MILLISECONDS,
  scope: oneOf('request'),
  openapi: ['an object or false', (value) => value === false || isObject(value)],
  version: [
    "a name such as '2', or an array of them",
    (value) => toList(value).length > 0 && toList(value).every(isVersion),
  ],
  signed: FLAG,
};

export const OPTION_RULES: Rules = { ...GROUP_RULES, name: TEXT, group: TEXT };

/** What a group cannot give its routes is only here. */
export const HANDLER_OPTION_RULES: Rules = {
  ...OPTION_RULES,
  status: STATUS,
  returns: [
    'a class, a schema, [type] or an object of types',
    (value) => typeof value === 'function' || (typeof value === 'object' && value !== null),
  ],
};

export const UPGRADE_RULES: Rules = {
  ...OPTION_RULES,
  origins: oneOrMany(
    "an origin without a path, such as 'https://app.example.com', or '*'",
    (value) => value === '*' || (isString(value) && ORIGIN.test(value) && URL.canParse(value)),
  ),
};

export const ROUTE_RULES: Rules = {
  ...HANDLER_OPTION_RULES,
  ...UPGRADE_RULES,
  path: TEXT,
  handler: ["a function, a class, [Class, 'method'] or a name", isHandler],
  source: OBJECT,
};
