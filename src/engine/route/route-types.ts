import type { Class } from '../support/classes';
import type { HandlerFunction } from './handler';
import type { RouteRecord } from './route-record';

/** Parameters by route name. Empty, so that any name goes, until the file from `routemark types` fills it. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface RouteTypes {}

/** Has a key for each name in the app option `keepParams`, once the file from `routemark types` fills it. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface KeptParams {}

export type UrlValue = string | number | bigint | boolean;

/** An object of a class or an interface, which has no index signature. No function, and no promise. */
type QueryObject = object & { readonly then?: never; readonly [Symbol.hasInstance]?: never };

type QueryValue = UrlValue | Date | readonly QueryValue[] | UrlParams | QueryObject | null | undefined;

/** Path parameters, and any other keys for the query string. */
export interface UrlParams {
  readonly [name: string]: QueryValue;
}

export interface GenerateOptions {
  /** `false` lets through a value that fails its requirement. */
  readonly strict?: boolean;
  /** Put in front of the path: `'https://example.com'` or `'/app'`. */
  readonly base?: string | URL;
  /** Writes scheme, host and port too: those of `baseUrl`, or else of the request. A route's own `host` wins. */
  readonly absolute?: boolean;
  /** What follows the `#`, not yet encoded. */
  readonly fragment?: string | number;
  /** Seconds for which a link to a `signed` route works. Without it, the link works as long as its key does. */
  readonly expiresIn?: number;
}

export type RouteName = keyof RouteTypes extends never ? string : keyof RouteTypes;

/** A route's name, `[Class, 'method']`, or the class or function of a page. */
export type UrlTarget = RouteName | readonly [Class, string] | Class | HandlerFunction;

/**
 * What follows the target in `router.generate`. For `ctx.url`, pass `keyof KeptParams` as `Kept`.
 * @example const link = <T extends UrlTarget>(target: T, ...rest: UrlArguments<T>) => router.generate(target, ...rest);
 */
export type UrlArguments<Target, Kept extends PropertyKey = never> = Target extends keyof RouteTypes
  ? ArgumentsFor<WithOptional<RouteTypes[Target], Kept>>
  : [params?: UrlParams, options?: GenerateOptions];

type WithOptional<Params, Names extends PropertyKey> = [Names & keyof Params] extends [never]
  ? Params
  : Omit<Params, Names> & Partial<Pick<Params, Names & keyof Params>>;

type ArgumentsFor<Params> = object extends Params
  ? [params?: Params & UrlParams, options?: GenerateOptions]
  : [params: Params & UrlParams, options?: GenerateOptions];

/** @internal What a link takes from the request in which it is made. */
export interface LinkRequest {
  readonly keepParams?: readonly string[];
  /** The request's route parameters. */
  readonly params: object;
  /** The forwarded prefix and the mount path. */
  readonly prefix: string;
  /** Only for an absolute link, and only if the request names a host. */
  readonly origin?: string;
  /** What a relative name starts from. */
  readonly route?: RouteRecord | null;
  /** Where a link that names no host leads. */
  readonly host?: string;
}
