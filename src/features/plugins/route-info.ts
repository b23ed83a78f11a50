import type { PlannedRoute } from '../../core/app/planned-route';
import type { RouteInfo } from '../../core/app/seam';
import { readRoute } from '../../core/table/matcher/scan';
import type { Router } from '../../core/table/router';
import { formatTemplate } from '../../engine/pattern/variants';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { describeHandler } from '../../engine/route/handler';

/** Copies what a user may see of a route. It has no plan while the route cache puts it off. */
export function toRouteInfo(router: Router, compiled: CompiledRoute, planned: PlannedRoute | undefined): RouteInfo {
  const { record, variants } = compiled;
  const { middleware = [], values = [], replies = [] } = planned ?? {};
  const info: RouteInfo = {
    method: record.method,
    path: record.path,
    template: record.template,
    templates: freezeAll([...new Set(variants.map(({ parts }) => formatTemplate(parts)))]),
    templateOf(path: string) {
      const taken = variants.length > 1 ? readRoute(compiled, path, router.table.options) : undefined;
      return taken ? formatTemplate(taken.variant.parts) : record.template;
    },
    name: record.name,
    label: describeHandler(record.handler),
    loaded: planned !== undefined,
    controller: planned?.controller,
    handler: planned?.handler,
    middleware: freezeAll(middleware.map(({ label, type }) => ({ label, type }))),
    values: freezeAll(values.map(({ declaration: { decorator, name } }) => ({ decorator, name }))),
    replies: freezeAll(replies.map(({ status, description }) => ({ status, description }))),
    // This reads a stack trace, and most plugins never ask.
    get source() {
      return record.source && { ...record.source };
    },
    record,
  };
  // For a route decorator's `get`, which reads the Context's in the same way.
  return Object.freeze(Object.defineProperty(info, 'marks', { value: planned?.marks }));
}

function freezeAll<Item>(items: Item[]): readonly Item[] {
  return Object.freeze(items.map((item) => Object.freeze(item)));
}
