import type { Table } from '../../core/table/table';
import { formatTemplate } from '../../engine/pattern/variants';
import { METHODS } from '../../engine/route/fields';
import { DeferredHandler, describeHandler, splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { isObject } from '../../engine/support/type-guards';
import type { OpenApiDocument } from './document';

/** The heading under which the docs page shows an operation that has no tags. */
export interface OperationGroup {
  readonly path: string;
  /** In lower case, as in the document. */
  readonly method: string;
  readonly controller: string;
}

/** Names only what the document lists, so that the page tells nothing of the routes that it leaves out. */
export function groupOperations(table: Table, { paths }: Partial<OpenApiDocument>): OperationGroup[] {
  const controllers = mapControllers(table);
  return Object.entries(paths ?? {}).flatMap(([path, item]) =>
    Object.entries(item ?? {}).flatMap(([method, operation]) => {
      const controller = controllers.get(toKey(method, path));
      const isUntagged = isObject(operation) && !(Array.isArray(operation.tags) && operation.tags.length > 0);
      return controller && isUntagged ? [{ path, method, controller }] : [];
    }),
  );
}

/** As in the document, the best route with a method and template keeps them. */
function mapControllers(table: Table): Map<string, string | undefined> {
  const controllers = new Map<string, string | undefined>();

  for (const record of table.records.filter(({ openapi }) => openapi !== false)) {
    const templates = table.routes.get(record)!.variants.map(({ parts }) => formatTemplate(parts, () => ''));
    const keys = templates.flatMap((template) => (record.method ?? METHODS).map((method) => toKey(method, template)));
    for (const key of keys) {
      if (!controllers.has(key)) controllers.set(key, findControllerName(record));
    }
  }
  return controllers;
}

/** Nothing for a function. A controller that the cache has put off stays unloaded. */
function findControllerName({ handler }: RouteRecord): string | undefined {
  const isClass = handler instanceof DeferredHandler || splitHandler(handler) !== undefined;
  return isClass ? describeHandler(handler).split('.')[0] : undefined;
}

/** Templates that differ in names alone are one path. */
function toKey(method: string, template: string): string {
  return `${method.toUpperCase()} ${template.replace(/\{[^}]*\}/g, '{}')}`;
}
