import { warnOfCall } from '../errors/call-warning';
import { fault, type Place } from '../errors/faults';
import { checkOptions } from '../errors/option-errors';
import type { Warning } from '../errors/warnings';
import type { Requirements } from '../pattern/pattern';
import { rooted } from '../pattern/text';
import { formatTemplate, type Variant } from '../pattern/variants';
import { shareAcrossCopies } from '../support/brand';
import { toList } from '../support/lists';
import { captureSource, type LazySource, type Source } from '../support/source';
import { isObject } from '../support/type-guards';
import {
  dropNullFields,
  readDefaults,
  readFields,
  readRequirements,
  warnOfUnreadFields,
  type DefaultArguments,
  type RequirementArguments,
} from './arguments';
import {
  ROUTE_RULES,
  toMethods,
  type Defaults,
  type GroupDefinition,
  type OperationFields,
  type ReplyType,
  type RouteFields,
  type RouteOptions,
} from './fields';
import { describeHandler, type Handler, type Middleware } from './handler';

/** @internal What a record knows besides its public fields. */
export interface RouteOrigin {
  readonly source: LazySource;
  /** The path as its groups and the route wrote it. The pieces are parsed apart. */
  readonly pieces?: readonly string[];
  /** What its groups and its mount put before a name, as in `v1.users.`. */
  readonly namePrefix?: string;
  /** The mount that it is under, until the registry has merged the two. */
  readonly mount?: GroupDefinition;
  /** The named groups that it is nested in, in a JSON route file. It is merged with them already. */
  readonly fileGroups?: readonly string[];
  /** How many of the middleware come from groups, and so run before those of the handler's class. */
  readonly groupMiddleware?: number;
  /** Set if its class declares it: the guards as they run, and as declared, which decides a route decorator's nearest use. */
  readonly classGuards?: { readonly running: readonly Middleware[]; readonly declared: readonly Middleware[] };
  /** About its file. They are given when the route is planned, which under the route cache is when the file loads. */
  readonly warnings?: readonly Warning[];
}

const NO_ITEMS = Object.freeze([]);
const NO_KEYS = Object.freeze({});

/**
 * One route, immutable. Every source of routes yields these.
 * @example RouteRecord.get('user.show', '/users/[id]', showUser).withMiddleware([auth])
 */
export class RouteRecord {
  readonly path: string;
  readonly name: string | undefined;
  /** Upper case. `undefined` means every method. */
  readonly method: readonly string[] | undefined;
  readonly host: readonly string[] | undefined;
  /** Always set on the records that a router gives out. */
  readonly priority: number | undefined;
  readonly requirements: Requirements;
  readonly defaults: Defaults;
  readonly middleware: readonly Middleware[];
  readonly group: string | undefined;
  readonly options: Readonly<Record<string, unknown>>;
  readonly bodyLimit: number | undefined;
  readonly timeout: number | undefined;
  readonly scope: 'request' | undefined;
  readonly openapi: OperationFields | false | undefined;
  readonly returns: ReplyType | undefined;
  /** The other sites that may open a WebSocket route. */
  readonly origins: readonly string[] | undefined;
  readonly status: number | undefined;
  /** `undefined` means every version. */
  readonly version: readonly string[] | undefined;
  readonly signed: boolean | undefined;
  readonly handler: Handler | undefined;
  readonly #origin: RouteOrigin;
  #variant: Variant | undefined;

  constructor(fields: RouteFields);
  /** @internal Takes fields that are checked already. `settled` spares the registry a spread of a record, which is slow. */
  constructor(fields: RouteFields, origin: RouteOrigin, settled?: Pick<RouteFields, 'group' | 'priority'>);
  constructor(given: RouteFields, origin?: RouteOrigin, settled?: Pick<RouteFields, 'group' | 'priority'>) {
    const fields = dropNullFields(given);
    this.#origin = origin ?? checkFields(fields);
    this.path = rooted(fields.path);
    this.name = fields.name ?? undefined;
    this.method = Object.freeze(toMethods(fields.method));
    this.host = fields.host?.length ? frozenList(fields.host) : undefined;
    this.priority = (settled ?? fields).priority;
    this.requirements = frozenCopy(fields.requirements);
    this.defaults = frozenCopy(fields.defaults);
    this.middleware = frozenList(fields.middleware);
    this.group = (settled ?? fields).group;
    this.options = frozenCopy(fields.options);
    this.bodyLimit = fields.bodyLimit;
    this.timeout = fields.timeout;
    this.scope = fields.scope;
    this.openapi = fields.openapi;
    this.returns = fields.returns;
    this.origins = fields.origins === undefined ? undefined : frozenList(fields.origins);
    this.status = fields.status;
    this.version = fields.version === undefined ? undefined : frozenList(fields.version);
    this.signed = fields.signed;
    this.handler = fields.handler;
    Object.freeze(this);
  }

