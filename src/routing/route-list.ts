import { fault } from '../errors/faults';
import { checkOptions } from '../errors/option-errors';
import { RouterError } from '../errors/router-error';
import type { Requirements } from '../pattern/pattern';
import { toList } from '../support/lists';
import { isPlainObject, isString } from '../support/type-guards';
import { GROUP_RULES, type GroupFields, type RouteFields, type RouteOptions } from './fields';
import type { Handler, Middleware } from './handler';
import type { GroupDefinition } from './merge';
import type { Registry } from './registry';
import { RouteRecord } from './route-record';

export interface Verb<Self> {
  (path: string, handler: Handler, fields?: RouteOptions): Self;
  (name: string, path: string, handler: Handler, fields?: RouteOptions): Self;
}

export interface AnyVerb<Self> {
  (path: string, handler: Handler, methods?: string | readonly string[] | RouteOptions): Self;
  (name: string, path: string, handler: Handler, methods?: string | readonly string[] | RouteOptions): Self;
}

/** The ways to add routes, which a router and a group have in common. */
export abstract class RouteList {
  /** @internal */
  readonly registry: Registry<Group>;
  readonly #group: string | undefined;

  /** @internal */
  constructor(registry: Registry<Group>, group: string | undefined) {
    this.registry = registry;
    this.#group = group;
  }

  readonly get: Verb<this> = this.#verb('GET');
  readonly post: Verb<this> = this.#verb('POST');
  readonly put: Verb<this> = this.#verb('PUT');
  readonly patch: Verb<this> = this.#verb('PATCH');
  readonly delete: Verb<this> = this.#verb('DELETE');
  readonly head: Verb<this> = this.#verb('HEAD');
  readonly options: Verb<this> = this.#verb('OPTIONS');
  /** For every method, or for those given last. */
  readonly any: AnyVerb<this> = this.#verb(undefined);

  add(...routes: (RouteFields | RouteRecord)[]): this {
    const records = routes.map((route) => this.#adopt(route instanceof RouteRecord ? route : new RouteRecord(route)));
    for (const record of records) this.registry.records.push(record);
    this.registry.version++;
    return this;
  }

  /**
   * With a path, makes a group. With a name alone, returns it.
   * @example router.group('api', '/api/v1').use(auth).get('users', '/users', listUsers);
   */
  group(name: string, path?: string, fields: GroupFields = {}): Group {
    const parent = this.#group;
    const ownName = parent && name.startsWith(`${parent}.`) ? name.slice(parent.length + 1) : name;
    const fullName = parent ? `${parent}.${ownName}` : ownName;
    if (path === undefined) return this.registry.find(fullName);
    if (!isString(name) || name === '' || !isString(path)) {
      throw new RouterError('ERR_GROUP', "A group needs a name and a path, as in group('api', '/api').");
    }
    if (this.registry.groups.has(fullName)) {
      throw new RouterError(
        'ERR_GROUP',
        `The group "${fullName}" exists. Call group('${name}') without a path to get it.`,
      );
    }
    return new Group(this.registry, fullName, { name: ownName, group: parent, path }, fields);
  }

  #adopt(record: RouteRecord): RouteRecord {
    const group = this.#group;
    if (group === undefined || record.group === group || record.group?.startsWith(`${group}.`)) return record;
    if (record.group === undefined) return new RouteRecord({ ...record, group }, record.origin);
    const problem = `${record.title} names the group "${record.group}" but is added to "${group}"`;
    throw fault('ERR_GROUP', problem, record.place, 'Remove its "group" field, or add it to the router.');
  }

  #verb(method: string | undefined): (...args: unknown[]) => this {
    return (...args) => {
      const [name, path, handler, fieldsOrMethods] = startsWithName(args) ? args : [undefined, ...args];
      const fields: Record<string, unknown> = isPlainObject(fieldsOrMethods)
        ? fieldsOrMethods
        : { method: fieldsOrMethods };
      if (handler === undefined || (method && fields.method !== undefined)) {
        const usage =
          'Pass (path, handler, fields?) or (name, path, handler, fields?); a name does not start with "/".';
        throw new RouterError('ERR_OPTION', `Cannot add the route "${String(args[0])}". ${usage}`);
      }
      return this.add({
        ...fields,
        name: name ?? fields.name,
        path,
        handler,
        method: method ?? fields.method,
      } as RouteFields);
    };
  }
}

/** Tells `(name, path, handler)` from `(path, 'HandlerName', fields)`. */
function startsWithName([first, second, third]: readonly unknown[]): boolean {
  const isFirstPath = isString(first) && /^[/[]/.test(first);
  const isThirdHandler = third !== undefined && (!isPlainObject(third) || 'handle' in third);
  return !isFirstPath && isString(second) && isThirdHandler;
}

/** Routes with a common path, name prefix and fields. A change applies to the routes added earlier too. */
export class Group extends RouteList {
  readonly name: string;
  /** @internal */
  definition: GroupDefinition;

  /** @internal */
  constructor(registry: Registry<Group>, name: string, definition: GroupDefinition, fields: GroupFields) {
    super(registry, name);
    this.name = name;
    this.definition = definition;
    this.#change(fields);
    registry.groups.set(name, this);
  }

  /** Adds middleware after the group's own. */
  use(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.setMiddleware([...toList(this.definition.middleware), ...middleware.flat()]);
  }

  /** Replaces the group's middleware. */
  setMiddleware(middleware: readonly Middleware[]): this {
    return this.#change({ middleware: [...toList(middleware)] });
  }

  /** Replaces the group's requirements. */
  setRequirements(requirements: Requirements): this {
    return this.#change({ requirements: { ...requirements } });
  }

  #change(fields: GroupFields): this {
    checkOptions('group field', GROUP_RULES, fields, () => ({ label: `group ${this.name}` }));
    this.definition = { ...this.definition, ...fields };
    this.registry.version++;
    return this;
  }
}
