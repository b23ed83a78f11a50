import { warnOfExtraArguments } from '../../engine/errors/call-warning';
import { fault } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import {
  dropNullFields,
  readFields,
  readRequirements,
  warnOfUnreadFields,
  type RequirementArguments,
} from '../../engine/route/arguments';
import { GROUP_RULES, type GroupFields, type RouteFields, type RouteOptions } from '../../engine/route/fields';
import type { Handler, Middleware } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import { toList } from '../../engine/support/lists';
import { isPlainObject, isString } from '../../engine/support/type-guards';
import type { GroupDefinition } from './merge';
import type { Registry } from './registry';
import { savedTables, type RouteData } from './saved-table';

export interface Verb<Self> {
  (path: string, handler: Handler, fields?: RouteOptions): Self;
  (name: string | null, path: string, handler: Handler, fields?: RouteOptions): Self;
}

export interface AnyVerb<Self> {
  (path: string, handler: Handler, methods?: string | readonly string[] | RouteOptions): Self;
  (name: string | null, path: string, handler: Handler, methods?: string | readonly string[] | RouteOptions): Self;
}

const PATH_START = /^[/[]/;

/** The ways to add routes, which a router and a group have in common. */
export abstract class RouteList {
  /** @internal */
  readonly registry: Registry<Group>;
  /** The group's key in the registry: its full name, if it has one. */
  readonly #group: string | undefined;
  /** The full name of the nearest group that has one, or empty. */
  readonly #namePrefix: string;

  /** @internal */
  constructor(registry: Registry<Group>, group: string | undefined, namePrefix = '') {
    this.registry = registry;
    this.#group = group;
    this.#namePrefix = namePrefix;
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

  add(...routes: (RouteFields | RouteRecord | RouteData | readonly (RouteFields | RouteRecord | RouteData)[])[]): this {
    const records = routes
      .flat()
      .map((route) => this.#adopt(route instanceof RouteRecord ? route : savedTables.get().toRecord(route)));
    for (const record of records) this.registry.records.push(record);
    this.registry.version++;
    return this;
  }

  /**
   * With a path, makes a group. With a name alone, returns it. A group without a name leaves its routes' names alone.
   * @example router.group('api', '/api/v1').use(auth).get('users', '/users', listUsers);
   */
  group(name: string | null | undefined, path?: string, fields?: GroupFields): Group;
  group(path: string, fields: GroupFields): Group;
  group(fields: GroupFields): Group;
  group(first?: unknown, second?: unknown, third?: unknown): Group {
    if (isPlainObject(first) && second === undefined) return this.#addUnnamedGroup('', first);
    if ((first === null || first === undefined) && isString(second)) return this.#addUnnamedGroup(second, third);
    const isPathFirst = isString(first) && PATH_START.test(first) && !isString(second) && third === undefined;
    const isLookup = isPathFirst && second === undefined && this.registry.groups.has(this.#toFullName(first));
    if (isPathFirst && !isLookup) return this.#addUnnamedGroup(first, second);
    if (!isString(first) || second !== undefined) return this.#addNamedGroup(first, second, third);
    warnOfExtraArguments(`group('${first}') without a path only returns the group, and`, [third]);
    return this.registry.find(this.#toFullName(first));
  }

  #toFullName(name: string): string {
    const prefix = this.#namePrefix;
    return !prefix || name.startsWith(`${prefix}.`) ? name : `${prefix}.${name}`;
  }

  #addUnnamedGroup(path: string, fields: unknown): Group {
    const key = `(unnamed ${this.registry.groups.size + 1})`;
    return new Group(this.registry, key, { group: this.#group, namedParent: this.#namePrefix, path }, fields);
  }

  #addNamedGroup(name: unknown, path: unknown, fields: unknown): Group {
    if (!isString(name) || name === '' || !isString(path)) {
      throw new RouterError(
        'ERR_GROUP',
        "A group needs a name and a path, as in group('api', '/api'), or a path alone.",
      );
    }
    const namedParent = this.#namePrefix;
    const fullName = this.#toFullName(name);
    const ownName = namedParent ? fullName.slice(namedParent.length + 1) : fullName;
    if (this.registry.groups.has(fullName)) {
      throw new RouterError(
        'ERR_GROUP',
        `The group "${fullName}" exists. Call group('${name}') without a path to get it.`,
      );
    }
    return new Group(this.registry, fullName, { name: ownName, group: this.#group, namedParent, path }, fields);
  }

  #adopt(record: RouteRecord): RouteRecord {
    const group = this.#group;
    if (group === undefined || this.registry.isWithin(record.group, group) || record.group?.startsWith(`${group}.`)) {
      return record;
    }
    if (record.group === undefined) return new RouteRecord({ ...record, group }, record.origin);
    const problem = `${record.title} names the group "${record.group}" but is added to "${group}"`;
    throw fault('ERR_GROUP', problem, record.place, 'Remove its "group" field, or add it to the router.');
  }

  #verb(method: string | undefined): (...args: unknown[]) => this {
    return (...args) => {
      const [name, path, handler, fieldsOrMethods, ...extra] = startsWithName(args) ? args : [undefined, ...args];
      const fields: Record<string, unknown> = isPlainObject(fieldsOrMethods)
        ? dropNullFields(fieldsOrMethods)
        : { method: fieldsOrMethods ?? undefined };
      warnOfExtraArguments('Adding a route with (name, path, handler, fields)', extra);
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
  const isFirstPath = isString(first) && PATH_START.test(first);
  const isThirdHandler = third !== undefined && (!isPlainObject(third) || 'handle' in third);
  return !isFirstPath && isString(second) && isThirdHandler;
}

/** Routes with a common path, name prefix and fields. A change applies to the routes added earlier too. */
export class Group extends RouteList {
  /** Empty for a group without one. */
  readonly name: string;
  /** @internal */
  definition: GroupDefinition;

  /** @internal */
  constructor(registry: Registry<Group>, key: string, definition: GroupDefinition, fields: unknown) {
    super(registry, key, definition.name ? key : definition.namedParent);
    this.name = definition.name ? key : '';
    this.definition = definition;
    this.#change(readFields('A group', fields ?? {}));
    registry.groups.set(key, this);
  }

  /** Adds middleware after the group's own. */
  use(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.setMiddleware([...toList(this.definition.middleware), ...middleware.flat()]);
  }

  /** Replaces the group's middleware. */
  setMiddleware(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.#change({ middleware: middleware.flatMap((each) => toList(each)) });
  }

  /** Replaces the group's requirements. */
  setRequirements(...args: RequirementArguments): this {
    return this.#change({ requirements: readRequirements('setRequirements', args) });
  }

  #change(fields: GroupFields): this {
    checkOptions('group field', GROUP_RULES, fields, () => ({ label: `group ${this.name || this.definition.path}` }));
    warnOfUnreadFields(fields);
    this.definition = { ...this.definition, ...fields };
    this.registry.version++;
    return this;
  }
}
