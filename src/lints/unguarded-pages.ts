import { realPath } from '../core/finder/files';
import type { Project } from '../core/finder/project';
import { findPageFile } from '../core/finder/route-sources';
import type { Warn } from '../engine/errors/warnings';
import { splitHandler } from '../engine/route/handler';
import type { RouteRecord } from '../engine/route/route-record';
import { Lazy } from '../engine/support/slot';
import { formatPath } from '../engine/support/source';
import { isFunction } from '../engine/support/type-guards';

const importsModule = new Lazy(
  () => require('../features/imports/imports') as typeof import('../features/imports/imports'),
);

/** A page's `route` export and its mount guard that page, and no other route that takes its handler. */
export function warnOfUnguardedPages(records: readonly RouteRecord[], project: Project, warn: Warn): void {
  for (const routes of groupByPageHandler(records)) {
    const open = routes.filter(({ middleware }) => middleware.length === 0);
    if (open.length === 0 || open.length === routes.length) continue;
    // A page that is also mounted without middleware is meant to be open there.
    const openPages = open.map(findPageFile);
    const guardedPages = routes.flatMap((each) => findPageFile(each) ?? []).filter((file) => !openPages.includes(file));

    for (const record of open) {
      const ownFile = findPageFile(record);
      // Two pages may well take one handler from a third file, and guard it differently.
      const page = guardedPages.find((file) => ownFile === undefined || imports(ownFile, file, project));
      if (page === undefined) continue;
      warn({
        code: 'WARN_IGNORED_GUARD',
        problem: `${record.path} serves the handler of the page ${formatPath(page)}, unguarded by that page's middleware`,
        places: [record.place, { label: formatPath(page) }],
        fix: 'Give it that middleware too. If it is meant to be open, give it a function of its own that calls the handler.',
      });
    }
  }
}

/** The routes of each handler that a page could have: a function, or a class with `render`. */
function groupByPageHandler(records: readonly RouteRecord[]): Iterable<RouteRecord[]> {
  const routesByHandler = new Map<unknown, RouteRecord[]>();
  for (const record of records) {
    const [handler, method = 'render'] = splitHandler(record.handler) ?? [record.handler];
    if (!isFunction(handler) || method !== 'render') continue;
    const routes = routesByHandler.get(handler) ?? [];
    routes.push(record);
    routesByHandler.set(handler, routes);
  }
  return routesByHandler.values();
}

/** Whether a file imports another, at any depth. A bundle has no files to tell by. */
function imports(file: string, other: string, project: Project): boolean {
  if (project.embedded) return false;
  const { addImportedFiles } = importsModule.get();
  return addImportedFiles([file], project.configs[0] ?? {}).some((each) => realPath(each) === realPath(other));
}
