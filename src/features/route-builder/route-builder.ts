import { warnOfExtraArguments } from '../../engine/errors/call-warning';
import {
  readDefaults,
  readRequirements,
  type DefaultArguments,
  type RequirementArguments,
} from '../../engine/route/arguments';
import type { RouteFields } from '../../engine/route/fields';
import type { Handler, Middleware } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import { toList } from '../../engine/support/lists';

/**
 * The fluent way to a `RouteRecord`. Methods, middleware, requirements and defaults add up over calls.
 * @example RouteBuilder.create('user.show', '/users/[id]').get().handler(showUser).build()
 */
export class RouteBuilder {
  #fields: RouteFields;

  private constructor(fields: RouteFields) {
    this.#fields = fields;
  }

  static create(name: string | null, path: string): RouteBuilder;
  static create(name: string | null, path: string, ...extra: unknown[]): RouteBuilder {
    warnOfExtraArguments('RouteBuilder.create(name, path)', extra);
    return new RouteBuilder({ name, path });
  }

  method(...methods: (string | readonly string[])[]): this {
    return this.#set({ method: [...toList(this.#fields.method ?? undefined), ...joinArguments(methods)] });
  }

  readonly get = this.#verb('GET');
  readonly post = this.#verb('POST');
  readonly put = this.#verb('PUT');
  readonly patch = this.#verb('PATCH');
  readonly delete = this.#verb('DELETE');
  readonly head = this.#verb('HEAD');
  readonly options = this.#verb('OPTIONS');

  handler(handler: Handler): this;
  handler(handler: Handler, ...extra: unknown[]): this {
    warnOfExtraArguments("A RouteBuilder's handler(handler)", extra);
    return this.#set({ handler });
  }

  middleware(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.#set({ middleware: [...toList(this.#fields.middleware), ...joinArguments(middleware)] });
  }

  requirements(...args: RequirementArguments): this {
    return this.#set({ requirements: { ...this.#fields.requirements, ...readRequirements('requirements', args) } });
  }

  defaults(...args: DefaultArguments): this {
    return this.#set({ defaults: { ...this.#fields.defaults, ...readDefaults('defaults', args) } });
  }

  host(...hosts: (string | readonly string[] | null)[]): this {
    return this.#set({ host: joinArguments(hosts.filter((host) => host !== null)) });
  }

  priority(priority: number): this {
    return this.#set({ priority });
  }

  group(group: string): this {
    return this.#set({ group });
  }

  build(): RouteRecord {
    return new RouteRecord(this.#fields);
  }

  #verb(method: string): () => this {
    return (...extra: unknown[]) => {
      warnOfExtraArguments(`A RouteBuilder's ${method.toLowerCase()}() only adds the method ${method}, and`, extra);
      return this.method(method);
    };
  }

  #set(changes: Partial<RouteFields>): this {
    this.#fields = { ...this.#fields, ...changes };
    return this;
  }
}

function joinArguments<T>(args: readonly (T | readonly T[])[]): T[] {
  return args.flatMap((each) => toList(each));
}
