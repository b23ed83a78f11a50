import type { RoutePlan } from '../controllers/planner';
import type { Param } from '../pattern/pattern';
import { encodeLiteral } from '../pattern/text';
import type { Part } from '../pattern/variants';
import { METHODS } from '../routing/fields';
import { describeHandler } from '../routing/handler';
import { unusedName, type Json, type Warn } from './schemas';

/** The parameters of one path, each with the name that it has in the template. */
export type PathNames = ReadonlyMap<Param, string>;

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
const KNOWN_METHODS = [...METHODS, 'TRACE'];

/** Gives each variant and method of a route its place. Routes come best first, and the first to ask for a place keeps it. */
export class Paths {
  readonly items: Record<string, Record<string, Json>> = {};
  /** To OpenAPI, templates that differ in names alone are one path. */
  readonly #namesByShape = new Map<string, string[]>();
  readonly #ids = new Set<string>();

  add({ route, handler }: RoutePlan, warn: Warn, describe: (names: PathNames) => Json): void {
    const { record } = route;
    if (!record.method) warn(`it takes every method, and is listed for ${USUAL_METHODS.join(', ')}`);
    const methods = (record.method ?? USUAL_METHODS).filter(
      (method) => KNOWN_METHODS.includes(method) || warn(`the method ${method} is left out`),
    );
    const id =
      (record.openapi || undefined)?.operationId ?? record.name ?? (handler.type && describeHandler(record.handler));

    for (const { parts, params } of route.variants.filter(({ emptyParam }) => !emptyParam && methods.length > 0)) {
      const names = this.#namesOf(parts, params);
      const path = templateOf(parts, (param) => names.get(param)!);
      const item = (this.items[path] ??= {});
      for (const method of methods) {
        const key = method.toLowerCase();
        if (item[key]) {
          warn(`${method} ${path} is left out, as a higher-ranked route has that template`);
          continue;
        }
        if (params.some((param) => names.get(param) !== param.name)) {
          warn(`its parameters take the names of ${path}, which is the same template`);
        }
        const wanted = id && (methods.length > 1 ? `${id}_${key}` : String(id));
        const operationId = wanted ? unusedName(String(wanted), this.#ids) : undefined;
        item[key] = { ...describe(names), ...(operationId && { operationId }) };
      }
    }
  }

  #namesOf(parts: readonly Part[], params: readonly Param[]): PathNames {
    const shape = templateOf(parts, () => '');
    const names = this.#namesByShape.get(shape) ?? params.map(({ name }) => name);
    this.#namesByShape.set(shape, names);
    return new Map(params.map((param, index) => [param, names[index]!]));
  }
}

function templateOf(parts: readonly Part[], nameOf: (param: Param) => string): string {
  return parts.map((part) => (typeof part === 'string' ? encodeLiteral(part) : `{${nameOf(part)}}`)).join('');
}