  static readonly get = verb('GET');
  static readonly post = verb('POST');
  static readonly put = verb('PUT');
  static readonly patch = verb('PATCH');
  static readonly delete = verb('DELETE');
  static readonly head = verb('HEAD');
  static readonly options = verb('OPTIONS');

  static any(
    name: string | null,
    path: string,
    handler: Handler,
    methods?: string | readonly string[] | null,
    given?: RouteOptions,
  ): RouteRecord {
    const fields = readFields('A RouteRecord', given);
    if (handler === undefined && String(name).startsWith('/')) {
      warnOfCall(`A RouteRecord takes (name, path, handler), so "${name}" is its name`, 'Pass null first for no name.');
    }
    return new RouteRecord({ ...fields, name, path, handler, method: methods ?? fields?.method });
  }

  /** The middleware, then the handler. */
  get pipeline(): readonly (Middleware | Handler)[] {
    return this.handler === undefined ? this.middleware : [...this.middleware, this.handler];
  }

  /** The file, and the line where known. */
  get source(): Source | undefined {
    return this.#origin.source();
  }

  /** A copy with these requirements added. */
  withRequirements(...args: RequirementArguments): RouteRecord {
    return this.#with({ requirements: { ...this.requirements, ...readRequirements('withRequirements', args) } });
  }

  /** A copy with these defaults added. */
  withDefaults(...args: DefaultArguments): RouteRecord {
    return this.#with({ defaults: { ...this.defaults, ...readDefaults('withDefaults', args) } });
  }

  /** A copy with this middleware after its own. */
  withMiddleware(...middleware: (Middleware | readonly Middleware[])[]): RouteRecord {
    return this.#with({ middleware: [...this.middleware, ...middleware.flat()] });
  }

  /** A label for metrics: the path with all its optional parts and no requirements, as in `/users/{id}`. */
  get template(): string {
    return this.#variant ? formatTemplate(this.#variant.parts) : this.path;
  }

  /** @internal Only a table can parse a path, as that takes the router's options. */
  setFullVariant(variant: Variant): void {
    this.#variant = variant;
  }

  /** @internal */
  get origin(): RouteOrigin {
    return this.#origin;
  }

  /** @internal */
  get pieces(): readonly string[] {
    return this.#origin.pieces ?? [this.path];
  }

  /** @internal */
  get place(): Place {
    return { label: describeHandler(this.handler), source: this.source };
  }

  /** @internal As in `GET /users/{id}`. */
  get title(): string {
    return `${this.method?.join('|') ?? 'ANY'} ${this.path}`;
  }

  #with(changes: Partial<RouteFields>): RouteRecord {
    checkOptions('route field', ROUTE_RULES, changes, () => this.place);
    return new RouteRecord({ ...this, ...changes }, this.#origin);
  }
}

type RecordFactory = (
  name: string | null,
  path: string,
  handler: Handler,
  fields?: Omit<RouteOptions, 'method'>,
) => RouteRecord;

function verb(method: string): RecordFactory {
  return (name, path, handler, fields) => RouteRecord.any(name, path, handler, method, fields);
}

function checkFields(fields: RouteFields): RouteOrigin {
  if (!isObject(fields as unknown)) {
    throw fault('ERR_OPTION', 'A route must be an object', undefined, "Write { path: '/users', handler }.");
  }
  const source = fields.source ? () => fields.source : captureSource();
  const place = (): Place => ({ label: fields.name ?? String(fields.path ?? 'route'), source: source() });
  checkOptions('route field', ROUTE_RULES, fields, place);
  if (fields.path === undefined) throw fault('ERR_OPTION', 'A route has no path', place(), 'Give it a "path".');
  warnOfUnreadFields(fields);
  return { source };
}

function frozenList<T>(value: T | readonly T[] | undefined): readonly T[] {
  const list = toList(value);
  return list.length === 0 ? NO_ITEMS : Object.freeze([...list]);
}

function frozenCopy<T extends object>(value: T | undefined): T {
  const isEmpty = !value || value === NO_KEYS || Reflect.ownKeys(value).length === 0;
  return (isEmpty ? NO_KEYS : Object.freeze({ ...value })) as T;
}

shareAcrossCopies(RouteRecord, 'RouteRecord');
