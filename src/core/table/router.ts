import { warnOfCall } from '../../engine/errors/call-warning';
import { Faults } from '../../engine/errors/faults';
import { MatchError } from '../../engine/errors/http-errors';
import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import { warnProcess, type Warn } from '../../engine/errors/warnings';
import type { Requirements } from '../../engine/pattern/pattern';
import type { Part } from '../../engine/pattern/variants';
import type { CompiledRoute, TableOptions } from '../../engine/route/compiled-route';
import { PATTERNS } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import type { GenerateOptions, LinkRequest, UrlArguments, UrlTarget } from '../../engine/route/route-types';
import { shareAcrossCopies } from '../../engine/support/brand';
import { FLAG, NUMBER, oneOf, type Rules } from '../../engine/support/option-rules';
import { Slot } from '../../engine/support/slot';
import { isObject, isString } from '../../engine/support/type-guards';
import type { RouteMatch } from './matcher/scan';
import { Registry } from './registry';
import { RouteList } from './route-list';
import { savedTables, type RouteData } from './saved-table';
import { Table } from './table';

export interface RouterOptions {
  /** `'ignore'` (the default) drops one from route and request; `'redirect'` has the app answer 308 as well. */
  readonly trailingSlash?: 'ignore' | 'strict' | 'redirect';
  /** Whether the literal text of paths compares with case. True by default. */
  readonly caseSensitive?: boolean;
  /** With `'optional'`, `/file[s]` has optional text. With `'parameter'`, the default, `[s]` is a parameter. */
  readonly squareBrackets?: 'parameter' | 'optional';
  /** The priority of routes that have none. 0 by default. */
  readonly defaultPriority?: number;
  /** More types for `{name::type}` and `[type]`. */
  readonly types?: Requirements;
  /** Where `{ absolute: true }` links start, as in `'https://example.com'`. Without it, the request's Host header decides. */
  readonly baseUrl?: string | URL;
}

/** A fetch Request or a node IncomingMessage. */
export interface RequestLike {
  readonly method?: string;
  readonly url?: string;
  readonly headers?: object;
}

/** @internal Writes the URLs of routes. */
export interface Links {
  generate(router: Router, request: LinkRequest, target: UrlTarget, params: object, options: GenerateOptions): string;
  writePath(route: CompiledRoute, parts: readonly Part[], values: ReadonlyMap<string, string>): string;
}

/** @internal */
export const links = new Slot<Links>();

/** @internal Has an app's keys. */
export interface LinkSigner {
  sign(route: CompiledRoute, params: ReadonlyMap<string, string>, query: URLSearchParams): string;
}

const NEVER_COMPILED = -1;

export const ROUTER_RULES: Rules = {
  trailingSlash: oneOf('ignore', 'strict', 'redirect'),
  caseSensitive: FLAG,
  squareBrackets: oneOf('parameter', 'optional'),
  defaultPriority: NUMBER,
  types: PATTERNS,
  baseUrl: ["an http or https URL without a user, query or fragment, such as 'https://example.com'", isBaseUrl],
};

/**
 * Ranks, matches and generates routes. It knows nothing of servers, containers or files.
 * @example
 * const router = new Router().get('user', '/users/{id::int}', showUser);
 * router.match('GET', '/users/7'); // { route, params: { id: '7' } }
 * router.generate('user', { id: 7 }); // '/users/7'
 */
export class Router extends RouteList {
  /** @internal Asked only if a route has the method UPGRADE, which is otherwise a method like any other. */
  canServeSockets = (): boolean => true;
  /** @internal An app puts its logger here. */
  warn: Warn = warnProcess;
  /** @internal */
  signer: LinkSigner | undefined;
  /** @internal An app adds what it knows of a route's handler. */
  completeRecord = (record: RouteRecord): RouteRecord => record;
  /** @internal */
  readonly baseUrl: URL | undefined;
  readonly #options: TableOptions;
  readonly #defaultPriority: number;

  #table: Table | undefined;
  /** The version of the registry that `#table` was compiled from. */
  #version = NEVER_COMPILED;

  constructor(options: RouterOptions = {}) {
    super(new Registry(), undefined);
    checkOptions('router option', ROUTER_RULES, options);
    const { trailingSlash, caseSensitive = true, squareBrackets = 'parameter', defaultPriority = 0, types } = options;
    this.#options = { strict: trailingSlash === 'strict', caseSensitive, squareBrackets, types: { ...types } };
    this.#defaultPriority = defaultPriority;
    this.baseUrl = options.baseUrl ? new URL(options.baseUrl) : undefined;
  }

