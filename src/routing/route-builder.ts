import type { Requirements } from '../pattern/pattern';
import { toList } from '../support/lists';
import type { Defaults, RouteFields } from './fields';
import type { Handler, Middleware } from './handler';
import { RouteRecord } from './route-record';

/**
 * The fluent way to a `RouteRecord`. Methods, middleware, requirements and defaults add up over calls.
 * @example RouteBuilder.create('user.show', '/users/[id]').get().handler(showUser).build()
 */
export class RouteBuilder {
  #fields: RouteFields;

  private constructor(fields: RouteFields) {
    this.#fields = fields;
  }

  static create(name: string, path: string): RouteBuilder {
    return new RouteBuilder({ name, path });
  }

  method(method: string | readonly string[]): this {
    return this.#set({ method: [...toList(this.#fields.method), ...toList(method)] });
  }

  readonly get = (): this => this.method('GET');
  readonly post = (): this => this.method('POST');
  readonly put = (): this => this.method('PUT');
  readonly patch = (): this => this.method('PATCH');
  readonly delete = (): this => this.method('DELETE');
  readonly head = (): this => this.method('HEAD');
  readonly options = (): this => this.method('OPTIONS');

  handler(handler: Handler): this {
    return this.#set({ handler });
  }

  middleware(middleware: Middleware | readonly Middleware[]): this {
    return this.#set({ middleware: [...toList(this.#fields.middleware), ...toList(middleware)] });
  }

  requirements(requirements: Requirements): this {
    return this.#set({ requirements: { ...this.#fields.requirements, ...requirements } });
  }

  defaults(defaults: Defaults): this {
    return this.#set({ defaults: { ...this.#fields.defaults, ...defaults } });
  }

  host(host: string | readonly string[]): this {
    return this.#set({ host });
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

  #set(changes: Partial<RouteFields>): this {
    this.#fields = { ...this.#fields, ...changes };
    return this;
  }
}