  /** Checks the table and throws all its faults together. Implicit on first use, and again after a change. */
  compile(): this {
    const faults = new Faults();
    this.compileInto(faults);
    faults.throwIfAny();
    return this;
  }

  /** The routes in rank order, merged with their groups. */
  get routes(): readonly RouteRecord[] {
    return this.table.records;
  }

  /**
   * The routes as plain data, merged with their groups, in the order they were added. Throws for what JSON cannot hold.
   * @example new Router().add(JSON.parse(JSON.stringify(router.toArray())))
   */
  toArray(): RouteData[] {
    const routes = [...this.table.routes.values()].sort((a, b) => a.order - b.order);
    return routes.map(({ record }) => savedTables.get().toRouteData(record));
  }

  /** The route of that name, if there is one. */
  route(name: string): RouteRecord | undefined {
    return this.table.byName.get(name)?.record;
  }

  /** The target may carry a query, or be an absolute URL. Throws a `MatchError` for a malformed one. */
  match(method: string, target: string, host?: string): RouteMatch | null {
    if (!isString(method) || !isString(target)) {
      throw new RouterError(
        'ERR_OPTION',
        "match takes a method and a target as strings, as in match('GET', '/users').",
      );
    }
    if (method[0] === '/') {
      warnOfCall('match takes the method first', "Write it as in match('GET', '/users').", this.warn);
    }
    return this.table.match(method, target, host);
  }

  /** `match` for a request. A string or a URL means GET. */
  handle(request: RequestLike | string | URL): RouteMatch | null {
    if (isString(request) || request instanceof URL) return this.match('GET', String(request));
    if (!isObject(request as unknown)) {
      throw new RouterError('ERR_OPTION', 'A request is { method, url }, a string or a URL.');
    }
    const { method = 'GET', url = '/', headers = {} } = request;
    if (request.url === undefined) {
      warnOfCall('A request without a "url" is matched as "/"', 'Pass { method, url }.', this.warn);
    }
    const { host, ':authority': authority } = headers as Record<string, string | undefined>;
    return this.match(method, url, authority ?? host);
  }

  /** Whether a route takes the request. A string means GET. */
  isValid(request: RequestLike | string | URL): boolean;
  isValid(request: RequestLike | string | URL, second?: unknown): boolean {
    if (isString(second)) warnOfCall('isValid takes one argument', 'For a method, pass { method, url }.', this.warn);
    try {
      return this.handle(request) !== null;
    } catch (error) {
      if (error instanceof MatchError) return false;
      throw error;
    }
  }

  /** What an `Allow` header would say. Empty when no route has the path. */
  allowedMethods(target: string, host?: string): string[] {
    if (!isString(target)) throw new RouterError('ERR_OPTION', 'allowedMethods takes a target as a string.');
    return this.table.allowedMethods(target, host);
  }

  /** The URL of a route. Keys that are not in its path go to the query string. */
  generate<Target extends UrlTarget>(target: Target, ...rest: UrlArguments<Target>): string;
  generate(target: UrlTarget, params?: object, options?: GenerateOptions): string {
    return this.generateFor({ params: {}, prefix: '' }, target, params ?? {}, options ?? {});
  }

  /** @internal */
  generateFor(request: LinkRequest, target: UrlTarget, params: object, options: GenerateOptions): string {
    return links.get().generate(this, request, target, params, options);
  }

  /** @internal */
  get table(): Table {
    if (this.#version !== this.registry.version) this.compile();
    return this.#table!;
  }

  /** @internal Gives the sound part of a faulty table too, so that an app can go on to find its own faults. */
  compileInto(faults: Faults): Table {
    if (this.#table && this.#version === this.registry.version) return this.#table;
    const records = this.registry.records.flatMap((record) => faults.attempt(() => this.resolve(record)) ?? []);
    const table = new Table(records, this.#options, faults, this.canServeSockets);
    if (faults.empty) {
      this.#table = table;
      this.#version = this.registry.version;
    }
    return table;
  }

  /** @internal */
  resolve(record: RouteRecord): RouteRecord {
    return this.registry.resolve(this.completeRecord(record), this.#defaultPriority);
  }
}

shareAcrossCopies(Router, 'Router');

/** @internal An http or https URL that a path can follow. */
export function isBaseUrl(value: unknown): boolean {
  if (!(isString(value) || value instanceof URL) || !/^https?:\/\//i.test(String(value))) return false;
  if (!URL.canParse(String(value))) return false;
  const { href, origin, pathname } = new URL(value);
  return href === origin + pathname;
}
